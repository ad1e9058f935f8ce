from dataclasses import replace

import mujoco
import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose

from exo3d.simulate.ideal import IdealPlant
from exo3d.simulate.mujoco_plant import MujocoPlant
from exo3d.simulate.plant import Scene

NO_FORCE = np.zeros(3)


@pytest.fixture
def scene(default_result):
    return Scene.as_planned(default_result)


@pytest.fixture
def airborne(scene):
    """MuJoCo far above the floor, turned and moving in every coordinate."""
    q = np.r_[0.1, 0.2, 3, 0.7, 0.4, -0.3, (scene.robot.lower + scene.robot.upper) / 2]
    plant = MujocoPlant(replace(scene, q=q, seated=False))
    assert_allclose(plant.q, q, atol=1e-12)
    plant.data.qvel[:] = np.random.default_rng(0).normal(size=18)
    plant.advance(np.zeros(12), NO_FORCE, 1e-9)
    return plant


def test_the_ideal_plant_gains_the_work_done_on_it_and_its_feet_do_not_drift(default_result, scene):
    robot, middle = scene.robot, default_result.motion.at(0.7 * default_result.motion.duration)
    plant, torques = IdealPlant(replace(scene, q=middle.q, seated=False)), 0.8 * middle.u + np.linspace(-1, 1, 12)

    def energy():
        kinetic = plant.v @ robot.mass_matrix(plant.q) @ plant.v / 2
        return np.array([kinetic, pin.computePotentialEnergy(robot.model, robot.data, plant.q)])

    before, work = energy(), 0.0
    for _ in range(200):
        q = plant.q
        plant.advance(torques, NO_FORCE, 0.001)
        work += (torques - robot.damping * (plant.q - q)[6:] / 0.001) @ (plant.q - q)[6:]
    assert energy()[0] > 1
    assert (energy() - before).sum() == pytest.approx(work, abs=1e-3)
    for now, start in zip(robot.contact_placements(plant.q)[:2], robot.contact_placements(scene.q), strict=False):
        assert_allclose(now.homogeneous, start.homogeneous, atol=1e-5)
    assert_allclose(robot.load_jacobian(plant.q)[:12] @ plant.v, 0, atol=1e-6)


def test_the_seat_release_is_located_inside_its_step(default_result, scene):
    motion = default_result.motion
    at = motion.at(motion.t[motion.seat_force[:, 2] > 20][-1])
    hands, releases = at.loads[15:], []

    def started():
        plant = IdealPlant(replace(scene, q=at.q))
        plant.v = at.v.copy()
        return plant

    # Under held torques, aim the seat force at zero from whichever side the motion approaches it.
    probe = started()
    first = probe.advance(at.u, hands, 0.001)[-1]
    slope = (probe.loads(at.u, hands)[-1] - first) / 0.001
    direction = 1 if slope < 0 else -1
    by_hands = started().loads(at.u, hands + np.array([0, 0, 1]))[-1] - first
    hands = hands + np.array([0, 0, (abs(slope) * 0.0043 - first) / by_hands])
    for step in (0.001, 0.00007):
        plant = started()
        plant.v *= direction
        for _ in range(round(0.02 / step)):
            assert plant.advance(at.u, hands, step)[-1] >= 0
        ((time, seated),) = plant.events
        assert not seated
        releases.append(time)
    assert releases[0] > 0.001
    assert releases[0] == pytest.approx(releases[1], abs=3e-6)


def test_mujocos_inertia_is_pinocchios(scene, airborne):
    momentum, random = np.zeros(18), np.random.default_rng(1)
    for _ in range(20):
        airborne.data.qvel[:] = random.normal(size=18)
        airborne.advance(np.zeros(12), NO_FORCE, 1e-9)
        mujoco.mj_mulM(airborne.model, airborne.data, momentum, airborne.data.qvel)
        truth = airborne.v @ scene.robot.mass_matrix(airborne.q) @ airborne.v
        assert momentum @ airborne.data.qvel == pytest.approx(truth, rel=1e-5)


def test_mujocos_euler_rates_and_accelerations_are_pinocchios(scene, airborne):
    robot, q, v, torques, hands = scene.robot, airborne.q, airborne.v, np.linspace(-5, 5, 12), np.array([30, -20, 50])
    assert_allclose(airborne.advance(torques, hands, 1e-7), 0, atol=1e-9)
    assert_allclose((airborne.q - q) / 1e-7, v, atol=1e-4)
    applied = np.r_[np.zeros(6), torques] + hands @ robot.load_jacobian(q)[15:]
    assert_allclose(robot.inverse_dynamics(q, v, (airborne.v - v) / 1e-7), applied, atol=0.01)


def test_mujocos_contact_loads_explain_its_motion(default_result, scene):
    plant, robot, torques = MujocoPlant(scene), scene.robot, default_result.motion.u[0] + np.linspace(-3, 3, 12)
    for _ in range(30):
        plant.advance(torques, NO_FORCE, 0.001)
    q, v = plant.q, plant.v
    loads = plant.advance(torques, NO_FORCE, 1e-7)
    applied = np.r_[np.zeros(6), torques] + loads @ robot.load_jacobian(q)[:15]
    assert loads[[2, 8, 14]].min() > 10
    assert_allclose(robot.inverse_dynamics(q, v, (plant.v - v) / 1e-7), applied, atol=0.5)
