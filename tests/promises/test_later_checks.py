"""What was added since the release is measured on its files, and does not count against them."""

import pytest

import exo3d
from exo3d.cli.main import main
from exo3d.robustness.stored import stored_suite
from exo3d.simulate.run import stored_runs

PHRASE = "not checked when this was made"


def test_a_motion_that_would_fail_today_opens_but_is_not_called_verified(released, capsys):
    assert main(["verify", str(released / "wedged")]) == 0
    out = capsys.readouterr().out
    (line,) = [line for line in out.splitlines() if "feet against each other" in line and PHRASE in line]
    assert "317 N" in line
    assert "Verified" not in out


def test_its_page_says_so_too(released, copy_of):
    page = exo3d.write_report(copy_of(released / "wedged")).read_text(encoding="utf-8")
    assert PHRASE in page
    assert "would fail a check that was added since" in page


def test_an_old_folder_is_still_held_to_its_sources(released, copy_of):
    problem = copy_of(released / "rise") / "problem.toml"
    problem.write_text(problem.read_text().replace('"male"', '"female"'))
    assert not exo3d.open_result(problem.parent).verification.passed


def test_later_criteria_are_measured_on_an_old_run(released):
    (run,) = stored_runs(released / "rise", exo3d.open_result(released / "rise"))
    assert {check.name: check.value for check in run.later}["torque used for over 50 ms"] == pytest.approx(70, abs=3)


def test_an_old_suite_warns_of_its_rules_and_counts_a_moved_case_apart(released):
    suite = stored_suite(released / "rise")
    assert (suite.total.moved, suite.total.seated) == (1, 1)
    assert PHRASE in suite.warnings[0]
