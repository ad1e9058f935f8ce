"""Files stored by the first release open whole. The truth is their text, read here without exo3d."""

import csv
import html
import json
import tomllib

import numpy as np
import pytest

import exo3d
from exo3d.cli.main import main
from exo3d.robustness.stored import stored_suite
from exo3d.simulate.run import stored_runs

RESULTS = ("rise", "wedged", "published")
AS_THEN = ("--set", "chair.solid=false", "--set", "costs.ankle_roll=0", "--workers", 1)
RUN = "simulations/robust-mujoco"
BETWEEN_OPTIMA = 0.02  # of a figure, between the stored motion and one that is solved today


def cli(*arguments):
    return main([str(argument) for argument in arguments])


def document(path):
    table = (json.loads if path.suffix == ".json" else tomllib.loads)(path.read_text(encoding="utf-8"))
    table.pop("format_version", None)
    return table


def columns(path):
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def lost(stored, found, *, share=1e-6, where=""):
    """Each place at which `found` lacks a key or value of `stored`, to within that `share`. It may have more keys.

    Named entries and sentences may have others between them. With no `share`, only the keys count.
    """
    if isinstance(stored, dict) and isinstance(found, dict):
        missing = [f"{where}/{key} is missing" for key in stored if key not in found]
        pairs = [(key, stored[key], found[key]) for key in stored if key in found]
    elif isinstance(stored, list) and isinstance(found, list | tuple):
        if all(isinstance(one, str) for one in stored):
            return [f"{where} lacks {one!r}" for one in stored if share and one not in found]
        if all(isinstance(one, dict) and "name" in one for one in stored):
            return lost(by_name(stored), by_name(found), share=share, where=where)
        missing = [f"{where} has {len(found)} entries, not {len(stored)}"] * (len(found) != len(stored))
        pairs = list(zip(range(len(stored)), stored, found, strict=False))
    elif share is None and not isinstance(stored, dict | list):
        return []
    else:
        expected = pytest.approx(stored, rel=share, abs=share) if isinstance(stored, float) else stored
        return [] if found == expected else [f"{where} is {found!r}, not {stored!r}"]
    return missing + [fault for key, old, new in pairs for fault in lost(old, new, share=share, where=f"{where}/{key}")]


def by_name(entries):
    """Entries that share a name are told apart by their order."""
    names = [entry["name"] for entry in entries]
    return {f"{name} {names[:place].count(name)}": entries[place] for place, name in enumerate(names)}


def dump(settings):
    return settings.model_dump(mode="json")


def assert_has_rows(motion, robot, path, series=None):
    stored = columns(path)
    assert tuple(motion.domain) == stored.pop("domain")
    loads = [f"{side}_{kind}{axis}" for side in ("left", "right") for kind in "fm" for axis in "xyz"]
    loads += [f"{link}_f{axis}" for link in ("seat", "hands") for axis in "xyz"]
    found = {"t": motion.t, **dict(zip(loads, motion.loads.T, strict=True)), **(series or {})}
    for symbol in "qvau":
        names = robot.joint_names if symbol == "u" else robot.coordinate_names
        found |= {f"{symbol}_{name}": values for name, values in zip(names, getattr(motion, symbol).T, strict=True)}
    for name, cells in stored.items():
        np.testing.assert_allclose(found[name], np.array(cells, dtype=float), rtol=1e-9, atol=1e-12, err_msg=name)


def assert_is_the_stored_result(result, folder):
    summary, problem = document(folder / "summary.json"), document(folder / "problem.toml")
    for check in summary["checks"]:  # where rows or sides tie, rounding decides which is the worst
        del check["time"], check["domain"], check["subject"]
    del summary["not_checked"]  # a later check may cover one of these
    assert lost(summary, result.summary(), share=1e-4) == []
    del problem["robot"]["device"]  # a path, which opening makes absolute
    assert lost(problem, dump(result.problem)) == []
    assert_has_rows(result.motion, result.robot, folder / "motion.csv")


def test_the_comparison_finds_what_is_lost_and_allows_additions():
    stored = {"mass": 1.0, "notes": ["a"], "checks": [{"name": "x", "value": 2.0}], "times": [0.0, 1.0]}
    more = {"notes": ["b", "a"], "checks": [{"name": "y"}, {"name": "x", "value": 2.0, "unit": "N"}], "new": 0}
    assert lost(stored, stored | more) == []
    for change in ({"mass": 1.1}, {"notes": ["b"]}, {"checks": []}, {"checks": [{"name": "x"}]}, {"times": [0.0]}):
        assert len(lost(stored, stored | change)) == 1
    assert lost({"mass": 1.0, "chair": None}, {"mass": 2.0}, share=None) == ["/chair is missing"]


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_opens_whole_and_can_be_stored_again(released, name, tmp_path):
    result = exo3d.open_result(released / name)
    assert result.verification.passed
    assert_is_the_stored_result(result, released / name)

    exo3d.save_result(result, tmp_path)
    assert_is_the_stored_result(exo3d.open_result(tmp_path), released / name)
    for file, share in (("outputs.json", 1e-6), ("source/device.toml", 1e-6), ("summary.json", None)):
        assert lost(document(released / name / file), document(tmp_path / file), share=share) == []


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_verifies_and_is_left_as_it_was(released, copy_of, name):
    folder = copy_of(released / name)
    assert cli("verify", folder) == 0
    assert contents(folder) == contents(released / name)


def test_the_run_opens_whole(released):
    folder = released / "rise"
    result = exo3d.open_result(folder)
    (run,) = stored_runs(folder, result)
    assert lost(document(folder / RUN / "summary.json"), dump(run.summary)) == []
    assert_has_rows(run.motion, result.robot, folder / RUN / "run.csv", run.series)


def stored_suite_corrected(released):
    """The release counted its last case, which was moved to another pose, as a pass."""
    suite = document(released / "rise/suite.json")
    suite["cases"][-1]["passed"] = False
    suite["families"]["chair"] |= {"passed": 0, "stood": 0, "success_rate": 0.0}
    return suite


def test_the_suite_opens_whole(released):
    suite = stored_suite(released / "rise")
    assert lost(stored_suite_corrected(released), dump(suite)) == []
    assert [case.outcome for case in suite.cases] == ["stood", "seated", "fell", "stood"]
    assert "the wearer must move" in suite.cases[-1].notes[0]


def test_the_suite_file_gives_the_stored_cases(released):
    cases = exo3d.load_suite(released / "small-suite.toml").expanded()
    stored = [
        {key: case[key] for key in ("name", "family", "perturbation")}
        for case in document(released / "rise/suite.json")["cases"]
    ]
    found = [{"name": case.name, "family": case.family, "perturbation": dump(case.perturbation)} for case in cases]
    assert len(found) == len(stored)
    assert lost(stored, found) == []


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_viewed_with_all_that_it_holds(released, copy_of, name):
    folder = copy_of(released / name)
    assert cli("view", folder, "--no-open") == 0
    assert contents(released / name).items() <= contents(folder).items()
    page = html.unescape((folder / "report.html").read_text(encoding="utf-8"))
    summary = document(folder / "summary.json")
    shown = [summary["problem"], *summary["warnings"], *(check["name"] for check in summary["checks"])]
    if name == "rise":
        shown += ["Suite: small-suite", *(case["name"] for case in document(folder / "suite.json")["cases"])]
        shown += ['<option value="run-robust-mujoco"', ">no hand force: ", ">weak right leg: fell"]  # the replays
    assert [text for text in shown if text.lower() not in page.lower()] == []


def test_the_stored_controller_loads_and_starts_with_the_planned_torques(released):
    folder = released / "rise"
    controller = exo3d.load_controller(folder, folder / RUN / "controller.toml")
    assert lost(document(folder / RUN / "controller.toml"), dump(controller.settings)) == []
    plan = exo3d.open_result(folder).motion
    torques = controller.step(0.0, plan.q[0], plan.v[0], plan.loads[0, :15])
    assert torques == pytest.approx(plan.u[0], abs=2)


def test_a_stored_motion_is_simulated_again(released, copy_of):
    folder, old = copy_of(released / "rise"), released / "rise"
    assert cli("simulate", folder) == 0
    summary = document(folder / RUN / "summary.json")
    assert summary["outcome"] == "stood"
    stored = document(old / RUN / "summary.json") | {"eigenvalues": None}
    stored["criteria"]["torque_limits"][0]["name"] += " for over 50 ms"  # its peak could never fail
    assert lost(stored, summary, share=None) == []
    assert set(columns(old / RUN / "run.csv")) <= set(columns(folder / RUN / "run.csv"))
    assert lost(stored_suite_corrected(released), dump(stored_suite(folder))) == []


@pytest.mark.parametrize("name", ["rise", "published"])
def test_a_stored_problem_still_solves(released, name, tmp_path):
    old = released / name
    assert cli("solve", old / "problem.toml", "-o", tmp_path) == 0
    stored, found = document(old / "summary.json"), document(tmp_path / "summary.json")
    assert found["peak_hand_force"] == pytest.approx(stored["peak_hand_force"], rel=BETWEEN_OPTIMA, abs=1)
    del stored["solver"]["node_times"]  # their number depends on the mesh
    assert lost(stored, found, share=None) == []
    stored_columns = list(columns(old / "motion.csv"))
    assert list(columns(tmp_path / "motion.csv"))[: len(stored_columns)] == stored_columns


def test_a_sweep_runs_again_in_its_folder_and_loses_nothing(released, copy_of):
    folder, old = copy_of(released / "sweep"), released / "sweep"
    assert cli("sweep", "-o", folder, "--masses", 73, "--chairs", "0.6,0.65", "--no-hands-free", *AS_THEN) == 0
    stored, found = document(old / "sweep.json"), document(folder / "sweep.json")
    for domain in stored["problem"]["domains"]:
        domain["constraints"] = domain["constraints"][:1]  # the rest are the bundled problem's of the day
    assert lost(stored, found, share=None) == []
    assert lost(stored["points"], found["points"], share=BETWEEN_OPTIMA) == []
    stored_table, table = columns(old / "sweep.csv"), columns(folder / "sweep.csv")
    assert list(table)[: len(stored_table)] == list(stored_table)
    for name in ("mass", "height", "chair", "status", "outcome"):
        assert table[name] == stored_table[name]


def test_the_problem_in_a_sweep_loads(released):
    stored = document(released / "sweep/sweep.json")["problem"]
    assert lost(stored, dump(exo3d.Problem(**stored))) == []


def test_a_study_runs_again_from_its_settings_and_loses_nothing(released, copy_of):
    folder, old = copy_of(released / "study"), released / "study"
    assert cli("planar", "gain", folder / "settings.toml", "-o", folder, "--workers", 1) == 0
    for name in ("summary.json", "settings.toml"):
        assert lost(document(old / name), document(folder / name), share=1e-4) == []
    for name in document(old / "summary.json")["tables"]:
        table = columns(folder / name)
        for column, cells in columns(old / name).items():
            assert np.array(table[column], float) == pytest.approx(np.array(cells, float), rel=1e-4, abs=1e-6), column


def test_an_inspected_device_opens_whole_and_solves(released):
    path = released / "inspected/atalante.device.toml"
    result = exo3d.solve(exo3d.load_problem(settings={"robot.device": str(path)}))
    stored = document(path)
    del stored["urdf"]  # a path, which opening resolves
    assert result.verification.passed
    assert lost(stored, dump(result.robot.device)) == []
    assert set(stored["notes"]) <= set(result.setup.notes)


def test_stored_results_are_compared(released, tmp_path):
    assert cli("compare", released / "rise", released / "published", "-o", tmp_path / "both.html") == 0
    page = (tmp_path / "both.html").read_text(encoding="utf-8")
    assert all(
        f"{document(released / name / 'summary.json')['peak_hand_force']:.0f} N" in page
        for name in ("rise", "published")
    )


def test_a_stored_suite_outlives_a_new_one_and_its_cases_rerun(released, copy_of, tmp_path, slow):
    folder = copy_of(released / "rise")
    (tmp_path / "new.toml").write_text('cases = [{name = "nominal"}]')
    exo3d.run_suite(folder, tmp_path / "new.toml", slow, workers=1)
    assert (folder / "suite-results/small-suite_robust_mujoco/suite.json").read_bytes() == (
        released / "rise/suite.json"
    ).read_bytes()
    assert contents(released / "rise/suite-cases").items() <= contents(folder / "suite-cases").items()
    assert exo3d.rerun_case(folder, "no hand force", controller=slow).summary.outcome == "seated"
