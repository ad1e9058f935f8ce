from dataclasses import replace

import numpy as np
import pytest

from exo3d.control.controller import load_controller
from exo3d.motion.motion import Motion
from exo3d.simulate import simulation
from exo3d.simulate.criteria import Judgement
from exo3d.simulate.loop import Disturbance, Loop, Trace
from exo3d.simulate.plant import Scene


@pytest.fixture
def trace(default_result):
    """The plan itself, held for a second after its end."""
    plan = default_result.motion
    t = np.arange(0, plan.duration + 1, 0.02)
    motion = Motion(plan.joint_names, t, ("stand 1",) * len(t), *map(np.array, zip(*map(plan.at, t), strict=True)))
    return Trace(motion, np.zeros((len(t), 6)), motion.hand_force.copy(), np.zeros(len(t), bool), 0, None, False, t)


@pytest.fixture
def judge(default_result):
    return lambda trace, plant="mujoco": Judgement(default_result, Scene.as_planned(default_result), plant, trace)


def failures(judged):
    return {check.name for checks in judged.criteria.values() for check in checks if not check.passed}


@pytest.mark.parametrize("plant", ["ideal", "mujoco"])
def test_the_plan_itself_passes(trace, judge, plant):
    judged = judge(trace, plant)
    assert (judged.outcome, len(judged.criteria), failures(judged)) == ("stood", 8, set())


@pytest.mark.parametrize(
    ("plant", "series", "where", "change", "name"),
    [
        ("mujoco", "q", (9, 0), 0.035, "pelvis from the plan"),
        ("mujoco", "q", (9, 3), 0.1, "pelvis turned from the plan"),
        ("mujoco", "q", (-1, 1), 0.012, "pelvis from the plan at the end"),
        ("mujoco", "q", (-1, 3), 0.04, "pelvis turned at the end"),
        ("mujoco", "v", (-9, 4), 2, "pitch acceleration"),
        ("mujoco", "q", (-9, 5), 0.04, "foot tilt"),
        ("mujoco", "q", (-9, 0), 0.012, "foot slip"),
        ("mujoco", "q", (2, 1), 0.022, "seat slip"),
        ("mujoco", "q", (9, 8), 4, "joint inside its range"),
        ("mujoco", "q", (2, 4), -0.1, "trunk leans back"),
        ("mujoco", "q", (2, 2), -0.06, "device into the chair"),
        ("mujoco", "v", (9, 9), 5, "joint speed used"),
        ("mujoco", "u", (9, 3), np.nan, "torque used for over 50 ms"),
        ("ideal", "loads", (-9, 2), -5000, "total vertical load"),
        ("ideal", "loads", (-9, 4), 300, "ZMP inside the support polygon"),
        ("ideal", "loads", (-9, 7), 1000, "foot force beyond friction"),
        ("ideal", "loads", (-9, 5), -5000, "foot torsion beyond friction"),
        ("ideal", "loads", (2, 12), 2000, "seat force beyond friction"),
    ],
)
def test_each_check_can_fail(trace, judge, plant, series, where, change, name):
    getattr(trace.motion, series)[where] += change
    assert name in failures(judge(trace, plant))


@pytest.mark.parametrize(("steps", "fails"), [([9, 10], False), ([9, 10, 11], True), ([9, 30, 60], True)])
def test_a_motor_may_be_at_its_limit_only_for_a_moment(default_result, trace, judge, steps, fails):
    trace.motion.u[steps, 3] = -default_result.robot.max_torque[3]
    assert failures(judge(trace)) == ({"torque used for over 50 ms"} if fails else set())


def test_counting_on_hands_that_the_plan_does_not_have_fails(trace, judge):
    trace.assumed_hand_force[-9, 0] = 26
    assert failures(judge(trace)) == {"hand force assumed beyond the plan's"}


@pytest.mark.parametrize(("speed", "failed"), [(0.3, set()), (0.4, {"landing speed"})])
def test_every_touch_of_the_seat_must_be_soft(trace, judge, speed, failed):
    trace.motion.loads[[-9, -5], 14], trace.motion.v[-9, 2], trace.motion.v[-5, 2] = 50, -0.1, -speed
    judged = judge(replace(trace, sat_back=True, gave_up_at=trace.motion.t[-20]))
    assert judged.landing == pytest.approx((trace.motion.t[-5], speed), abs=1e-3)
    assert failures(judged) == failed


def test_only_resting_upright_is_standing(trace, judge):
    assert judge(replace(trace, toppled=True)).outcome == "fell"
    trace.motion.loads[:, 14] = 500
    assert judge(trace).outcome == "seated"
    trace.motion.v[:, 0] = 0.2
    assert judge(trace).outcome == "fell"


@pytest.mark.parametrize("gave_up_at", [None, 0.5])
def test_a_run_that_gave_up_does_not_pass_even_if_it_ends_as_planned(default_result, trace, monkeypatch, gave_up_at):
    monkeypatch.setattr(Loop, "run", lambda *_: None)
    monkeypatch.setattr(Loop, "trace", lambda _: replace(trace, gave_up_at=gave_up_at))
    scene, controller = Scene.as_planned(default_result), load_controller(default_result, "robust")
    summary = simulation.run_in(scene, default_result, controller, "ideal", Disturbance()).summary
    assert (summary.outcome, summary.failures) == ("stood", [])
    assert summary.passed == (gave_up_at is None)
