"""Position servos: each drive sees only its own angle and rate, and plays a table of commands by the clock."""

import math

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.control.reference.planned import References
from exo3d.control.status import Status
from exo3d.control.torque.law import Answer
from exo3d.model.robot import JOINTS
from exo3d.motion.result import Result

CANNOT_NOTICE = (
    "Position servos do not notice a lost rise. They never wait or sit back: if the hands let go, the wearer can fall."
)
_USUAL_DAMPING = 100.0  # N m s/rad
_LEAD_IN = 1.0  # s


def servo_gains(plan: Result, period: float) -> tuple[Vector, Vector]:
    """Each joint's stiffness and damping, which are 0 where it is passive. They must be stable at `period` (s)."""
    robot, servos = plan.robot, plan.robot.device.servos
    mobility = np.linalg.inv(robot.mass_matrix(plan.motion.q[-1]))[JOINTS, JOINTS]
    usual = np.minimum(_USUAL_DAMPING, 0.5 / (period * np.diag(mobility)))
    stiffness, damping = servos.stiffness * robot.driven, np.where(robot.driven, servos.damping or usual, 0.0)
    too_damped = np.linalg.eigvals(mobility * damping).real.max() * period >= 2
    if too_damped or (damping < stiffness * period / 2).any():
        raise InputError(
            f"Servos of {servos.stiffness:g} N m/rad and {damping[robot.driven].min():.3g} N m s/rad would shake at a "
            f"period of {period:g} s. Give the joints their rotor_inertia, or lower "
            f"servos.{'damping' if too_damped else 'stiffness'} in the device file."
        )
    return stiffness, damping


def command_table(plan: Result, period: float, rate: float | None = None) -> tuple[Vector, Matrix]:
    """The times (s), and the angles (rad) to command from each until the next, at `rate` (Hz) or the device's.

    Plain angles would sag, so each is shifted until the servo gives the planned torque.
    """
    motion, (stiffness, damping) = plan.motion, servo_gains(plan, period)
    rate = rate or plan.robot.device.servos.rate
    shifts = (motion.u + damping * motion.v[:, JOINTS]) / np.where(stiffness > 0, stiffness, np.inf)
    t = np.arange(math.ceil(motion.duration * rate) + 1) / rate
    return t, np.column_stack([np.interp(t + 0.5 / rate, motion.t, one) for one in (motion.q[:, JOINTS] + shifts).T])


class Servo:
    """torque = stiffness (command - angle) - damping rate. Any first error from the plan fades over a second."""

    def __init__(self, plan: Result, period: float) -> None:
        self._plan, self._planned = plan, References(plan.motion)
        self._stiffness, self._damping = servo_gains(plan, period)
        self._commands = command_table(plan, period)[1]
        self.reset()

    def reset(self) -> None:
        self._time, self._error = 0.0, np.zeros(len(self._stiffness))
        self._first_error: Vector | None = None
        self._halted_at: float | None = None

    def status(self, fault: str | None) -> Status:
        halted, hands = self._halted_at is not None, self._planned.hand_force(self._time)
        domain = "holding" if halted or self._time > self._plan.motion.duration else "playing"
        error = self._error[self._plan.robot.driven]
        return Status(domain, 0, 0, halted, error, hands, 1.0, 0.0, self._time, fault=fault)

    def torques(self, t: float, q: Vector, v: Vector, contact: Vector, faulty: bool) -> Vector:
        """Only the joints' entries of `q` and `v` are read. A `faulty` device plays its table back, if still seated."""
        if self._first_error is None:
            self._first_error = q[JOINTS] - self._plan.motion.q[0, JOINTS]
        if faulty and self._halted_at is None and self._time < (self._plan.seat_off or 0.0):
            self._halted_at = self._time
        self._time, played = t, t if self._halted_at is None else max(self._halted_at - (t - self._halted_at) / 2, 0.0)
        row = min(int(played * self._plan.robot.device.servos.rate + 1e-6), len(self._commands) - 1)
        fading = (1 + math.cos(math.pi * min(played / _LEAD_IN, 1))) / 2
        self._error = q[JOINTS] - self._commands[row] - fading * self._first_error
        return self._pulling(self._error, v)

    def standing_law(self, q: Vector, v: Vector, integral: float) -> tuple[Answer, Vector]:
        error = q[JOINTS] - self._commands[-1]
        return Answer(self._pulling(error, v), self._plan.motion.loads[-1], True), error

    def _pulling(self, error: Vector, v: Vector) -> Vector:
        least, most = self._plan.robot.torque_range(v)
        return np.minimum(np.maximum(-self._stiffness * error - self._damping * v[JOINTS], least), most) + 0.0
