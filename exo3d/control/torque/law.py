"""The QP of one instant: torques that give the outputs their accelerations within the limits (eqs. 33, 34, 44).

Its unknowns are the torques, the loads and a slack on the accelerations, bound together by the equations of motion.
Those equalities are eliminated by a QR factorisation, which leaves OSQP the nearest point of a polyhedron.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.reference.guide import Reference
from exo3d.control.settings import ControllerSettings
from exo3d.control.torque.active_set import ExactNearestPoint
from exo3d.control.torque.contact_limits import ContactLimits
from exo3d.control.torque.qp import NearestPoint
from exo3d.control.torque.tracking import Tracking
from exo3d.model.constrained import FEET_ROWS, SEATED_ROWS
from exo3d.model.contact import SEAT
from exo3d.model.dynamics import Dynamics
from exo3d.model.robot import JOINTS
from exo3d.motion.setup import Setup
from exo3d.motion.support import Support

_BRAKING = 30.0  # rad/s: a joint may near its limit no faster than a critically damped spring of this frequency
_SLACK = 0.015  # m/s2 of the whole mass; small beside the loads' scales, so that it acts only when a limit binds
_SEAT_SCALE_AT_SEAT_OFF = 0.01
_RANK_DAMPING = 0.015
_NO_SLACK = np.zeros(6)
_UNCOSTED = 1e4
_YIELDS = (1.5, 5.0, np.inf)  # m/s2
_SEAT_UP = FEET_ROWS + 2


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
        self._settings, self._contacts = settings, ContactLimits(setup, support, settings.limits)
        joints = len(robot.joint_names)
        self._loads, self._slack = slice(joints, joints + 18), slice(joints + 18, None)
        self._rising, self._falling = slice(2 * joints, 3 * joints), slice(3 * joints, 4 * joints)
        self._contact_rows = slice(4 * joints, -1)  # the last row is for a soft landing
        margin = np.radians(settings.limits.joint_margin_deg)
        # A passive joint is left to its stop, or to the end of its range.
        self._lower, self._upper = np.where(
            robot.driven, [robot.lower + margin, robot.upper - margin], [[-np.inf], [np.inf]]
        )

        # The cost is the squared distance from the references, each in units of its scale. A scale of 0 holds it.
        force, torque = robot.weight, 0.1 * robot.weight * robot.leg_length
        if settings.qp.cost == "loads":
            foot = force * np.array(
                [0.03, 0.03, 0.1, *(0.03 * np.array([robot.sole.width, robot.sole.length, robot.sole.width]))]
            )
            loads, slack = [*foot, *foot, *foot[:3], 0, 0, 0], _SLACK * np.sqrt(robot.mass)
        else:
            hands = torque / np.sqrt(settings.qp.hand_weight)
            loads, slack = [*[_UNCOSTED * torque] * 15, hands, hands, hands], 0.0
        self._scales = np.array([*torque * robot.driven, *loads, *(slack + _NO_SLACK)])
        self._unit = np.eye(robot.size)
        self._equations = np.zeros((robot.size, len(self._scales)))
        self._equations[JOINTS, :joints] = np.eye(joints)
        self._limits = np.zeros((4 * joints + self._contacts.size + 1, len(self._scales)))
        self._limits[: 2 * joints, :joints] = np.vstack([np.eye(joints), -np.eye(joints)])
        self._bounds = np.zeros(len(self._limits))
        shape, qp = (len(self._limits), len(self._scales) - robot.size), settings.qp
        exact = qp.solver == "active_set"
        self.qp = ExactNearestPoint(qp.max_iterations) if exact else NearestPoint(*shape, qp.max_iterations, qp.retry)

    def solve(self, q: Vector, v: Vector, dynamics: Dynamics, demand: Demand) -> Answer:
        size, (least, most) = self._robot.size, self._robot.torque_range(v)
        self._bounds[: len(most)], self._bounds[len(most) : 2 * len(most)] = most, -least
        a, directions = self._accelerations(dynamics, demand.tracking, demand.reference.stage.loose)
        self._equations[:, self._loads] = dynamics.jacobian.T
        self._equations[:, self._slack] = -dynamics.mass @ directions
        asked = demand.reference
        self._set_limits(q, v, a, directions, asked)
        self._limits[-1, self._slack] = -dynamics.jacobian[_SEAT_UP] @ directions
        self._bounds[-1] = dynamics.jacobian[_SEAT_UP] @ a + dynamics.drift[_SEAT_UP] - asked.least_seat_acceleration
        scales, reference = self._scales_for(asked), np.concatenate([asked.torques, asked.loads, _NO_SLACK])
        missing = np.zeros(len(scales))
        missing[:size] = dynamics.mass @ a + dynamics.bias - demand.disturbance - self._equations @ reference

        equations = (self._equations * scales).T
        x = reference + scales * lapack.dgels(equations, missing, trans="T")[1]
        room = self._bounds - self._limits @ x
        if not (solved := bool(room.min() >= 0)):  # if no limit binds, x is the optimum already
            basis = np.zeros((len(scales), len(scales)), order="F")
            basis[:, :size], reflections, *_ = lapack.dgeqrf(equations)
            basis = scales[:, None] * lapack.dorgqr(basis, reflections, overwrite_a=True)[0][:, size:]
            if (step := self._nearest(self._limits @ basis, room)) is not None:
                x, solved = x + basis @ step, True
            elif not np.isfinite(x).all():
                x = reference
        return Answer(
            np.minimum(np.maximum(x[: len(most)], least), most) + 0.0,
            x[self._loads],
            solved,
            a + directions @ x[self._slack],
        )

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
        free = min(len(loose) + len(tracking.error), len(_NO_SLACK))
        wanted = self._unit[:, -free - 1 :].copy()
        wanted[:, 0] = np.concatenate(
            [tracking.contact_acceleration, _NO_SLACK[: len(loose)], tracking.output_acceleration]
        )
        rows, contacts = (
            np.concatenate([tracking.contact_jacobian, loose, tracking.output_jacobian]),
            len(tracking.contact_jacobian),
        )
        if contacts in (FEET_ROWS, SEATED_ROWS):
            found = lapack.dgesv(rows, wanted)[2]
        else:  # legs with few joints pass through poses, such as upright without hip yaw, where the contacts lose rank
            damping = np.diag(_RANK_DAMPING**2 * (np.arange(len(rows)) < contacts))
            found = rows.T @ lapack.dposv(rows @ rows.T + damping, wanted)[1]
        directions, motions = np.zeros((len(found), len(_NO_SLACK))), found[:, 1:]
        factor = lapack.dpotrf(motions.T @ dynamics.mass @ motions)[0]
        directions[:, :free] = motions @ lapack.dtrtri(factor)[0]
        return found[:, 0], directions

    def _scales_for(self, asked: Reference) -> Vector:
        scales = self._scales.copy()
        loads = scales[self._loads]
        scales[self._slack][: len(asked.stage.loose)] = _UNCOSTED
        if not asked.stage.seated:
            loads[SEAT] = 0
        elif self._settings.qp.cost == "loads":  # as seat-off nears, the seat stops being a cheap way out
            loads[SEAT] *= _SEAT_SCALE_AT_SEAT_OFF + 2 * asked.loads[_SEAT_UP] / self._robot.weight
        return scales

    def _set_limits(self, q: Vector, v: Vector, a: Vector, directions: Matrix, asked: Reference) -> None:
        rising, falling, contacts = self._rising, self._falling, self._contact_rows
        rows, self._bounds[contacts] = self._contacts.at(q, asked.stage.seated, asked.with_chair)
        self._limits[contacts, self._loads] = rows
        self._limits[rising, self._slack], self._limits[falling, self._slack] = directions[JOINTS], -directions[JOINTS]
        if self._settings.limits.joints in ("always", "stopping" if asked.stage.stopping else "always"):
            coasting = _BRAKING**2 * q[JOINTS] + 2 * _BRAKING * v[JOINTS] + a[JOINTS]
            self._bounds[rising] = _BRAKING**2 * self._upper - coasting
            self._bounds[falling] = coasting - _BRAKING**2 * self._lower
        else:
            self._bounds[rising] = self._bounds[falling] = np.inf
