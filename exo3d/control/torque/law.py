"""The QP of one instant: torques that give the outputs their accelerations within the limits (eqs. 33, 34, 44).

Its unknowns are the torques, the loads and a slack on the accelerations, bound together by the equations of motion.
Those equalities are eliminated by a QR factorisation, which leaves the solver the nearest point of a polyhedron.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.reference.guide import Reference
from exo3d.control.settings import ControllerSettings
from exo3d.control.torque.active_set import ExactNearestPoint
from exo3d.control.torque.limits import SEAT_UP, Limits
from exo3d.control.torque.qp import NearestPoint
from exo3d.control.torque.tracking import Tracking
from exo3d.model.constrained import FEET_ROWS, SEATED_ROWS
from exo3d.model.contact import SEAT
from exo3d.model.dynamics import Dynamics
from exo3d.model.robot import JOINTS
from exo3d.motion.setup import Setup
from exo3d.motion.support import Support

_SLACK = 0.015  # m/s2 of the whole mass; small beside the loads' scales, so that it acts only when a limit binds
_SEAT_SCALE_AT_SEAT_OFF = 0.01
_RANK_DAMPING = 0.015
_NO_SLACK, _SLACKS = np.zeros(6), np.eye(6)
_UNCOSTED = 1e4
_YIELDS = (1.5, 5.0, np.inf)  # m/s2


class Demand(NamedTuple):
    """What one instant asks of the QP."""

    tracking: Tracking
    reference: Reference
    disturbance: Vector | float  # generalised forces that the model lacks


class Answer(NamedTuple):
    """The torques, and the loads that they count on. If not `solved`, they ignore every limit but the torques'."""

    torques: Vector
    loads: Vector
    solved: bool
    acceleration: Vector | None = None  # that they should give


class TorqueLaw:
    """The QP for one robot and controller. Its only memory is the warm start."""

    def __init__(self, setup: Setup, support: Support, settings: ControllerSettings) -> None:
        robot = self._robot = setup.robot
        self._limits, self._costs_loads = Limits(setup, support, settings.limits), settings.qp.cost == "loads"
        joints = len(robot.joint_names)
        self._torques, self._loads, self._slack = slice(joints), slice(joints, joints + 18), slice(joints + 18, None)

        # The cost is the squared distance from the references, each in units of its scale. A scale of 0 holds it.
        force, torque = robot.weight, 0.1 * robot.weight * robot.leg_length
        if self._costs_loads:
            foot = force * np.array(
                [0.03, 0.03, 0.1, *(0.03 * np.array([robot.sole.width, robot.sole.length, robot.sole.width]))]
            )
            loads, slack = [*foot, *foot, *foot[:3], 0, 0, 0], _SLACK * np.sqrt(robot.mass)
        else:
            hands = torque / np.sqrt(settings.qp.hand_weight)
            loads, slack = [*[_UNCOSTED * torque] * 15, hands, hands, hands], 0.0
        self._scales = np.array([*torque * robot.driven, *loads, *(slack + _NO_SLACK)])
        self._seat = slice(joints + SEAT.start, joints + SEAT.stop)
        self._unit = np.eye(robot.size, order="F")
        self._effects = np.zeros((len(self._scales), robot.size))  # the generalised forces of each unknown
        self._effects[self._torques, JOINTS] = np.eye(joints)
        shape, qp = (self._limits.size, len(self._scales) - robot.size), settings.qp
        exact = qp.solver == "active_set"
        self.qp = ExactNearestPoint(qp.max_iterations) if exact else NearestPoint(*shape, qp.max_iterations, qp.retry)

    def solve(self, q: Vector, v: Vector, dynamics: Dynamics, demand: Demand) -> Answer:
        (tracking, asked, disturbance), effects, size = demand, self._effects, self._robot.size
        a, directions = self._accelerations(dynamics, tracking, asked.stage.loose)
        effects[self._loads], effects[self._slack] = dynamics.jacobian, directions.T.dot(dynamics.mass)
        scales, reference = self._scales_for(asked), np.concatenate((asked.torques, asked.loads, _NO_SLACK))
        missing = dynamics.mass.dot(a) + dynamics.bias - disturbance - reference.dot(effects)
        equations = effects * scales[:, None]
        if self._costs_loads and not len(asked.stage.loose):
            least = equations.dot(lapack.dposv(equations.T.dot(equations), missing)[1])
        else:  # an uncosted unknown makes the normal equations too ill-conditioned
            least = lapack.dgels(equations, np.concatenate((missing, np.zeros(len(scales) - size))), trans="T")[1]
        x = reference + scales * least
        torques, loads, given = x[self._torques], x[self._loads], a - directions.dot(x[self._slack])
        room, rows = self._limits.room(q, v, dynamics, asked, torques, loads, given)
        if room[room.argmin()] >= 0:  # no limit binds, so this is the optimum already
            return Answer(torques + 0.0, loads, True, given)

        basis = np.zeros((len(scales), len(scales)), order="F")
        basis[:, :size], reflections, *_ = lapack.dgeqrf(equations)
        basis = scales[:, None] * lapack.dorgqr(basis, reflections, overwrite_a=True)[0][:, size:]
        changes = basis[self._torques], basis[self._loads], -directions.dot(basis[self._slack])
        if (step := self._nearest(self._limits.changes(dynamics, rows, *changes), room)) is not None:
            x = x + basis.dot(step)
        elif not np.isfinite(x).all():
            x = reference
        torques = np.clip(x[self._torques], *self._robot.torque_range(v)) + 0.0
        return Answer(torques, x[self._loads], step is not None, a - directions.dot(x[self._slack]))

    def _nearest(self, limits: Matrix, room: Vector) -> Vector | None:
        """Flat feet come before a soft landing, so its row yields until there is an answer."""
        step = self.qp.solve(limits, room)
        for yielded in _YIELDS:
            if step is None and room[-1] < np.inf:
                step = self.qp.solve(limits, np.append(room[:-1], room[-1] + yielded))
        return step

    def _accelerations(self, dynamics: Dynamics, tracking: Tracking, loose: Matrix) -> tuple[Vector, Matrix]:
        """The acceleration that the contacts and outputs ask for, and 6 columns for what the contacts leave free.

        The columns are orthonormal in the inertia's metric, so slack costs the same whatever the outputs' units.
        The first are for the `loose` coordinates, and leave the outputs alone.
        """
        contacts, outputs = len(tracking.contact_jacobian), len(tracking.error)
        free = min(len(loose) + outputs, len(_NO_SLACK))
        wanted = self._unit[:, -free - 1 :].copy("F")
        wanted[:, 0] = np.concatenate(
            (tracking.contact_acceleration, _NO_SLACK[: len(loose)], tracking.output_acceleration)
        )
        rows = np.concatenate((tracking.contact_jacobian, loose, tracking.output_jacobian))
        if contacts in (FEET_ROWS, SEATED_ROWS):
            found = lapack.dgesv(rows, wanted)[2]
        else:  # legs with few joints pass through poses, such as upright without hip yaw, where the contacts lose rank
            damping = np.diag(_RANK_DAMPING**2 * (np.arange(len(rows)) < contacts))
            found = rows.T @ lapack.dposv(rows @ rows.T + damping, wanted)[1]
        motions = found[:, 1:]
        factor = lapack.dpotrf(motions.T.dot(dynamics.mass).dot(motions))[0]
        directions = motions.dot(lapack.dtrtri(factor)[0])
        return found[:, 0], directions if free == len(_NO_SLACK) else directions.dot(_SLACKS[:free])

    def _scales_for(self, asked: Reference) -> Vector:
        scales, stage = self._scales.copy(), asked.stage
        if len(stage.loose):
            scales[self._slack][: len(stage.loose)] = _UNCOSTED
        if not stage.seated:
            scales[self._seat] = 0
        elif self._costs_loads:  # as seat-off nears, the seat stops being a cheap way out
            scales[self._seat] *= _SEAT_SCALE_AT_SEAT_OFF + 2 * asked.loads.item(SEAT_UP) / self._robot.weight
        return scales
