"""Joint angles and torques against the hardware's and the problem's limits."""

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.model.robot import JOINTS, Robot
from exo3d.motion.result import Result
from exo3d.report.evidence import Evidence
from exo3d.report.parts import colours
from exo3d.report.parts.plot import Line, Plot, TimePlot
from exo3d.report.parts.shell import Section

_SHADING = "Red lies beyond the hardware's limit; amber is what the plan must leave unused."


def sections(evidence: Evidence) -> list[Section]:
    """Angles and torques with anatomical signs, so that the two legs can be compared."""
    result = evidence.result
    robot, motion, setup = result.robot, result.motion, result.setup

    def anatomical(positions: Matrix) -> Matrix:
        return np.degrees(robot.leverage * (positions - robot.neutral))

    hardware_range, planning_range = (
        np.sort(anatomical(np.array(ends)), axis=0).T for ends in ((robot.lower, robot.upper), setup.joint_range)
    )
    hardware_torque, planning_torque = (np.outer(most, [-1, 1]) for most in (robot.max_torque, setup.max_torque))
    passive = "" if robot.driven.all() else " Passive joints get none."
    return [
        Section(
            "Planned joint angles",
            "Zero is standing straight. Flexion, dorsiflexion, abduction, toes out and eversion are positive. "
            + _SHADING,
            _plots(result, "deg", anatomical(motion.q[:, JOINTS]), hardware_range, planning_range),
        ),
        Section(
            "Planned joint torques",
            f"A positive torque drives its angle up. {_SHADING}{passive}",
            _plots(result, "N m", robot.signs * motion.u, hardware_torque, planning_torque),
        ),
    ]


def joint_groups(robot: Robot, limits: Matrix) -> list[tuple[str, list[tuple[int, int]]]]:
    """Each plot's title, and its (side, joint) pairs. Left and right share a plot if their rows of `limits` match."""
    groups: dict[tuple[object, ...], list[tuple[int, int]]] = {}
    for side, leg in enumerate(robot.legs):
        for place, (joint, role) in enumerate(zip(leg.coordinates - JOINTS.start, leg.roles, strict=True)):
            groups.setdefault((role, leg.roles[:place].count(role), *limits[joint].round(3)), []).append((side, joint))
    return [(robot.roles[joints[0][1]].replace("_", " ").capitalize(), joints) for joints in groups.values()]


def _plots(result: Result, unit: str, values: Matrix, hardware: Matrix, planning: Matrix) -> list[Plot]:
    """Plot `values` (rows, joints) between limits (joints, 2)."""
    robot, motion = result.robot, result.motion
    return [
        TimePlot(
            title,
            unit,
            motion.t,
            [
                Line(robot.joint_names[joint], values[:, joint], colours.SIDES[side], "dash" if side else "solid")
                for side, joint in joints
            ],
            motion.domain_times,
            hard_limits=tuple(hardware[joints[0][1]]),
            planning_limits=tuple(planning[joints[0][1]]),
        )
        for title, joints in joint_groups(robot, np.hstack([hardware, planning]))
        if hardware[joints[0][1]].any()
    ]
