import numpy as np
import pytest

import exo3d
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.start import scene_for
from exo3d.robustness.world import PerturbedLoop
from exo3d.simulate.simulation import run_in
from exo3d.simulate.wearer import HoldingWearer


@pytest.fixture(scope="module")
def plan(solved):
    return exo3d.open_result(solved("chair-to-stand", {"chair": "dining", "support": "crutches"}))


def answers(plan, sunk, share=1.0, effort=1.0):
    """The size of the force at each 10 ms, with the body `sunk` (m) along the strut from the plan's pose."""
    wearer, t = HoldingWearer(plan, plan.robot, 0.01, share), plan.seat_off
    q = plan.motion.at(t).q
    strut = plan.robot.contact_placements(q)[3].translation - np.mean(plan.scene["anchors"], axis=0)
    q[:3] -= sunk * strut / np.linalg.norm(strut)
    return [np.linalg.norm(wearer.force(t, q, np.zeros(3), effort)) for _ in range(20)]


def test_the_answer_is_late_along_the_strut_and_limited(plan):
    forces = answers(plan, 0.02)
    assert (max(forces[:10]), forces[-1]) == pytest.approx((0, 40), abs=0.1)
    assert answers(plan, 0.02, share=0.5)[-1] == pytest.approx(20, abs=0.1)
    assert answers(plan, 0.5)[-1] == pytest.approx(0.75 * 73 * 9.81)
    assert answers(plan, 0.02, effort=0)[-1] == 0


def test_a_crutch_cannot_pull_or_reach_further_than_it_is_long(plan):
    assert answers(plan, -0.02)[-1] == pytest.approx(0, abs=1e-9)
    high = plan.motion.at(plan.seat_off).q + np.eye(plan.robot.size)[2]
    assert not HoldingWearer(plan, plan.robot, 0.01).force(plan.seat_off, high, np.ones(3), 1).any()


def test_a_wearer_who_gives_far_more_than_planned_fails_the_run(plan):
    change = Perturbation(hand_strength=1.4, floor_friction=0.5)
    loop = PerturbedLoop(plan, change, 0.001)
    failures = run_in(scene_for(plan, change), plan, exo3d.load_controller(plan), "mujoco", loop).summary.failures
    assert {"hand force that the wearer gave", "crutch tip beyond friction"} <= {check.name for check in failures}
