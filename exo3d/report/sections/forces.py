"""The planned forces, and the load in each arm."""

from functools import partial

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.model.robot import PITCH
from exo3d.motion.result import Result
from exo3d.report.evidence import Evidence
from exo3d.report.parts import colours
from exo3d.report.parts.plot import UNBOUNDED, Line, TimePlot
from exo3d.report.parts.shell import Section
from exo3d.report.summary.setting import weight_name


def sections(evidence: Evidence) -> list[Section]:
    result = evidence.result
    return [_forces(result), *([_arm_loads(result)] if result.problem.support.real else [])]


def _forces(result: Result) -> Section:
    motion, limits = result.motion, result.problem.limits
    plot = partial(TimePlot, t=motion.t, domains=motion.domain_times)
    vertical, forward = (
        [
            Line("left foot", motion.left_wrench[:, axis], colours.LEFT),
            Line("right foot", motion.right_wrench[:, axis], colours.RIGHT, "dash"),
            Line("seat", motion.seat_force[:, axis], colours.SEAT),
        ]
        for axis in (2, 0)
    )
    hands = [
        Line("size", np.linalg.norm(motion.hand_force, axis=1), colours.HANDS),
        Line("forwards", motion.hand_force[:, 0], colours.INK, "dot"),
        Line("upwards", motion.hand_force[:, 2], colours.GREY, "dash"),
    ]
    hand_limits = UNBOUNDED if limits.max_hand_force is None else (-np.inf, limits.max_hand_force)
    pitch = [Line("trunk", np.degrees(motion.a[:, PITCH]), colours.INK)]
    return Section(
        "Planned forces and comfort",
        "Forces act on the robot, in world axes. Amber lies beyond what the problem allows.",
        [
            plot("Vertical force of the feet and seat", "N", lines=vertical),
            plot("Hand force, both hands together", "N", lines=hands, planning_limits=hand_limits),
            plot("Forward force of the feet and seat", "N", lines=forward),
            plot("Pitch acceleration", "deg/s²", lines=pitch, planning_limits=tuple(result.setup.pitch_acceleration)),
        ],
    )


def _arm_loads(result: Result) -> Section:
    def plot(title: str, unit: str, loads: Matrix) -> TimePlot:
        lines = [Line("left", loads[:, 0], colours.LEFT), Line("right", loads[:, 1], colours.RIGHT, "dash")]
        return TimePlot(title, unit, result.motion.t, lines, result.motion.domain_times)

    shares = 100 * result.arm_loads / result.setup.max_hand_component
    return Section(
        "Planned load in each arm",
        "Each arm is a strut from the shoulder to the support. Arms that splay also squeeze the shoulders, "
        "so each can bear more than half of the hand force.",
        [plot("Force in each arm", "N", result.arm_loads), plot(f"Share of {weight_name(result)}", "%", shares)],
    )
