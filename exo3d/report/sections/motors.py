"""What the plan asks of each motor, against what it can give."""

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.model.device import SIDES
from exo3d.model.robot import JOINTS, Robot
from exo3d.motion.motors import MOTOR_COLUMNS
from exo3d.report.evidence import Evidence
from exo3d.report.parts import colours
from exo3d.report.parts.plot import Line, PathPlot
from exo3d.report.parts.shell import Row, Section, TextTable
from exo3d.report.sections.joints import joint_groups


def sections(evidence: Evidence) -> list[Section]:
    result = evidence.result
    robot, motion = result.robot, result.motion
    paths = np.stack([motion.v[:, JOINTS], motion.u], axis=-1) * robot.signs[:, None]
    limits = np.column_stack([robot.max_torque, robot.max_speed, robot.torque_slope])
    plots = [
        PathPlot(
            title,
            ("Speed (rad/s)", "Torque (N m)"),
            motion.t,
            [
                Line(SIDES[side], paths[:, joint], colours.SIDES[side], "dash" if side else "solid")
                for side, joint in joints
            ],
            [Line("the motor", _envelope(robot, joints[0][1]), colours.GREY)],
            to_scale=False,
        )
        for title, joints in joint_groups(robot, limits)
        if robot.driven[joints[0][1]]
    ]
    text = "Planned torque against speed, inside what each motor can give. A controller needs more than the plan."
    rows = [Row([name, *demand.cells]) for name, demand in result.motors.items()]
    return [Section("Motors", text, plots, TextTable(MOTOR_COLUMNS, rows))]


def _envelope(robot: Robot, joint: int) -> Matrix:
    speeds = np.linspace(-1, 1, 41) * robot.max_speed[joint]
    least, most = np.array([robot.torque_range(np.full(robot.size, speed)) for speed in speeds])[..., joint].T
    return np.column_stack([np.r_[speeds, speeds[::-1]], np.r_[most, least[::-1]]])
