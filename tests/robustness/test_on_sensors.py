"""Closed loops on a device's own sensors. Most run at 200 Hz, which is the harder case and the quicker."""

import json

import numpy as np
import pytest

import exo3d
from exo3d.cli.main import main
from exo3d.model.robot import JOINTS


def test_the_command_stands_on_sensors_and_plots_the_estimate(default_folder, copy_of):
    folder = copy_of(default_folder)
    assert main(["simulate", str(folder), "--sensors", "--no-letting-go"]) == 0
    stored = folder / "simulations/robust-mujoco-sensors"
    summary, run = (
        json.loads((stored / "summary.json").read_text()),
        np.genfromtxt(stored / "run.csv", delimiter=",", names=True),
    )
    assert (summary["outcome"], summary["sensors"], summary["fault"]) == ("stood", True, None)
    assert 0.3 < summary["torque_noise"] < 3
    for name, most in (("q_base_x", 0.01), ("q_base_pitch", 0.02), ("v_base_x", 0.02), ("v_base_z", 0.02)):
        assert 0 < np.abs(run[f"estimated_{name}"] - run[name]).max() < most
    settled = (run["t"] > 0.3) & (run["t"] < 1)
    assert run["estimated_seat_fz"][settled] == pytest.approx(run["seat_fz"][settled], abs=60)
    assert "Estimate: robust controller in MuJoCo, from sensors" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("plant", ["mujoco", "ideal"])
def test_hands_that_let_go_end_on_the_seat(default_folder, perturbed, plant):
    run, _ = perturbed(default_folder, plant=plant, sensors=True, hand_gap=60, hand_gap_at=0.7)
    assert (run.summary.outcome, run.summary.sat_back, run.summary.fault) == ("seated", True, None)
    assert run.summary.landing_speed <= 0.35


@pytest.mark.parametrize(
    ("sensor", "failure", "at", "outcome", "named"),
    [
        ("gyro", "frozen", -0.8, "seated", "gyro: frozen"),
        ("encoders", "nan", -0.8, "seated", "not a number"),
        ("accelerometer", "wild", 0.7, "stood", "accelerometer: out of range"),
        ("left_foot", "nan", 0.7, "stood", "left foot: not a number"),
        ("left_knee", "frozen", 0.7, "stood", "left_sagittal_knee: frozen"),
    ],
)
def test_a_failed_sensor_is_named_and_nobody_falls(default_folder, perturbed, sensor, failure, at, outcome, named):
    keys = {"failed_sensor": sensor, "sensor_failure": failure, "sensor_failure_at": at}
    run, _ = perturbed(default_folder, sensors=True, **keys)
    assert (run.summary.outcome, run.summary.passed) == (outcome, False)
    assert named in run.summary.fault
    assert np.abs(run.motion.v[:, JOINTS]).max() < 3


def test_a_sensor_cannot_fail_in_a_suite_that_reads_none(default_folder, copy_of, tmp_path):
    (suite := tmp_path / "mine.toml").write_text('cases = [{ name = "gyro", failed_sensor = "gyro" }]')
    with pytest.raises(exo3d.InputError, match="does not run on sensors"):
        exo3d.run_suite(copy_of(default_folder), suite)


def test_a_suite_runs_on_a_device_with_no_foot_sensors(solved, copy_of, slow):
    folder = copy_of(solved("chair-to-stand", {"robot.sensors.feet": False, "robot.servos.damping": 100}))
    suite = exo3d.load_suite("ordinary", {"random.count": 1, "random.ranges": {"mass_change": [2, 3]}, "sensors": True})
    found = exo3d.run_suite(folder, suite, slow, workers=1)
    assert (found.sensors, found.cases[0].outcome, found.cases[0].fault) == (True, "stood", None)
