import csv
import json
import re
import tomllib
from dataclasses import replace

import numpy as np
import pinocchio as pin
import pytest

from exo3d import InputError, NoMotionError, SolveError, open_result, save_result
from exo3d.motion.folder import StaleMotionWarning, save_failure


@pytest.fixture
def failure(result):
    return SolveError("infeasible", "No motion exists.", result.setup, result.verification.checks[:2], result.motion)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_columns_are_the_documented_ones_in_pinocchios_order(default_folder):
    joints = list(pin.buildModelFromUrdf(str(default_folder / "model.urdf")).names)[1:]
    coordinates = [f"base_{name}" for name in ("x", "y", "z", "yaw", "pitch", "roll")] + joints
    with (default_folder / "motion.csv").open() as file:
        header = next(csv.reader(file))
    assert header == [
        *("t", "domain"),
        *(f"{kind}_{name}" for kind in "qva" for name in coordinates),
        *(f"u_{name}" for name in joints),
        *(f"{side}_{kind}{axis}" for side in ("left", "right") for kind in "fm" for axis in "xyz"),
        *(f"{point}_f{axis}" for point in ("seat", "hands") for axis in "xyz"),
    ]


def test_the_summary_agrees_with_the_rows(default_folder):
    summary = json.loads((default_folder / "summary.json").read_text())
    rows = np.genfromtxt(default_folder / "motion.csv", delimiter=",", names=True)
    assert summary["status"] == "solved"
    assert summary["duration"] == pytest.approx(rows["t"][-1])
    assert summary["peak_hand_force"] == pytest.approx(np.hypot(rows["hands_fx"], rows["hands_fz"]).max())
    assert summary["peak_pitch_acceleration_deg"] == pytest.approx(np.degrees(np.abs(rows["a_base_pitch"]).max()))
    assert summary["not_checked"]


def test_every_document_is_versioned_and_holds_no_path_of_this_machine(folder, failure):
    save_failure(failure, folder)
    documents = {name: text.decode() for name, text in contents(folder).items() if name.endswith((".json", ".toml"))}
    assert len(documents) >= 6
    for name, text in documents.items():
        assert (json if name.endswith(".json") else tomllib).loads(text)["format_version"] == 2
        assert '"/' not in text


def test_a_moved_folder_opens_and_stores_the_same_motion(folder, tmp_path):
    moved = folder.rename(tmp_path / "résultat 1")
    save_result(open_result(moved), tmp_path / "again")
    for name in ("motion.csv", "problem.toml", "source/robot.urdf", "source/device.toml"):
        assert (tmp_path / "again" / name).read_bytes() == (moved / name).read_bytes()


def test_a_motion_that_fails_its_checks_is_never_stored(result, tmp_path):
    with pytest.raises(NoMotionError, match="equations of motion"):
        save_result(replace(result, motion=replace(result.motion, u=result.motion.u * 0.9)), tmp_path)
    assert not contents(tmp_path)


def test_a_failure_is_stored_apart_and_cannot_be_opened(failure, tmp_path):
    save_failure(failure, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["failed"]
    assert not list(tmp_path.rglob("motion.csv"))
    for path in (tmp_path, tmp_path / "failed"):
        with pytest.raises(NoMotionError, match="failed"):
            open_result(path)


def test_a_failure_keeps_the_older_motion_which_then_warns(folder, failure):
    before = contents(folder)
    save_failure(failure, folder)
    assert before.items() < contents(folder).items()
    with pytest.warns(StaleMotionWarning, match="older"):
        assert open_result(folder).verification.passed


def test_a_new_motion_clears_the_failure_and_the_report_but_not_the_users_files(folder, failure, result):
    save_failure(failure, folder)
    for name in ("report.html", "notes.txt"):
        (folder / name).touch()
    save_result(result, folder)
    assert [(folder / name).exists() for name in ("failed", "report.html", "notes.txt")] == [False, False, True]


@pytest.mark.parametrize("name", ["source/main.c", "problem.toml", "failed/exam.txt", "report.html"])
def test_files_that_exo3d_did_not_write_are_never_replaced(result, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="would be replaced"):
        save_result(result, tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize("name", ["summary.json", "problem.toml", "model.urdf", "motion.csv", "source/device.toml"])
@pytest.mark.parametrize(
    "damage", [lambda path: path.unlink(), lambda path: path.write_text("")], ids=["gone", "empty"]
)
def test_a_lost_file_is_named(folder, name, damage):
    damage(folder / name)
    with pytest.raises(InputError, match=name):
        open_result(folder)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("motion.csv", "hands_fz", "other", "no column 'hands_fz'"),
        ("motion.csv", "\n0,sitting,", "\n0,", "row 2 has"),
        ("motion.csv", "\n0,", "\nnan,", "row 2 has 'nan' for t"),
        ("motion.csv", "\n0,", "\nzero,", "zero"),
        ("motion.csv", "\n0,", "\n9,", "rise strictly"),
        ("motion.csv", "standing", "flying", "its domains are"),
        ("model.urdf", '"hands"', '"paws"', "contact links"),
        ("summary.json", '"status"', '"state"', "no status"),
    ],
)
def test_a_damaged_file_is_explained(folder, name, old, new, message):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{name} is damaged.*{message}"):
        open_result(folder)


@pytest.mark.parametrize(
    ("name", "old", "new", "subject"),
    [
        ("problem.toml", '"male"', '"female"', "mass or inertia of"),
        ("problem.toml", "height = 1.73", "height = 1.74", "of"),
        ("problem.toml", r"\[robot\]", "[robot]\ndamping = 0.001", "damping of"),
        ("source/robot.urdf", r'upper="1\.91\d*"', 'upper="0.9"', "upper of left_sagittal_knee"),
        ("source/robot.urdf", 'effort="219"', 'effort="50"', "effort of"),
        ("source/device.toml", r"-0\.03,", "-0.04,", "origin of seat"),
        ("model.urdf", 'lower="[^"]*"', 'lower="-3"', "lower of"),
        ("model.urdf", 'velocity="[^"]*"', 'velocity="50"', "velocity of"),
    ],
)
def test_an_edit_to_the_model_or_to_what_it_came_from_fails(folder, name, old, new, subject):
    (folder / name).write_text(re.sub(old, new, (folder / name).read_text()))
    (check,) = open_result(folder).verification.failures
    assert check.name.startswith("model.urdf follows")
    assert subject in check.subject


def test_edited_outputs_fail(folder):
    outputs = json.loads((folder / "outputs.json").read_text())
    outputs["domains"][1]["bezier"][0][-1] += 1
    (folder / "outputs.json").write_text(json.dumps(outputs))
    (check,) = open_result(folder).verification.failures
    assert (check.name, check.subject) == ("outputs follow the motion", "standing")


def test_constraints_given_in_python_are_named_as_not_checked_again(result, tmp_path):
    setup = replace(result.setup, problem=result.problem.changed({"python_terms": ["lean", "slow"]}))
    save_result(replace(result, setup=setup, solver={"python_costs": ["slow"]}), tmp_path)
    omissions = " ".join(open_result(tmp_path).not_checked)
    assert "'lean' again: it was given in Python" in omissions
    assert "slow" not in omissions
