"""The unknowns of one node and the physics that binds them. Nothing here depends on the mesh."""

import copy
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import casadi as ca
import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.constrained import FEET_ROWS, free_coordinates, independent_contacts
from exo3d.model.contact import LOAD_SLICES
from exo3d.model.postures import bent_posture, can_place_feet, natural_stance
from exo3d.model.robot import JOINTS
from exo3d.motion.motion import Sample
from exo3d.motion.setup import Setup
from exo3d.optimize.kernel import Kernel, fastest
from exo3d.optimize.node import Node, Rates
from exo3d.optimize.passive import passive_torques
from exo3d.optimize.symmetry import reduction_for
from exo3d.optimize.terms import Constraint, Cost

_MOST_KERNELS = 400
_SPREADING = np.array([[[0, 1, 0], [0, -1, 0]], [[0, 0, 1], [0, 0, -1]]])  # what each stance unknown does to the soles


@dataclass(frozen=True)
class ContactMode:
    """What one set of contacts leaves of the motion."""

    rows: Indices  # independent rows of the load Jacobian
    free: Indices  # coordinates that are integrated
    dependent: Matrix  # (n, len(rows)): directions in q that follow from the contacts


class Formulation:
    """Symbols for a node's unknowns and their neighbours, all scaled to about one.

    Only the free coordinates are integrated. The rest follow from the contacts at each node, so that no equality
    repeats another and the feet cannot drift. The torques are net of dry friction, whose corner would stall IPOPT.
    """

    def __init__(
        self, setup: Setup, elastic: int = 0, shared: bool = False, per_kilogram: Matrix | None = None
    ) -> None:
        """A `shared` one serves several setups. `per_kilogram` is what a kilogram of wearer adds to the inertias."""
        self.setup, robot, self._shared, self.force_unit = setup, setup.robot, shared, setup.robot.weight
        self.reduction = reduction = reduction_for(robot, setup.problem.solver.symmetry)
        self.natural_stance = natural_stance(robot)
        self.modes = {seated: self._contact_mode(seated) for seated in (False, True)}
        self.torque_unit = 0.1 * robot.weight * robot.leg_length
        wrench_units = [robot.weight] * 3 + [self.torque_unit] * 3
        load_units = np.array([*wrench_units, *wrench_units, *[robot.weight] * 3, *[0.1 * robot.weight] * 3])
        coordinates = reduction.coordinates
        self._maps = [*[coordinates] * 3, reduction.torques * self.torque_unit, reduction.loads * load_units[:, None]]
        self.load_map = self._maps[-1]
        ends = np.cumsum([matrix.shape[1] for matrix in self._maps])
        self.node_size = int(ends[-1])
        self.q_columns, self.v_columns, self.a_columns, self.u_columns, self.load_columns = self._columns = np.split(
            np.arange(self.node_size), ends[:-1]
        )

        here, following, first = (ca.SX.sym(name, self.node_size) for name in ("here", "following", "first"))
        self.duration, self.peak_hand_force_squared = ca.SX.sym("duration"), ca.SX.sym("peak")
        placement, self.seat = ca.SX.sym("placement", 2), ca.SX.sym("seat", 2)
        scene = ca.SX.sym("scene", 2)  # the x of a solid chair's front edge, and of the anchors
        self.give = ca.SX.sym("give", elastic)  # of each limit that a diagnosis has made elastic
        self.variables = ca.vertcat(
            here, following, first, self.duration, self.seat, placement, scene, self.peak_hand_force_squared, self.give
        )
        self.interval_share, self.quadrature_share = ca.SX.sym("interval"), ca.SX.sym("quadrature")
        self._chair_height, added_mass = ca.SX.sym("chair_height"), ca.SX.sym("added_mass")
        self.parameters = ca.vertcat(self.interval_share, self.quadrature_share, self._chair_height, added_mass)
        self.here, self._given = here, ca.vertcat(self.seat, placement, self._chair_height, added_mass)
        self.step = self.duration * self.interval_share

        now, self.following = self._expanded(here), self._expanded(following)
        rates = Rates(
            *((after - before) / self.step for before, after in zip(now[2:], self.following[2:], strict=True))
        )
        stance = self.natural_stance + _SPREADING[0] * placement[0] + _SPREADING[1] * placement[1]
        added = () if per_kilogram is None else (added_mass, added_mass * ca.DM(per_kilogram))
        self.node = Node(
            robot,
            *now,
            stance,
            self._expanded(first).q,
            rates,
            ca.vertcat(scene[0], 0, self._chair_height),
            scene[1],
            *added,
        )
        self._row_functions: dict[Hashable, ca.Function] = {}
        self._cache: dict[Hashable, Kernel] = {}

    def applied_to(self, setup: Setup) -> "Formulation":
        """The same symbols and kernels, for another setup of the family."""
        applied = copy.copy(self)
        applied.setup = setup
        return applied

    @property
    def data_values(self) -> Vector:
        """The setup's chair height and added mass, which end every kernel's parameters."""
        return np.array([self.setup.problem.chair.height, self.setup.robot.mass - self.node.robot.mass])

    def key_of(self, term: Constraint | Cost) -> Hashable:
        """What tells a term's kernel from the others'. In a shared formulation, terms of one name are one function."""
        size = term.scale if isinstance(term, Constraint) else term.weight
        return (type(term).__name__, term.name, term.domain, term.at, size, term.variant) if self._shared else term

    def row_function(self, key: Hashable, build: Callable[[], list[ca.SX]]) -> ca.Function:
        """Dense outputs of a node's unknowns, and of its seat point, the placement and `data_values`; built once."""
        if key not in self._row_functions:
            function = ca.Function("row", [self.here, self._given], [*map(ca.densify, build())], {"cse": True})
            self._row_functions[key] = fastest(function, self.setup.problem.solver.compile)
        return self._row_functions[key]

    def _contact_mode(self, seated: bool) -> ContactMode:
        robot, directions = self.setup.robot, self.reduction.coordinates
        jacobian = robot.load_jacobian(bent_posture(robot, 1.0)) @ directions
        rows = independent_contacts(jacobian, seated)
        free = free_coordinates(jacobian[rows], directions)
        return ContactMode(rows, free, directions[:, ~directions[free].any(axis=0)])

    def _expanded(self, unknowns: ca.SX) -> Sample:
        q, *rest = (
            ca.densify(ca.sparsify(ca.DM(matrix)) @ unknowns[columns.tolist()])
            for matrix, columns in zip(self._maps, self._columns, strict=True)
        )
        return Sample(q + self.reduction.offset, *rest)

    def pack(self, rows: Sample) -> Matrix:
        """The nearest unknowns (nodes, node_size) to full rows."""
        net_torque = rows.u - self._against_friction(rows.v)
        values = (rows.q - self.reduction.offset, rows.v, rows.a, net_torque, rows.loads)
        return np.hstack([value @ np.linalg.pinv(matrix).T for value, matrix in zip(values, self._maps, strict=True)])

    def unpack(self, unknowns: Matrix) -> Sample:
        """The full rows of unknowns (nodes, node_size)."""
        q, v, a, net_torque, loads = (
            unknowns[:, columns] @ matrix.T for matrix, columns in zip(self._maps, self._columns, strict=True)
        )
        return Sample(q + self.reduction.offset, v, a, net_torque + self._against_friction(v), loads)

    def _against_friction(self, v: Matrix) -> Matrix:
        return self.setup.robot.friction_torques(v) * self.setup.robot.driven

    def columns_of_load(self, load: slice) -> Indices:
        """Which of a node's unknowns make up one of the loads."""
        return self.load_columns[self.reduction.loads[load].any(axis=0)]

    def stance(self, placement: Vector) -> Matrix:
        """The soles' (x, y, yaw), from how far each is moved outwards (m) and turned out (rad)."""
        return self.natural_stance + np.tensordot(placement, _SPREADING, 1)

    def placement(self, stance: Matrix) -> Vector:
        """The inverse of `stance`."""
        return np.tensordot(_SPREADING, stance - self.natural_stance) / 2

    def placement_bounds(self) -> tuple[Vector, Vector]:
        if not can_place_feet(self.setup.robot):
            return np.zeros(2), np.zeros(2)
        narrowest, widest = (np.array(self.setup.stance_width) + np.diff(self.natural_stance[:, 1])) / 2
        inmost, outmost = np.radians(self.setup.problem.limits.toe_out_deg)
        return np.array([narrowest, inmost]), np.array([widest, outmost])

    def kernel(self, key: Hashable, build: Callable[[], ca.SX | Kernel]) -> Kernel:
        """The kernel of an expression in this formulation's symbols, built once for each `key`."""
        if key not in self._cache:
            if len(self._cache) > _MOST_KERNELS:  # each chair can bring other points of the device near it
                self._cache.clear()
            built = build()
            self._cache[key] = (
                built
                if isinstance(built, Kernel)
                else Kernel(built, self.variables, self.parameters, self.setup.problem.solver.compile)
            )
        return self._cache[key]

    def equations_of_motion(self) -> ca.SX:
        """The residuals of eq. 1, in N and N m."""
        node, robot = self.node, self.setup.robot
        loads = {frame: node.loads[columns] for frame, columns in zip(robot.contact_frames, LOAD_SLICES, strict=True)}
        # In the sagittal equations that a full mirror leaves, the right leg only doubles the left.
        left, right = (robot.model.getJointId(robot.coordinate_names[leg.coordinates[0]]) for leg in robot.legs)
        mirrored = len(self.reduction.equations) < robot.size
        residual = node.state.inverse_dynamics(loads, {left: 2, right: 0} if mirrored else None)
        residual[JOINTS] += robot.damping * node.v[JOINTS] - node.net_torque
        if not robot.driven.all():
            residual[JOINTS] -= passive_torques(node)
        return residual[self.reduction.equations.tolist()]

    def contact_errors(self, rows: Indices) -> ca.SX:
        """The errors in position, then velocity, then acceleration of some rows of the contacts (eq. 2)."""
        node = self.node
        position, velocity, acceleration = [], [], []
        for foot, link in enumerate(("left_sole", "right_sole")):
            sole, (x, y, yaw) = node.frame(link), ca.horzsplit(node.stance[foot, :])
            turn = ca.cos(yaw) * sole.rotation[1, 0] - ca.sin(yaw) * sole.rotation[0, 0]
            position += [sole.position - ca.vertcat(x, y, 0), -sole.rotation[1, 2], sole.rotation[0, 2], turn]
            velocity += [sole.linear_velocity, sole.angular_velocity]
            acceleration += [sole.linear_acceleration, sole.angular_acceleration]
        if rows.max() >= FEET_ROWS:
            seat = node.frame("seat")
            position.append(seat.position - ca.vertcat(self.seat, self._chair_height))
            velocity.append(seat.linear_velocity)
            acceleration.append(seat.linear_acceleration)
        return ca.vertcat(*(ca.vertcat(*level)[rows.tolist()] for level in (position, velocity, acceleration)))

    def integration_errors(self, seated: bool) -> ca.SX:
        """Zero when the free coordinates reach the following node under an acceleration that is linear in time."""
        now, then, step = self.node, self.following, self.step
        position = now.q + step * now.v + step**2 * (2 * now.a + then.a) / 6 - then.q
        velocity = now.v + step * (now.a + then.a) / 2 - then.v
        free = self.modes[seated].free.tolist()
        return ca.vertcat(position[free], velocity[free])
