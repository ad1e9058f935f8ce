"""Every script in examples/ runs, and shows what it says it does."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import exo3d

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def example(request, tmp_path, monkeypatch, default_folder):
    """The variables of the script that the test is named after, run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["example", str(default_folder)])
    return runpy.run_path(str(EXAMPLES / f"{request.node.name.removeprefix('test_')}.py"), run_name="__main__")


def test_every_example_has_a_test():
    scripts = [script.stem for script in EXAMPLES.glob("*.py")]
    assert scripts
    assert [name for name in scripts if f"test_{name}" not in globals()] == []


def test_first_motion(example):
    stored = exo3d.open_result("first-motion")
    assert (stored.problem.wearer.mass, stored.problem.chair.height) == (60, 0.5)
    assert (example["run"].summary.outcome, example["run"].summary.passed) == ("stood", True)
    assert Path("first-motion/report.html").is_file()


def test_planar_study(example):
    assert example["study"].passed
    assert set(example["plans"]) == {"hips", "knees_hips", "full"}
    assert Path("planar-study/report.html").is_file()


def test_own_constraint(example, default_result):
    usual = default_result.verification.measures.contact_positions[:, 3, 0].max()
    assert example["reach"] <= example["TABLE_EDGE"] + 0.001 < usual - 0.01
    assert exo3d.open_result("behind-table").problem.python_terms == ("chest behind the table", "calm knees")


def test_own_simulator(example):
    status, data = example["controller"].status, example["data"]
    assert (status.domain, status.gave_up, status.fallbacks) == ("stopping", False, 0)
    assert example["miss"] < 0.01
    assert np.abs(data.qvel).max() < 0.05
    floor_force = example["wrench"]("left_sole")[2] + example["wrench"]("right_sole")[2]
    assert floor_force == pytest.approx(example["result"].robot.weight, rel=0.01)


def test_from_sensors(example):
    status = example["controller"].status
    assert (status.domain, status.gave_up, status.fault) == ("stopping", False, None)
    assert example["miss"] < 0.015
    assert np.abs(example["data"].qvel).max() < 0.05
