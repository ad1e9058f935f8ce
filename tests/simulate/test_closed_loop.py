import numpy as np
import pytest
from numpy.testing import assert_allclose

import exo3d
from exo3d.simulate.ideal import IdealPlant
from exo3d.simulate.loop import Disturbance, Loop, make_plant
from exo3d.simulate.plant import Scene
from exo3d.simulate.stability import standing_eigenvalues


@pytest.mark.parametrize("name", ["published/chair-to-stand", "published/chair-to-crouch-to-stand"])
def test_the_published_motions_stand_on_the_ideal_plant(solved, simulated, name):
    run = simulated(solved(name), "published", "ideal")
    assert (run.summary.outcome, run.summary.failures, run.summary.passed) == ("stood", [], True)
    assert max(np.abs(run.series[f"y_{k}"]).max() for k in range(1, 7)) < 1e-3
    assert run.summary.max_output_error < 1e-3
    assert max(real for real, _ in run.summary.eigenvalues) < 0
    assert (run.motion.domain[0], run.motion.domain[-1]) == ("sitting", "stopping")


@pytest.mark.parametrize(
    "problem",
    [
        ("chair-to-stand",),
        ("chair-to-crouch-to-stand",),
        ("chair-to-stand", {"chair.height": 0.75, "limits.max_hand_force": 0}),
    ],
    ids=["default", "crouch", "hands-free"],
)
def test_the_default_motions_stand_on_free_feet(solved, simulated, problem):
    run, plan = simulated(solved(*problem), "robust", "mujoco"), exo3d.open_result(solved(*problem)).motion
    assert (run.summary.outcome, run.summary.failures, run.summary.passed) == ("stood", [], True)
    assert run.motion.duration >= plan.duration + 3
    for side in ("left", "right"):
        assert np.degrees(run.series[f"{side}_tilt"].max()) < 0.5
        assert run.series[f"{side}_slip"].max() < 0.002
    assert_allclose(run.motion.hand_force, [plan.at(t).loads[15:] for t in run.motion.t], atol=1e-4)


def test_with_no_seat_sensor_the_robot_leaves_the_seat_as_it_does_with_one(default_folder, default_result, simulated):
    class NoSeatSensor(Disturbance):
        def sensed(self, q, v, loads):
            return q, v, loads[:12]

    scene, controller = Scene.as_planned(default_result), exo3d.load_controller(default_result)
    duration, plan = default_result.virtual_constraints[1].start + 0.5, default_result.motion
    (loop := Loop(controller, make_plant("mujoco", scene), scene, plan, NoSeatSensor())).run(duration)
    motion = loop.trace().motion
    assert motion.domain[-1].startswith("stand")
    assert_allclose(motion.q[-1], simulated(default_folder, "robust", "mujoco").motion.at(duration).q, atol=0.005)


@pytest.mark.parametrize("name", ["literature-1", "literature-2"])
def test_the_literature_controllers_track_their_outputs_off_the_seat(default_result, name):
    scene, plan = Scene.as_planned(default_result), default_result.motion
    controller = exo3d.load_controller(default_result, name)
    duration = default_result.virtual_constraints[1].start + 0.3
    (loop := Loop(controller, IdealPlant(scene), scene, plan, Disturbance())).run(duration)
    trace = loop.trace()
    assert trace.motion.domain[-1].startswith("stand")
    assert np.abs(trace.output_error).max() < 0.02


@pytest.mark.parametrize(("stiffness", "damping", "integral"), [(100, 25, 0), (100, 12, 150), (100, 2, 900)])
def test_the_eigenvalues_are_the_roots_of_the_output_dynamics(default_result, tmp_path, stiffness, damping, integral):
    path = tmp_path / "mine.toml"
    gains = f"{stiffness = }\n{damping = }\n{integral = }"
    path.write_text(f"format_version = 1\nextends = 'published'\n[gains]\n{gains}")
    found = standing_eigenvalues(default_result, exo3d.load_controller(default_result, path))
    knee = np.roots(np.trim_zeros([1, damping, stiffness, integral]))
    truth = np.r_[np.tile(np.roots([1, damping, stiffness]), 5), knee]
    assert_allclose(found.real, np.sort(truth.real)[::-1], atol=0.05)
    assert_allclose(np.sort(found.imag), np.sort(truth.imag), atol=0.05)


@pytest.mark.parametrize(
    "settings",
    [{"limits.torque.knee": 5}, {"wearer.mass": 55, "chair.height": 0.7, "limits.max_hand_force": 0}],
    ids=["legs that would wedge", "on the comfort limit"],
)
@pytest.mark.long
def test_a_plan_at_its_limits_can_still_be_followed(solved, simulated, settings):
    summary = simulated(solved("chair-to-stand", settings), "robust", "mujoco").summary
    assert (summary.outcome, summary.failures) == ("stood", [])
