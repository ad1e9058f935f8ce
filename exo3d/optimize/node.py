"""One instant of a motion, as symbols to write constraints and costs with."""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca

from exo3d.base.errors import InputError, suggest
from exo3d.model.contact import FEET, GRAVITY, HANDS, LOAD_SLICES, SEAT
from exo3d.model.robot import JOINTS, PITCH, STICKING_SPEED, Robot
from exo3d.model.symbolic import FrameMotion, SymbolicState


@dataclass(frozen=True)
class Rates:
    """Time derivatives over the interval that follows a node: of `a`, of `u` and of `loads`."""

    a: ca.SX
    u: ca.SX
    loads: ca.SX


@dataclass(frozen=True, eq=False)
class Node:
    """CasADi columns for one instant, in SI units, ordered as in `Motion`.

    `stance` (2, 3) holds each sole's x, y and yaw. `first_q` is `q` at the start of the node's domain.
    """

    robot: Robot
    q: ca.SX
    v: ca.SX
    a: ca.SX
    net_torque: ca.SX  # what the motors give beyond dry friction
    loads: ca.SX
    stance: ca.SX
    first_q: ca.SX
    rates: Rates
    chair_edge: ca.SX  # the middle of a solid chair's front edge
    anchor_x: ca.SX
    added_mass: ca.SX | float = 0.0  # kg, by which the wearer is heavier than in `robot`
    added_inertia: ca.SX | float = 0.0

    @cached_property
    def u(self) -> ca.SX:
        return self.net_torque + ca.sparsify(ca.DM(self.robot.friction * self.robot.driven)) * ca.tanh(
            self.v[JOINTS] / STICKING_SPEED
        )

    @cached_property
    def state(self) -> SymbolicState:
        return SymbolicState(self.robot.model, self.q, self.v, self.a, self.added_inertia)

    @property
    def weight(self) -> ca.SX | float:
        """Of the device and its wearer (N)."""
        return self.robot.weight + GRAVITY * self.added_mass

    @property
    def pitch(self) -> ca.SX:
        """Of the base; positive leans forwards."""
        return self.q[PITCH]

    @property
    def seat_force(self) -> ca.SX:
        return self.loads[SEAT]

    @property
    def hand_force(self) -> ca.SX:
        return self.loads[HANDS]

    @property
    def centre_of_mass(self) -> ca.SX:
        return self.state.centre_of_mass()

    def frame(self, link: str) -> FrameMotion:
        """Where a link of model.urdf is in the world, and how it moves."""
        if link not in self.robot.description.links:
            raise InputError(f"The model has no link '{link}'. {suggest(link, self.robot.description.links)}")
        return self.state.frame(self.robot.link_frame(link))

    def angles(self, role: str) -> ca.SX:
        """The left and right anatomical angles of the joints with `role`."""
        coordinates = self.robot.coordinates_with_role(role)
        return (self.q[coordinates.tolist()] - self.robot.neutral[coordinates - 6]) * self.robot.leverage[
            coordinates - 6
        ]

    def angle_rates(self, role: str) -> ca.SX:
        """The rates of those angles."""
        coordinates = self.robot.coordinates_with_role(role)
        return self.v[coordinates.tolist()] * self.robot.leverage[coordinates - 6]

    def signed(self, values: ca.SX, role: str) -> ca.SX:
        """The left and right entries of `v`, `a` or `u` for the joints with `role`, with flexion positive."""
        joints = self.robot.coordinates_with_role(role) - 6
        return values[(joints + values.numel() - len(self.robot.joint_names)).tolist()] * self.robot.signs[joints]

    def wrench_in_sole(self, foot: int) -> ca.SX:
        """The wrench on the left (0) or right (1) foot, in its sole's axes."""
        cos, sin = ca.cos(self.stance[foot, 2]), ca.sin(self.stance[foot, 2])
        turn = ca.blockcat([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        wrench = self.loads[FEET[foot]]
        return ca.vertcat(turn @ wrench[:3], turn @ wrench[3:])

    def sole_point(self, foot: int, x: float, y: float) -> ca.SX:
        """The floor's (x, y) under a point given in a sole's frame."""
        cos, sin = ca.cos(self.stance[foot, 2]), ca.sin(self.stance[foot, 2])
        return self.stance[foot, :2].T + ca.vertcat(cos * x - sin * y, sin * x + cos * y)

    @property
    def heels(self) -> ca.SX:
        """The x of the four heel corners."""
        corners = self.robot.sole.corners()[1:3]
        return ca.vertcat(*(self.sole_point(foot, *corner)[0] for foot in range(2) for corner in corners))

    @property
    def zmp(self) -> ca.SX:
        """The floor's (x, y) about which all loads, the hands' too, have no tipping moment (eqs. 13, 14)."""
        points = [ca.vertcat(self.stance[foot, :2].T, 0) for foot in range(2)]
        points += [self.frame(link).position for link in ("seat", "hands")]
        forces = [self.loads[columns][:3] for columns in LOAD_SLICES]
        moment: ca.SX = sum(map(ca.cross, points, forces)) + sum(self.loads[foot][3:] for foot in FEET)
        return ca.vertcat(-moment[1], moment[0]) / sum(force[2] for force in forces)
