"""The QP of one instant: torques that give the outputs their accelerations within the limits (eqs. 33, 34, 44).

Its unknowns are the torques, the loads and a slack on the accelerations, bound together by the equations of motion.
Those equalities are eliminated by a QR factorisation, which leaves OSQP the nearest point of a polyhedron.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.control.contact_limits import ContactLimits
from exo3d.control.qp import NearestPoint
from exo3d.control.settings import ControllerSettings
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.contact import SEAT
from exo3d.model.dynamics import Dynamics
from exo3d.model.robot import JOINTS
from exo3d.motion.setup import Setup
from exo3d.motion.support import Support

_BRAKING = 30.0  # rad/s: a joint may near its limit no faster than a critically damped spring of this frequency
_SLACK = 2e-3  # m/s2 of the whole mass; small beside the loads' scales, so that it acts only when a limit binds
_SEAT_SCALE_AT_SEAT_OFF = 0.01
_UNCOSTED = 1e4


class Demand(NamedTuple):
    """What one instant asks of the QP."""

    contact_rows: Indices  # independent rows of the load Jacobian
    contact_acceleration: Vector  # wanted of the 15 contact rows, when `a` is their only cause
    output_jacobian: Matrix
    output_acceleration: Vector  # likewise
    torques: Vector  # to stay near
    loads: Vector  # to stay near
    disturbance: Vector  # generalised forces that the model lacks
    seated: bool
    with_chair: bool  # in the support polygon
    stopping: bool


class Answer(NamedTuple):
    """The torques, and the loads that they count on. If not `solved`, they ignore every limit but the torques'."""

    torques: Vector
    loads: Vector
    solved: bool


class TorqueLaw:
    """The QP for one robot and controller. Its only memory is the warm start."""

    def __init__(self, setup: Setup, support: Support, settings: ControllerSettings) -> None:
        robot = self._robot = setup.robot
        self._settings, self._contacts = settings, ContactLimits(setup, support, settings.limits)
        joints = len(robot.joint_names)
        self._loads, self._slack = slice(joints, joints + 18), slice(joints + 18, None)
        margin = np.radians(settings.limits.joint_margin_deg)
        self._lower, self._upper = robot.lower + margin, robot.upper - margin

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
        self._scales = np.array([*[torque] * joints, *loads, *[slack] * 6])
        self._equations = np.zeros((robot.size, len(self._scales)))
        self._equations[JOINTS, :joints] = np.eye(joints)
        self._limits = np.zeros((4 * joints + self._contacts.size, len(self._scales)))
        self._limits[: 2 * joints, :joints] = np.vstack([np.eye(joints), -np.eye(joints)])
        self._bounds = np.concatenate([robot.max_torque, robot.max_torque, np.zeros(len(self._limits) - 2 * joints)])
        self.qp = NearestPoint(
            len(self._limits), len(self._scales) - robot.size, settings.qp.max_iterations, settings.qp.retry
        )

    def solve(self, q: Vector, v: Vector, dynamics: Dynamics, demand: Demand) -> Answer:
        size, joints = self._robot.size, len(demand.torques)
        a, directions = self._accelerations(dynamics, demand)
        self._equations[:, self._loads] = dynamics.jacobian.T
        self._equations[:, self._slack] = -dynamics.mass @ directions
        self._set_limits(q, v, a, directions, demand)
        scales, reference = self._scales_for(demand), np.concatenate([demand.torques, demand.loads, np.zeros(6)])
        missing = dynamics.mass @ a + dynamics.bias - demand.disturbance - self._equations @ reference

        factors, reflections, *_ = lapack.dgeqrf((self._equations * scales).T)
        basis = np.zeros((len(scales), len(scales)), order="F")
        basis[:, :size] = factors
        basis = scales[:, None] * lapack.dorgqr(basis, reflections, overwrite_a=True)[0]
        x = reference + basis[:, :size] @ lapack.dtrtrs(factors[:size], missing, trans=1)[0]
        step = self.qp.solve(self._limits @ basis[:, size:], self._bounds - self._limits @ x)
        if step is not None:
            x += basis[:, size:] @ step
        elif not np.isfinite(x).all():
            x = reference
        most = self._robot.max_torque
        return Answer(np.minimum(np.maximum(x[:joints], -most), most), x[self._loads], step is not None)

    def _accelerations(self, dynamics: Dynamics, demand: Demand) -> tuple[Vector, Matrix]:
        """The acceleration that the contacts and outputs ask for, and 6 columns for what the contacts leave free.

        The columns are orthonormal in the inertia's metric, so slack costs the same whatever the outputs' units.
        """
        rows, free = demand.contact_rows, min(len(demand.output_jacobian), 6)
        wanted = np.zeros((self._robot.size, 1 + free))
        wanted[:, 0] = np.concatenate([demand.contact_acceleration[rows], demand.output_acceleration])
        wanted[-free:, 1:].flat[:: free + 1] = 1
        found = lapack.dgesv(np.concatenate([dynamics.jacobian[rows], demand.output_jacobian]), wanted)[2]
        directions, motions = np.zeros((self._robot.size, 6)), found[:, 1:]
        directions[:, :free] = lapack.dtrtrs(lapack.dpotrf(motions.T @ dynamics.mass @ motions)[0], motions.T, trans=1)[
            0
        ].T
        return found[:, 0], directions

    def _scales_for(self, demand: Demand) -> Vector:
        scales = self._scales.copy()
        loads = scales[self._loads]
        if not demand.seated:
            loads[SEAT] = 0
        elif self._settings.qp.cost == "loads":  # as seat-off nears, the seat stops being a cheap way out
            loads[SEAT] *= _SEAT_SCALE_AT_SEAT_OFF + 2 * demand.loads[FEET_ROWS + 2] / self._robot.weight
        return scales

    def _set_limits(self, q: Vector, v: Vector, a: Vector, directions: Matrix, demand: Demand) -> None:
        joints = len(demand.torques)
        rising, falling, contacts = (
            slice(2 * joints, 3 * joints),
            slice(3 * joints, 4 * joints),
            slice(4 * joints, None),
        )
        rows, self._bounds[contacts] = self._contacts.at(q, demand.seated, demand.with_chair)
        self._limits[contacts, self._loads] = rows
        self._limits[rising, self._slack], self._limits[falling, self._slack] = directions[JOINTS], -directions[JOINTS]
        if self._settings.limits.joints == "always" or (self._settings.limits.joints == "stopping" and demand.stopping):
            coasting = _BRAKING**2 * q[JOINTS] + 2 * _BRAKING * v[JOINTS] + a[JOINTS]
            self._bounds[rising] = _BRAKING**2 * self._upper - coasting
            self._bounds[falling] = coasting - _BRAKING**2 * self._lower
        else:
            self._bounds[rising] = self._bounds[falling] = np.inf
