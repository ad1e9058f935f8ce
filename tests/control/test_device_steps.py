"""What a device may send a controller, and what it may not."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import exo3d
from exo3d.model.robot import JOINTS

NAMES = ("joints", "gyro", "accelerometer", "feet")


def readings(result, t):
    """Perfect ones, worked out apart from the simulator's."""
    at, (yaw, _) = result.motion.at(t), result.verification.support.stance[:, 2]
    turn, later = (Rotation.from_euler("ZYX", at.q[3:6] + step * at.v[3:6]) for step in (0, 1e-6))
    soles = Rotation.from_euler("z", [[-yaw], [-yaw], [yaw], [yaw]])
    feet = soles.apply(at.loads[:12].reshape(4, 3)).ravel()
    felt = turn.inv().apply(at.a[:3] + np.array([0, 0, 9.81]))
    return dict(zip(NAMES, (at.q[JOINTS], (turn.inv() * later).as_rotvec() / 1e-6, felt, feet), strict=True))


def replay(controller, result, times):
    return np.array([controller.step_from_sensors(t, **readings(result, t)) for t in times])


def test_the_estimate_follows_the_plan_at_uneven_steps(default_result):
    controller = exo3d.load_controller(default_result)
    times = np.cumsum(np.r_[0, np.random.default_rng(0).uniform(0.001, 0.02, 300)])
    replay(controller, default_result, times)
    truth, estimate = default_result.motion.at(times[-1]), controller.estimate
    assert np.abs(truth.v).max() > 0.3
    assert_allclose(estimate.q, truth.q, atol=0.01)
    assert_allclose(estimate.v, truth.v, atol=0.06)
    assert controller.status.fault is None


@pytest.mark.parametrize("name", ["robust", "published", "servo"])
def test_a_pickled_controller_goes_on_alike(default_result, name):
    controller, times = exo3d.load_controller(default_result, name), np.arange(40) * 0.005
    replay(controller, default_result, times[:20])
    twin = pickle.loads(pickle.dumps(controller))
    assert_allclose(replay(twin, default_result, times[20:]), replay(controller, default_result, times[20:]), atol=0.05)


@pytest.mark.parametrize("name", ["robust", "servo"])
@pytest.mark.parametrize("t", [10, 1.8e9])
def test_a_clock_that_does_not_start_at_zero_is_refused(default_result, name, t):
    controller, at = exo3d.load_controller(default_result, name), default_result.motion.at(0)
    with pytest.raises(exo3d.InputError, match="Subtract the time of the first call"):
        controller.step(t, at.q, at.v, at.loads[:15])
    with pytest.raises(exo3d.InputError, match="Subtract the time of the first call"):
        controller.step_from_sensors(t, **readings(default_result, 0))
    assert_allclose(controller.step(0.002, at.q, at.v, at.loads[:15]), at.u, atol=5)


def test_a_clock_in_milliseconds_is_a_fault(default_result):
    controller, at = exo3d.load_controller(default_result), default_result.motion.at(0)
    for t in (0, 1):
        controller.step(t, at.q, at.v, at.loads[:15])
    assert "must be in seconds" in controller.status.fault
    assert controller.status.gave_up


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda q, end: np.r_[q[:6], np.degrees(q[6:])], "Give radians"),
        (lambda q, end: np.r_[q[:6], -q[6:]], "order and signs"),
        (lambda q, end: end, "Start seated"),
        (lambda q, end: np.r_[np.zeros(6), q[6:]], "The floor is z = 0"),
    ],
)
def test_a_first_pose_that_cannot_be_the_plans_is_refused(default_result, change, words):
    motion = default_result.motion
    with pytest.raises(exo3d.InputError, match=words):
        exo3d.load_controller(default_result).step(
            0, change(motion.q[0], motion.q[-1]), motion.v[0], motion.loads[0, :15]
        )


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("accelerometer", [0, 0, 1], "Give m/s2"),
        ("accelerometer", [0, 0, -9.81], "z up"),
        ("gyro", [0, 2, 0], "give rad/s"),
        ("gyro", [0, np.nan, 0], "gyro is not a number"),
        ("joints", np.zeros(12), "Start seated"),
        ("feet", np.zeros(6), "needs 12 values"),
    ],
)
def test_bad_first_readings_are_refused_and_change_nothing(default_result, name, value, words):
    controller, first = exo3d.load_controller(default_result), readings(default_result, 0)
    with pytest.raises(exo3d.InputError, match=words):
        controller.step_from_sensors(0, **first | {name: value})
    in_pairs = first | {"feet": first["feet"].reshape(2, 6)}
    assert_array_equal(
        controller.step_from_sensors(0, **in_pairs),
        replay(exo3d.load_controller(default_result), default_result, [0])[0],
    )


@pytest.fixture(scope="module")
def under_way(default_result):
    controller = exo3d.load_controller(default_result)
    return controller, replay(controller, default_result, np.arange(100) * 0.002)[-1]


@given(st.sampled_from(NAMES), st.integers(0, 11), st.sampled_from([np.nan, np.inf, -1e300, 1e5]), st.booleans())
def test_a_wild_reading_gives_a_named_fault_and_no_wild_torque(default_result, under_way, name, place, value, whole):
    controller, sensed = copy.deepcopy(under_way[0]), readings(default_result, 0.2)
    sensed[name] = sensed[name].copy()
    sensed[name][slice(None) if whole else place % len(sensed[name])] = value
    assert_allclose(controller.step_from_sensors(0.2, **sensed), under_way[1], atol=25)
    assert controller.status.fault
    assert controller.status.gave_up


def test_readings_that_all_stop_are_frozen_and_the_torques_are_held(default_result):
    controller, times = exo3d.load_controller(default_result), np.arange(0, 3, 0.005)
    sensed = [readings(default_result, min(t, 2.4)) for t in times]
    torques = np.array([controller.step_from_sensors(t, **one) for t, one in zip(times, sensed, strict=True)])
    assert "frozen" in controller.status.fault
    assert_allclose(torques[-50:], [torques[-1]] * 50)
