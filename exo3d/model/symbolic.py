"""Kinematics and inverse dynamics as CasADi expressions, built from any pinocchio tree of one-axis joints."""

from dataclasses import dataclass
from typing import NamedTuple

import casadi as ca
import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix
from exo3d.base.errors import InputError

_TENSOR = [4, 5, 7, 5, 6, 8, 7, 8, 9]
_PROBE = 0.5  # rad or m


@dataclass(frozen=True)
class FrameMotion:
    """A frame's placement in the world, and its velocities and classical accelerations in world axes."""

    position: ca.SX
    rotation: ca.SX
    linear_velocity: ca.SX
    angular_velocity: ca.SX
    linear_acceleration: ca.SX
    angular_acceleration: ca.SX


@dataclass(frozen=True)
class _Body:
    """A joint's frame: where it is in its parent and the world, and how it moves, in its own axes."""

    rotation_in_parent: ca.SX
    position_in_parent: ca.SX
    rotation: ca.SX
    position: ca.SX
    linear_velocity: ca.SX
    angular_velocity: ca.SX
    linear_acceleration: ca.SX
    angular_acceleration: ca.SX

    def point_velocity(self, point: ca.SX) -> ca.SX:
        return self.linear_velocity + ca.cross(self.angular_velocity, point)

    def point_acceleration(self, point: ca.SX) -> ca.SX:
        centripetal = ca.cross(self.angular_velocity, ca.cross(self.angular_velocity, point))
        return self.linear_acceleration + ca.cross(self.angular_acceleration, point) + centripetal


class _Joint(NamedTuple):
    placement: pin.SE3  # in its parent, at zero
    axis: Matrix  # its unit twist (linear, angular) in its own frame
    ratio: float  # its travel for each unit of its coordinate


class SymbolicState:
    """The model at symbolic coordinates `q`, velocities `v` and accelerations `a`, each (n, 1).

    `added` changes its `inertial_parameters`.
    """

    def __init__(self, model: pin.Model, q: ca.SX, v: ca.SX, a: ca.SX, added: ca.SX | float = 0.0) -> None:
        self._model, self._a, self._inertias = model, a, _constant(inertial_parameters(model)) + added
        self._joints = _joints(model)
        still = ca.SX.zeros(3)
        self._bodies = [_Body(ca.SX.eye(3), still, ca.SX.eye(3), still, still, still, still, still)]
        for joint in range(1, model.njoints):
            index, ratio = model.idx_vs[joint], self._joints[joint].ratio
            self._bodies.append(self._moved(joint, ratio * q[index], ratio * v[index], ratio * a[index]))

    def _moved(self, joint: int, position: ca.SX, velocity: ca.SX, acceleration: ca.SX) -> _Body:
        parent, (placement, axis, _) = self._bodies[self._model.parents[joint]], self._joints[joint]
        slide, turn = (_constant(part) for part in np.split(axis, 2))
        rotation = _constant(placement.rotation) @ _rotation_about(axis[3:], position)
        offset = _constant(placement.translation) + _constant(placement.rotation) @ slide * position
        carried_spin = rotation.T @ parent.angular_velocity
        return _Body(
            rotation,
            offset,
            parent.rotation @ rotation,
            parent.position + parent.rotation @ offset,
            rotation.T @ parent.point_velocity(offset) + slide * velocity,
            carried_spin + turn * velocity,
            rotation.T @ parent.point_acceleration(offset)
            + slide * acceleration
            + 2 * ca.cross(carried_spin, slide * velocity),
            rotation.T @ parent.angular_acceleration + turn * acceleration + ca.cross(carried_spin, turn * velocity),
        )

    def frame(self, frame_index: int) -> FrameMotion:
        """The motion of one of the model's frames."""
        frame = self._model.frames[frame_index]
        body, offset = self._bodies[frame.parentJoint], _constant(frame.placement.translation)
        return FrameMotion(
            body.position + body.rotation @ offset,
            body.rotation @ _constant(frame.placement.rotation),
            body.rotation @ body.point_velocity(offset),
            body.rotation @ body.angular_velocity,
            body.rotation @ body.point_acceleration(offset),
            body.rotation @ body.angular_acceleration,
        )

    def centre_of_mass(self) -> ca.SX:
        """Of the moving bodies, in the world."""
        pairs = list(zip(self._bodies, ca.horzsplit(self._inertias.T), strict=True))[1:]
        moment = sum(inertia[0] * body.position + body.rotation @ inertia[1:4] for body, inertia in pairs)
        return moment / sum(inertia[0] for _, inertia in pairs)

    def inverse_dynamics(self, loads: dict[int, ca.SX], counted: dict[int, float] | None = None) -> ca.SX:
        """D a + C v + G - J' loads, by recursive Newton-Euler, rotor inertia included.

        `loads` maps a frame's index to a force (3) or wrench (6) on it, in world axes, about its origin.
        `counted` says how many times the subtree of a joint acts on its parent, where that is not once.
        """
        model, gravity = self._model, _constant(self._model.gravity.linear)
        forces, moments = [], []
        for body, inertia in zip(self._bodies, ca.horzsplit(self._inertias.T), strict=True):
            first_moment, tensor = inertia[1:4], ca.reshape(inertia[_TENSOR], 3, 3)
            spin, spin_rate = body.angular_velocity, body.angular_acceleration
            felt = body.linear_acceleration - body.rotation.T @ gravity
            swing = ca.cross(spin_rate, first_moment) + ca.cross(spin, ca.cross(spin, first_moment))
            forces.append(inertia[0] * felt + swing)
            moments.append(tensor @ spin_rate + ca.cross(spin, tensor @ spin) + ca.cross(first_moment, felt))
        for frame_index, load in loads.items():
            frame = model.frames[frame_index]
            into_body = self._bodies[frame.parentJoint].rotation.T
            force = into_body @ load[:3]
            forces[frame.parentJoint] -= force
            moments[frame.parentJoint] -= ca.cross(_constant(frame.placement.translation), force)
            if load.numel() == 6:
                moments[frame.parentJoint] -= into_body @ load[3:]

        generalised = _constant(model.armature) * self._a
        for joint in range(model.njoints - 1, 0, -1):
            body, parent = self._bodies[joint], model.parents[joint]
            wrench = ca.vertcat(forces[joint], moments[joint])
            generalised[model.idx_vs[joint]] += ca.dot(
                _constant(self._joints[joint].axis * self._joints[joint].ratio), wrench
            )
            times = (counted or {}).get(joint, 1)
            force = times * (body.rotation_in_parent @ forces[joint])
            forces[parent] += force
            moments[parent] += times * (body.rotation_in_parent @ moments[joint]) + ca.cross(
                body.position_in_parent, force
            )
        return generalised


def inertial_parameters(model: pin.Model) -> Matrix:
    """For each body: its mass, first moment, and inertia about its joint (xx, xy, yy, xz, yz, zz). They add up."""
    return np.array([inertia.toDynamicParameters() for inertia in model.inertias])


def _constant(array: Matrix) -> ca.SX:
    # Rounding dust from URDF angles would otherwise stop CasADi from dropping products with zero.
    return ca.SX(ca.DM(np.where(np.abs(array) < 1e-14, 0.0, array)))


def _joints(model: pin.Model) -> dict[int, _Joint]:
    """Read from the model's own kinematics, so that a pivot which mimics another needs no case of its own."""
    for joint in range(1, model.njoints):
        if max(model.nqs[joint], model.nvs[joint]) > 1:
            raise InputError(f"Joint '{model.names[joint]}' has more than one coordinate. Use revolute or prismatic.")
    at_zero, moved, found = model.createData(), model.createData(), {}
    pin.forwardKinematics(model, at_zero, np.zeros(model.nq))
    pin.forwardKinematics(model, moved, np.full(model.nq, _PROBE))
    for joint in range(1, model.njoints):
        twist = pin.log6(at_zero.liMi[joint].actInv(moved.liMi[joint])).vector / _PROBE
        ratio = round(float(np.linalg.norm(twist)), 12)
        found[joint] = _Joint(at_zero.liMi[joint].copy(), np.round(twist / (ratio or 1), 13), ratio)
    return found


def _rotation_about(axis: Matrix, angle: ca.SX) -> ca.SX:
    if not axis.any():
        return ca.SX.eye(3)
    along = np.outer(axis, axis)
    return _constant(along) + _constant(np.eye(3) - along) * ca.cos(angle) + _constant(pin.skew(axis)) * ca.sin(angle)
