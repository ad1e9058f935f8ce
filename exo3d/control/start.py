"""What a controller checks before it gives any torque: its clock, and that the first pose could be the plan's."""

import math

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.model.robot import JOINTS, PITCH, ROLL, Robot
from exo3d.motion.result import Result

_LATEST_START, _LONGEST_GAP = 0.25, 0.25  # s
# These are wide: a wearer on quite another chair is still a case to simulate.
_BEYOND_RANGE, _FROM_PLAN, _TRUNK, _TILT = np.radians([20, 50, 35, 15])
_MOST_RATE, _LIKE = 0.5, 0.06  # rad/s, and a share of gravity
_HEIGHT, _OFF_FLOOR = 0.22, 0.06  # of the leg's length


class StartError(InputError):
    """The first step could not be the start of the plan."""


class Clock:
    """The caller's time, which must start near 0 and never fall."""

    def __init__(self) -> None:
        self._time, self.running = 0.0, False
        self.fault: str | None = None

    def check(self, t: float) -> None:
        number = t + 0.0 if isinstance(t, np.ndarray) else t
        if not isinstance(number, float) and (isinstance(t, str) or not np.isscalar(number)):
            raise InputError(f"t is {t!r}, but it must be a number of seconds.")
        if not self._time <= t < math.inf:
            raise InputError(f"t is {t}, after {self._time:g}. Time must rise; call reset() before a new run.")
        if not self.running and t > _LATEST_START:
            raise StartError(
                f"The first t is {t:g} s, but t counts from the start of the motion. "
                "Subtract the time of the first call, so that t starts at 0."
            )

    def advance(self, t: float) -> None:
        if t - self._time > _LONGEST_GAP and not self.fault:
            self.fault = f"clock: t jumped from {self._time:g} to {t:g}, and must be in seconds"
        self._time, self.running = t, True


def check_first_joints(plan: Result, joints: Vector) -> None:
    """Raise unless the joints' angles (rad) could be those of the plan's first pose."""
    robot, planned = plan.robot, plan.motion.q[0]
    beyond = np.maximum(robot.lower - joints, joints - robot.upper)
    if beyond.max() > _BEYOND_RANGE:
        joint = int(beyond.argmax())
        raise StartError(
            f"{robot.joint_names[joint]} starts at {joints[joint]:.3g}, far outside its range of "
            f"{robot.lower[joint]:.2f} to {robot.upper[joint]:.2f} rad. Give radians, with the order and signs of "
            "motion.csv."
        )
    off = np.abs(robot.leverage * (joints - planned[JOINTS]))
    heights = [_seat_above_sole(robot, q) for q in (np.r_[planned[:6], joints], planned)]
    if off.max() > _FROM_PLAN or abs(heights[0] - heights[1]) > _HEIGHT * robot.leg_length:
        joint, start = int(off.argmax()), "seated" if plan.problem.domains[0].seated else "standing"
        raise StartError(
            f"The first pose is not the plan's: {robot.joint_names[joint]} is at {joints[joint]:.2f} rad, and not "
            f"{planned[JOINTS][joint]:.2f}. Start {start}, as in the first row of motion.csv, and check the joints' "
            "order, signs and zeros."
        )


def check_first_pose(plan: Result, q: Vector) -> None:
    """As `check_first_joints`, and the base must put both soles on the floor."""
    check_first_joints(plan, q[JOINTS])
    soles, angles = plan.robot.contact_placements(q)[:2], [PITCH, ROLL]
    height = max((sole.translation[2] for sole in soles), key=abs)
    tilt = math.acos(min(min(sole.rotation[2, 2] for sole in soles), 1.0))
    if abs(height) > _OFF_FLOOR * plan.robot.leg_length or tilt > _TILT:
        raise StartError(
            f"The first pose has a sole {height:.2f} m above the floor, tilted by {math.degrees(tilt):.0f} deg. "
            "The floor is z = 0, and q starts with the base's x, y and z (m), then its yaw, pitch and roll (rad)."
        )
    if np.abs(np.angle(np.exp(1j * (q - plan.motion.q[0])[angles]))).max() > _TRUNK:
        raise StartError(
            f"The trunk starts at a pitch of {math.degrees(q[PITCH]):.0f} deg and a roll of "
            f"{math.degrees(q[ROLL]):.0f}, far from the plan's. Start as in the first row of motion.csv."
        )


def check_first_imu(gyro: Vector | None, felt: Vector | None, at_rest: Vector) -> None:
    """Raise for units or axes that are plainly wrong. Anything else passes: a simulation may start in free fall."""
    if gyro is not None and np.linalg.norm(gyro) > _MOST_RATE:
        raise StartError(f"The gyro first reads {gyro.round(2).tolist()}. Start at rest, and give rad/s.")
    if felt is None:
        return
    gravity, size = np.linalg.norm(at_rest), np.linalg.norm(felt)
    in_gravities = np.linalg.norm(felt - at_rest / gravity) < _LIKE
    if in_gravities or (abs(size / gravity - 1) < _LIKE and felt @ at_rest < size * gravity * math.cos(_TRUNK)):
        raise StartError(
            f"The accelerometer first reads {felt.round(1).tolist()}, where this pose at rest gives "
            f"{at_rest.round(1).tolist()}. Give m/s2, with gravity, in the base's axes: x forward, y left, z up."
        )


def _seat_above_sole(robot: Robot, q: Vector) -> float:
    sole, _, seat, _ = robot.contact_placements(q)
    return float(sole.actInv(seat.translation)[2])
