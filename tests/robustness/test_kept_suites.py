"""Suites side by side in one folder, their replays, and running one of their cases again."""

import json

import pytest

import exo3d
from exo3d.cli.main import main
from exo3d.robustness import record, running
from exo3d.robustness.stored import stored_suites


def suite_file(folder, name, cases):
    (path := folder / f"{name}.toml").write_text(f"cases = [{cases}]")
    return path


def test_suites_are_kept_side_by_side_and_any_case_reruns(default_folder, copy_of, tmp_path, slow, capsys):
    folder, controller = copy_of(default_folder), tmp_path / "gone.toml"
    controller.write_text(slow.read_text())
    low = '{name = "../Low & heavy", chair = 0.55, mass_change = 4}'
    first = exo3d.run_suite(folder, suite_file(tmp_path, "first", low), controller, workers=1)
    idle = '{name = "no hands", hand_strength = 0, accept = ["seated"]}'
    exo3d.run_suite(folder, suite_file(tmp_path, "second", idle), controller, workers=1)
    assert json.loads((folder / "suite.json").read_text())["suite"] == "second"
    assert [suite.suite for suite in stored_suites(folder)] == ["second", "first"]
    for path in (controller, tmp_path / "first.toml"):
        path.unlink()

    assert main(["simulate", str(folder), "--case", "../Low & heavy"]) == 0
    (stored,) = (folder / "simulations").iterdir()
    summary = json.loads((stored / "summary.json").read_text())
    found = {check["name"]: check["value"] for checks in summary["criteria"].values() for check in checks}
    assert found == pytest.approx({name: part.value for name, part in first.cases[0].measured.items()}, abs=1e-3)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count('<option value="case-') == 2
    assert "Contacts: case &#39;../Low &amp; heavy&#39;" in page

    assert exo3d.rerun_case(folder, "no hands").summary.passed
    assert main(["simulate", str(folder), "--case", "no hand"]) == 2
    assert "Did you mean 'no hands'" in capsys.readouterr().err


def test_a_case_of_a_suite_that_never_ran_fails_as_it_would_there(default_folder, tmp_path, slow):
    suite = suite_file(tmp_path, "mine", '{name = "no hands", hand_strength = 0}')
    summary = exo3d.rerun_case(default_folder, "no hands", suite, slow).summary
    assert (summary.outcome, summary.passed) == ("seated", False)


def test_a_large_suite_keeps_the_motion_of_its_worst_pass(default_folder, copy_of, tmp_path, slow, monkeypatch):
    for module in (record, running):
        monkeypatch.setattr(module, "SMALL_SUITE", 1)
    monkeypatch.setattr(record, "WORST_CASES", 1)
    cases = '{name = "nominal"}, {name = "heavy", mass_change = 12}'
    found = exo3d.run_suite(folder := copy_of(default_folder), suite_file(tmp_path, "large", cases), slow, workers=1)
    assert [case.passed for case in found.cases] == [True, True]
    assert [(folder / "suite-cases" / case.folder / "run.csv").exists() for case in found.cases] == [False, True]
