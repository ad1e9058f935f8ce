"""What a motion asks of each motor."""

from typing import NamedTuple

import numpy as np

from exo3d.model.robot import JOINTS, Robot
from exo3d.motion.motion import Motion


class MotorDemand(NamedTuple):
    """At the joint, in N m, rad/s and W. The power is the most that is given or absorbed."""

    peak_torque: float
    rms_torque: float
    peak_speed: float
    peak_power: float

    @property
    def cells(self) -> list[str]:
        return [f"{self.peak_torque:.1f}", f"{self.rms_torque:.1f}", f"{self.peak_speed:.2f}", f"{self.peak_power:.1f}"]


MOTOR_COLUMNS = ("Joint", "Peak torque (N m)", "RMS torque (N m)", "Peak speed (rad/s)", "Peak power (W)")


def motor_demands(robot: Robot, motion: Motion) -> dict[str, MotorDemand]:
    """For each driven joint. The RMS is over the whole motion."""
    u, v = motion.u, motion.v[:, JOINTS]
    rms = np.sqrt(np.trapezoid(u**2, motion.t, axis=0) / motion.duration)
    figures = np.array([np.abs(u).max(axis=0), rms, np.abs(v).max(axis=0), np.abs(u * v).max(axis=0)]).T.tolist()
    return {
        name: MotorDemand(*row)
        for name, row, driven in zip(robot.joint_names, figures, robot.driven, strict=True)
        if driven
    }
