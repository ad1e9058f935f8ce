import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import exo3d
from exo3d.control.torque.active_set import ExactNearestPoint

TIMES = np.arange(30) * 0.001


@pytest.fixture
def controller(default_result):
    return exo3d.load_controller(default_result)


@pytest.fixture
def follow(default_result):
    """`follow(controller, times, sensed)` gives the torques when the robot is measured to be on its plan."""

    def torques(controller, times=TIMES, sensed=lambda *measured: measured):
        samples = [(t, default_result.motion.at(t)) for t in times]
        return np.array([controller.step(t, *sensed(at.q, at.v, at.loads[:15])) for t, at in samples])

    return torques


def test_on_the_plan_the_torques_are_the_plans(default_result, follow, tmp_path):
    # A replayed plan does not answer to the torques, so the observer would wind up.
    (tmp_path / "plain.toml").write_text("format_version = 1\nextends = 'robust'\nobserver.compensate = false")
    controller, motion = exo3d.load_controller(default_result, tmp_path / "plain.toml"), default_result.motion
    times = np.arange(0, motion.duration * 0.9, 0.001)
    assert np.abs(follow(controller, times) - [motion.at(t).u for t in times]).mean() < 0.02 * np.abs(motion.u).mean()
    assert controller.status.domain.startswith("stand")


def test_reset_forgets_the_last_run(controller, follow):
    first = follow(controller)
    follow(controller, np.arange(0.1, 6, 0.1), lambda q, v, contact: (q + 0.01, v, contact))
    with pytest.raises(exo3d.InputError, match="reset"):
        follow(controller)
    controller.reset()
    assert (controller.status.domain, controller.status.fallbacks) == ("sitting", 0)
    assert_array_equal(follow(controller), first)


@pytest.mark.parametrize("steps_before", [0, 10])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("q", np.full(18, np.nan)),
        ("v", np.full(18, np.inf)),
        ("contact", np.full(15, np.nan)),
        ("contact", np.zeros(14)),
        ("q", "up"),
        ("v", [10**400] * 18),
        ("t", np.nan),
    ],
)
def test_a_bad_measurement_raises_and_changes_nothing(default_result, controller, follow, name, value, steps_before):
    clean, at = follow(controller), default_result.motion.at(0)
    controller.reset()
    follow(controller, TIMES[:steps_before])
    with pytest.raises(exo3d.InputError, match=f"^{name}"):
        controller.step(**{"t": TIMES[steps_before], "q": at.q, "v": at.v, "contact": at.loads[:15], name: value})
    assert_array_equal(follow(controller, TIMES[steps_before:]), clean[steps_before:])


@pytest.mark.parametrize("yaw", [0.7, -np.pi, 8.0])
def test_a_shifted_and_turned_world_gives_the_same_torques(default_result, controller, follow, yaw):
    turn, times = Rotation.from_euler("z", yaw).apply, np.arange(0, default_result.motion.duration, 0.02)

    def moved(q, v, contact):
        q = np.r_[turn(q[:3]) + np.array([3, -2, 0]), q[3] + yaw, q[4:]]
        return q, np.r_[turn(v[:3]), v[3:]], turn(contact.reshape(5, 3)).ravel()

    torques, hands = follow(controller, times), [controller.planned_hand_force(t) for t in times]
    controller.reset()
    assert_allclose(follow(controller, times, moved), torques, atol=1e-3)
    assert_allclose([controller.planned_hand_force(t) for t in times], turn(hands), atol=1e-6)


def test_a_failing_qp_holds_then_saturates_and_is_counted(default_result, controller, follow, monkeypatch):
    good = follow(controller, TIMES[:5])
    monkeypatch.setattr(ExactNearestPoint, "solve", lambda *_: None)
    torques = follow(controller, TIMES[5:], lambda q, v, contact: (q, v + 20, contact))
    assert_array_equal(torques[:9], [good[-1]] * 9)
    assert np.abs(torques / default_result.robot.max_torque).max() == 1
    assert controller.status.fallbacks == len(torques)


@pytest.mark.parametrize("name", ["robust", "published", "literature-1", "literature-2"])
def test_wild_measurements_give_torques_within_the_limits(default_result, follow, name):
    controller, random = exo3d.load_controller(default_result, name), np.random.default_rng(0)
    follow(controller, TIMES[:1])
    torques = follow(controller, TIMES, lambda *measured: [x + 3 * random.normal(size=len(x)) for x in measured])
    assert (np.abs(torques) <= default_result.robot.max_torque).all()


def test_a_controller_runs_without_casadi_or_mujoco(default_folder):
    script = (
        "import sys, exo3d; m = exo3d.open_result(sys.argv[1]).motion;"
        "exo3d.load_controller(sys.argv[1], 'robust').step(0, m.q[0], m.v[0], m.loads[0, :15]);"
        "print(sorted({'casadi', 'mujoco', 'osqp'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, default_folder], text=True).strip() == "['osqp']"
