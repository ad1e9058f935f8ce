"""The CasADi expressions against pinocchio's own algorithms."""

import casadi as ca
import numpy as np
import pinocchio as pin
import pytest

from exo3d import InputError
from exo3d.model.symbolic import SymbolicState

WORLD_AXES = pin.LOCAL_WORLD_ALIGNED


def random_placement(random):
    return pin.SE3(pin.exp3(random.normal(size=3)), random.uniform(-0.5, 0.5, 3))


def random_tree(random):
    """A branching tree with every kind of one-axis joint, rotor inertia, slanted gravity and four frames."""
    axes = random.normal(size=(4, 3))
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    joints = [
        *(getattr(pin, f"JointModel{kind}{axis}")() for kind in "RP" for axis in "XYZ"),
        *(pin.JointModelRevoluteUnaligned(*axis) for axis in axes[:2]),
        *(pin.JointModelPrismaticUnaligned(*axis) for axis in axes[2:]),
    ]
    model, branch = pin.Model(), [0]
    for index in random.permutation(len(joints)):
        if random.random() < 0.3:  # pinocchio wants depth-first order, so a new branch leaves the current one
            branch = branch[: random.integers(1, len(branch) + 1)]
        branch.append(model.addJoint(branch[-1], joints[index], random_placement(random), f"joint {index}"))
        box = pin.Inertia.FromBox(*random.uniform(0.1, 2, 4))
        model.appendBodyToJoint(branch[-1], box, random_placement(random))
    model.armature[:] = random.uniform(0, 2, model.nv)
    model.gravity.linear = random.normal(size=3) * 5
    frames = [
        model.addFrame(pin.Frame(f"frame {joint}", int(joint), 0, random_placement(random), pin.OP_FRAME))
        for joint in random.choice(np.arange(1, model.njoints), 4, replace=False)
    ]
    return model, frames


@pytest.mark.parametrize("tree", ["atalante", *range(8)])
def test_kinematics_and_dynamics_match_pinocchio(robot, tree):
    random = np.random.default_rng(99 if tree == "atalante" else tree)
    model, frames = (robot.model, robot.contact_frames) if tree == "atalante" else random_tree(random)
    coordinates = [ca.SX.sym(name, model.nv) for name in "qva"]
    loads = [ca.SX.sym("load", size) for size in (6, 6, 3, 3)]
    symbolic = SymbolicState(model, *coordinates)
    outputs = [symbolic.inverse_dynamics(dict(zip(frames, loads, strict=True))), symbolic.centre_of_mass()]
    outputs += [quantity for frame in frames for quantity in vars(symbolic.frame(frame)).values()]
    evaluate = ca.Function("model", [*coordinates, *loads], outputs)

    for _ in range(10):
        state = random.uniform(-3, 3, (3, model.nv))
        values = [random.uniform(-500, 500, load.numel()) for load in loads]
        for actual, expected in zip(
            evaluate(*state, *values), from_pinocchio(model, frames, *state, values), strict=True
        ):
            np.testing.assert_allclose(actual.full().squeeze(), expected, rtol=0, atol=1e-9)


def from_pinocchio(model, frames, q, v, a, loads):
    data = model.createData()
    forces = pin.rnea(model, data, q, v, a).copy()
    for frame, load in zip(frames, loads, strict=True):
        forces -= pin.computeFrameJacobian(model, data, q, frame, WORLD_AXES)[: len(load)].T @ load
    yield forces
    yield pin.centerOfMass(model, data, q).copy()
    pin.forwardKinematics(model, data, q, v, a)
    pin.updateFramePlacements(model, data)
    for frame in frames:
        velocity = pin.getFrameVelocity(model, data, frame, WORLD_AXES)
        acceleration = pin.getFrameClassicalAcceleration(model, data, frame, WORLD_AXES)
        yield from (data.oMf[frame].translation, data.oMf[frame].rotation)
        yield from (velocity.linear, velocity.angular, acceleration.linear, acceleration.angular)


def test_a_joint_with_several_coordinates_is_refused():
    model = pin.Model()
    model.addJoint(0, pin.JointModelSpherical(), pin.SE3.Identity(), "ball")
    with pytest.raises(InputError, match="'ball' has more than one coordinate"):
        SymbolicState(model, ca.SX.sym("q", 4), ca.SX.sym("v", 3), ca.SX.sym("a", 3))
