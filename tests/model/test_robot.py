"""`Robot`, whose base is six plain joints, against its URDF on pinocchio's free flyer and against mechanics."""

import numpy as np
import pinocchio as pin
import pytest

from exo3d import load_problem
from exo3d.model.assemble import CONTACT_LINKS
from exo3d.model.dynamics import dynamics_at
from exo3d.model.urdf_writer import urdf_text
from exo3d.motion.setup import set_up


@pytest.fixture(scope="module")
def flyer(robot):
    return pin.buildModelFromXML(urdf_text(robot.description), pin.JointModelFreeFlyer())


def on_free_flyer(q, v):
    """The free flyer's configuration, and its velocity in body axes."""
    rotation = pin.rpy.rpyToMatrix(q[5:2:-1].copy())
    spin = pin.rpy.computeRpyJacobian(q[5:2:-1].copy()) @ v[5:2:-1]
    return np.r_[q[:3], pin.Quaternion(rotation).coeffs(), q[6:]], np.r_[rotation.T @ v[:3], spin, v[6:]]


def derivative(function, step=1e-6):
    return (function(step) - function(-step)) / (2 * step)


def test_joints_are_in_pinocchios_order(robot, flyer):
    assert robot.joint_names == list(flyer.names)[2:]


def test_contacts_and_centre_of_mass_agree_with_the_free_flyer(robot, flyer, state):
    q, v, _ = state
    data, (configuration, _) = flyer.createData(), on_free_flyer(q, v)
    assert robot.centre_of_mass(q) == pytest.approx(pin.centerOfMass(flyer, data, configuration), abs=1e-9)
    pin.framesForwardKinematics(flyer, data, configuration)
    for link, placement in zip(CONTACT_LINKS, robot.contact_placements(q), strict=True):
        assert placement.homogeneous == pytest.approx(data.oMf[flyer.getFrameId(link)].homogeneous, abs=1e-9)


def test_inverse_dynamics_agrees_with_the_free_flyer(robot, flyer, state):
    q, v, a = state
    acceleration = derivative(lambda t: on_free_flyer(q + t * v, v + t * a)[1])
    forces = pin.rnea(flyer, flyer.createData(), *on_free_flyer(q, v), acceleration)
    into_plain_coordinates = np.array([on_free_flyer(q, unit)[1] for unit in np.eye(robot.size)])
    assert robot.inverse_dynamics(q, v, a) == pytest.approx(into_plain_coordinates @ forces, abs=1e-5)


def test_the_load_jacobian_and_its_drift_are_derivatives(robot, state):
    q, v, _ = state
    left, right, seat, hands = derivative(
        lambda t: np.array([frame.homogeneous for frame in robot.contact_placements(q + t * v)])
    )
    twists = [
        np.r_[rate[:3, 3], pin.unSkew(rate[:3, :3] @ sole.rotation.T)]
        for rate, sole in zip((left, right), robot.contact_placements(q), strict=False)
    ]
    assert robot.load_jacobian(q) @ v == pytest.approx(np.r_[*twists, seat[:3, 3], hands[:3, 3]], abs=1e-7)
    drift = derivative(lambda t: robot.load_jacobian(q + t * v) @ v)
    assert dynamics_at(robot, q, v).drift == pytest.approx(drift[:15], abs=1e-7)


def test_rotor_inertia_and_damping_add_their_torques(robot, state):
    q, v, a = state
    geared = set_up(load_problem(settings={"robot.rotor_inertia": 1.9, "robot.damping": 3})).robot
    extra = geared.inverse_dynamics(q, v, a) - robot.inverse_dynamics(q, v, a)
    assert extra == pytest.approx(np.r_[np.zeros(6), 1.9 * a[6:] + 3 * v[6:]], abs=1e-9)
    inertial = geared.inverse_dynamics(q, v, a) - geared.inverse_dynamics(q, v, 0 * a)
    assert geared.mass_matrix(q) @ a == pytest.approx(inertial, abs=1e-9)


def test_an_unknown_link_is_an_error_and_not_an_index(robot):
    with pytest.raises(KeyError):
        robot.link_frame("tail")
