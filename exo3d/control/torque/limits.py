"""All of the QP's inequalities: on the torques, on how joints near their ends, on the loads and on a landing."""

import math

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.reference.guide import Reference
from exo3d.control.settings import QpLimits
from exo3d.control.torque.contact_limits import ContactLimits
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.dynamics import Dynamics
from exo3d.model.robot import JOINTS
from exo3d.motion.setup import Setup
from exo3d.motion.support import Support

SEAT_UP = FEET_ROWS + 2
_BRAKING = 30.0  # rad/s: a joint may near its limit no faster than a critically damped spring of this frequency


class Limits:
    """Linear in the torques, the loads and the acceleration. The last row is for a soft landing."""

    def __init__(self, setup: Setup, support: Support, settings: QpLimits) -> None:
        robot = self._robot = setup.robot
        self._contacts, self._when = ContactLimits(setup, support, settings), settings.joints
        margin, joints = np.radians(settings.joint_margin_deg), len(robot.joint_names)
        # A passive joint is left to its stop, or to the end of its range.
        ends = _BRAKING**2 * np.where(robot.driven, [robot.upper - margin, -robot.lower - margin], np.inf).ravel()
        self._ends = {True: ends, False: np.full_like(ends, np.inf)}
        self._both_ways = np.vstack([np.eye(joints), -np.eye(joints)])
        self._spring, self._no_landing = np.array([_BRAKING**2, 2 * _BRAKING, 1]), np.array([np.inf])
        self.size = 4 * joints + self._contacts.size + 1

    def room(
        self, q: Vector, v: Vector, dynamics: Dynamics, asked: Reference, torques: Vector, loads: Vector, a: Vector
    ) -> tuple[Vector, Matrix]:
        """How far each row is from its bound, negative beyond it; and the contacts' rows, for `changes`."""
        stage, (least, most) = asked.stage, self._robot.torque_range(v)
        ends = self._ends[self._when == "always" or (self._when == "stopping" and stage.stopping)]
        nearing = self._both_ways.dot(self._spring.dot(np.array((q, v, a)))[JOINTS])
        rows, upper = self._contacts.at(q, stage.seated, asked.with_chair)
        landing = self._no_landing
        if asked.least_seat_acceleration > -math.inf:
            landing = dynamics.jacobian[SEAT_UP, None].dot(a) + dynamics.drift[SEAT_UP] - asked.least_seat_acceleration
        room = most - torques, torques - least, ends - nearing, upper - rows.dot(loads), landing
        return np.concatenate(room), rows

    def changes(self, dynamics: Dynamics, rows: Matrix, torques: Matrix, loads: Matrix, a: Matrix) -> Matrix:
        """How much room each column of changes to the torques, loads and acceleration takes up."""
        landing = -dynamics.jacobian[SEAT_UP, None].dot(a)
        return np.concatenate((torques, -torques, a[JOINTS], -a[JOINTS], rows.dot(loads), landing))
