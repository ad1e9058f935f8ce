"""The assembled model, loaded in pinocchio."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.assemble import CONTACT_LINKS
from exo3d.model.contact import GRAVITY, Sole
from exo3d.model.description import Description, Joint, Link
from exo3d.model.device import SIDES, Device
from exo3d.model.landmarks import leg_landmarks
from exo3d.model.passive import PassiveJoints
from exo3d.model.urdf_writer import urdf_text

BASE_COORDINATES = ("base_x", "base_y", "base_z", "base_yaw", "base_pitch", "base_roll")
X, Y, Z, YAW, PITCH, ROLL = range(6)
JOINTS = slice(6, None)
STICKING_SPEED = 0.02  # rad/s, over which dry friction builds up


@dataclass(frozen=True)
class Leg:
    """One leg's joints from hip to foot: their indices in `q`, and their roles."""

    coordinates: Indices
    roles: tuple[str, ...]

    def coordinate(self, role: str) -> int:
        return int(self.coordinates[self.roles.index(role)])


class Robot:
    """The device with its wearer, on a floating base.

    The coordinates `q` are the base's position (m), its Z-Y-X Euler angles, then the joints (rad); `v` and `a` are
    their plain time derivatives. Arrays over joints (torques, limits, signs) follow `joint_names`.
    A pivot that is `geared` to a joint has no coordinate of its own.
    """

    def __init__(self, description: Description, device: Device) -> None:
        self.description = description
        self.device = device
        self.sole = Sole(device.soles.length, device.soles.width)
        self.geared = {name: joint.mimic for name, joint in description.joints.items() if joint.mimic}
        floating = urdf_text(_on_floating_base(description), shapes=False)
        self.model = pin.buildModelFromXML(floating, mimic=bool(self.geared))
        self.joint_names: list[str] = [name for name in list(self.model.names)[1:] if name in device.joints]
        self.coordinate_names = [*BASE_COORDINATES, *self.joint_names]
        self.size = len(self.coordinate_names)
        self.mass = description.mass
        self.weight = self.mass * GRAVITY

        joints = [description.joints[name] for name in self.joint_names]
        self.lower, self.upper, self.max_torque, self.max_speed, self.damping, self.friction = (
            np.array([getattr(joint, key) for joint in joints])
            for key in ("lower", "upper", "effort", "velocity", "damping", "friction")
        )
        self.viscosity = np.r_[np.zeros(len(BASE_COORDINATES)), self.damping]  # that damping, over all coordinates
        settings = [device.joints[name] for name in self.joint_names]
        self.roles = [joint.role for joint in settings]
        self.driven = np.array([joint.passive is None for joint in settings])
        self.passive = PassiveJoints(description, device, self.joint_names)
        lines = [(None, None) if joint.passive else (joint.stall_torque, joint.no_load_speed) for joint in settings]
        self.stall_torque = np.array([stall or np.inf for stall, _ in lines])
        self.torque_slope = np.array([stall / speed if stall and speed else 0.0 for stall, speed in lines])
        self._has_lines = bool(self.torque_slope.any())
        self.signs = np.array([float(joint.sign) for joint in settings])
        # The anatomical angle for each radian of a joint's position.
        self.leverage = self.signs * [description.gearing(name) for name in self.joint_names]
        self.neutral = np.radians([joint.neutral_deg for joint in settings])
        nominal = [joint.nominal_torque or np.inf for joint in settings]
        self.nominal_torque = np.minimum(nominal, self.max_torque)
        self.model.armature[JOINTS] = [joint.rotor_inertia for joint in settings]
        self.model.gravity.linear = np.array([0.0, 0.0, -GRAVITY])

        self.legs = [self._leg(side) for side in SIDES]
        self.contact_frames = [self.link_frame(name) for name in CONTACT_LINKS]
        self.data = self.model.createData()

    def _leg(self, side: str) -> Leg:
        names = [joint.name for joint in self.description.chain(f"{side}_sole") if joint.name in self.device.joints]
        coordinates = np.array([self.coordinate_names.index(name) for name in names])
        return Leg(coordinates, tuple(self.device.joints[name].role for name in names))

    def link_frame(self, link: str) -> int:
        """The index of a link's frame in the pinocchio model."""
        if link not in self.description.links:
            raise KeyError(link)  # pinocchio would answer with an index past the end
        return int(self.model.getFrameId(link, pin.BODY))

    @cached_property
    def leg_length(self) -> float:
        """From hip to the sole's underside (m), standing straight. Lengths that suit the robot scale with it."""
        leg = leg_landmarks(self.description, self.device, "left")
        return float(leg.hip[2] - leg.sole.translation[2])

    def coordinates_with_role(self, role: str) -> Indices:
        """The indices in `q` of the joints that have `role`, the left leg's first."""
        return np.array([leg.coordinate(role) for leg in self.legs if role in leg.roles], dtype=int)

    def anatomical(self, q: Matrix, role: str) -> Matrix:
        """The left and right anatomical angles (..., 2) in rad of the joints with `role`, from coordinates (..., n)."""
        joints = self.coordinates_with_role(role) - len(BASE_COORDINATES)
        return self.leverage[joints] * (q[..., JOINTS][..., joints] - self.neutral[joints])

    def joint_ids(self, role: str) -> list[int]:
        """Pinocchio's numbers for the left and right joints with `role`."""
        return [self.model.getJointId(self.coordinate_names[index]) for index in self.coordinates_with_role(role)]

    def geared_positions(self, q: Matrix) -> dict[str, Vector]:
        """Each geared pivot's position (...) in rad, from coordinates (..., n)."""
        return {
            name: multiplier * q[..., self.coordinate_names.index(leader)] + offset
            for name, (leader, multiplier, offset) in self.geared.items()
        }

    def friction_torques(self, v: Matrix) -> Matrix:
        """What each joint (..., joints) loses to dry friction, at the velocities (..., n)."""
        return self.friction * np.tanh(v[..., JOINTS] / STICKING_SPEED)

    def torque_range(self, v: Vector) -> tuple[Vector, Vector]:
        """The least and most (N m) that each motor can give at the velocities (n,)."""
        most = self.max_torque
        if not self._has_lines:
            return -most, most
        lost = self.torque_slope * v[JOINTS]
        return np.clip(-self.stall_torque - lost, -most, most), np.clip(self.stall_torque - lost, -most, most)

    def torque_shares(self, torques: Matrix, v: Matrix) -> Matrix:
        """Of each motor's limit or line (..., joints), at the velocities (..., n). A passive joint has none to use."""
        of_line = np.abs(torques + self.torque_slope * v[..., JOINTS]) / self.stall_torque
        return np.maximum(np.abs(torques) / np.where(self.driven, self.max_torque, np.inf), of_line)

    def contact_placements(self, q: Vector) -> list[pin.SE3]:
        """The world frames of the left sole, right sole, seat and hands."""
        pin.forwardKinematics(self.model, self.data, q)
        return [pin.updateFramePlacement(self.model, self.data, frame).copy() for frame in self.contact_frames]

    def stance(self, q: Vector) -> Matrix:
        """The (x, y, yaw) of the left and right soles, (2, 3)."""
        soles = self.contact_placements(q)[:2]
        return np.array(
            [[*sole.translation[:2], np.arctan2(sole.rotation[1, 0], sole.rotation[0, 0])] for sole in soles]
        )

    def load_jacobian(self, q: Vector) -> Matrix:
        """The Jacobian (18, n) whose transpose turns the loads into generalised forces."""
        pin.computeJointJacobians(self.model, self.data, q)
        left, right, seat, hands = (
            pin.getFrameJacobian(self.model, self.data, frame, pin.LOCAL_WORLD_ALIGNED) for frame in self.contact_frames
        )
        return np.concatenate([left, right, seat[:3], hands[:3]])

    def inverse_dynamics(self, q: Matrix, v: Matrix, a: Matrix) -> Matrix:
        """The generalised forces that torques and loads must supply: eq. 1, with friction and springs; (..., n)."""
        rows = zip(*np.atleast_2d(q, v, a), strict=True)
        forces = np.reshape([pin.rnea(self.model, self.data, *row).copy() for row in rows], q.shape)
        forces[..., JOINTS] += self.damping * v[..., JOINTS] + self.friction_torques(v)
        if self.passive.act:
            forces[..., JOINTS] -= self.passive.torques(q[..., JOINTS], v[..., JOINTS])
        return forces

    def mass_matrix(self, q: Vector) -> Matrix:
        """D (n, n), rotor inertia included."""
        if self.geared:  # in its other convention, pinocchio adds to what the call before left
            return pin.crba(self.model, self.data, q, pin.Convention.WORLD).copy()
        return pin.crba(self.model, self.data, q).copy()

    def centre_of_mass(self, q: Vector) -> Vector:
        """In the world (m)."""
        return pin.centerOfMass(self.model, self.data, q, False).copy()


def _on_floating_base(description: Description) -> Description:
    """The description below six massless joints, so that every coordinate has a plain derivative."""
    floating = copy.copy(description)
    floating.links, floating.joints = dict(description.links), dict(description.joints)
    child = description.root
    for index in reversed(range(len(BASE_COORDINATES))):
        name = f"floating\u00a0{BASE_COORDINATES[index]}"  # no name read from a URDF has a no-break space
        kind, axis = ("prismatic", np.eye(3)[index]) if index < 3 else ("revolute", np.eye(3)[5 - index])
        floating.links[name] = Link(name)
        floating.joints[name] = Joint(name, kind, name, child, pin.SE3.Identity(), axis, -1e3, 1e3)
        child = name
    return floating
