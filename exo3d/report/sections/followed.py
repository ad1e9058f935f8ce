"""A followed motion beside its table, and beside the optimum."""

import numpy as np

from exo3d.model.robot import JOINTS, PITCH
from exo3d.motion.comparison import DEPARTURE_COLUMNS, Optimum
from exo3d.motion.followed import target_of
from exo3d.motion.result import Result
from exo3d.report.evidence import Evidence
from exo3d.report.parts import colours
from exo3d.report.parts.plot import Line, TimePlot
from exo3d.report.parts.shell import Row, Section, TextTable

_PLOTTED = 6  # joints, of those that depart most


def sections(evidence: Evidence) -> list[Section]:
    """None unless the motion follows a table."""
    result = evidence.result
    comparison, target = result.comparison, target_of(result.problem, result.robot)
    if comparison is None or target is None:
        return []
    robot, motion = result.robot, result.motion
    followed, drawn = (
        np.degrees(robot.leverage * (q - robot.neutral)) for q in (motion.q[:, JOINTS], target.at(motion.t))
    )
    joints = {one.joint: robot.joint_names.index(one.joint) for one in comparison.departures[:_PLOTTED]}
    plots = [
        TimePlot(
            name,
            "deg",
            motion.t,
            [Line("motion", followed[:, joint], colours.LEFT), Line("table", drawn[:, joint], colours.INK, "dot")],
            motion.domain_times,
        )
        for name, joint in joints.items()
    ]
    table = TextTable(DEPARTURE_COLUMNS, [Row(one.cells) for one in comparison.departures])
    text = " ".join(["This is the valid motion that is closest to the table.", *comparison.findings])
    beside = [_beside(result, comparison.statement, comparison.optimum)] if comparison.optimum else []
    return [*beside, Section("Where it departs from your table", text, plots, table)]


def _beside(result: Result, statement: str, optimum: Optimum) -> Section:
    motion, figures, seat_off = result.motion, result.figures, result.seat_off or 0.0
    times = motion.t - seat_off, np.linspace(0, optimum.duration, len(optimum.hand_force)) - optimum.seat_off
    t = np.linspace(min(one[0] for one in times), max(one[-1] for one in times), 300)
    series = {
        ("Hand force", "N"): (np.linalg.norm(motion.hand_force, axis=1), optimum.hand_force),
        ("Trunk lean", "deg"): (np.degrees(motion.q[:, PITCH]), optimum.pitch_deg),
    }
    styles = ("yours", colours.HANDS), ("optimum", colours.SEAT)
    plots = [
        TimePlot(
            title,
            unit,
            t,
            [
                Line(label, np.interp(t, own, values, np.nan, np.nan), colour)
                for (label, colour), own, values in zip(styles, times, pair, strict=True)
            ],
            x_title="Time from seat-off (s)",
        )
        for (title, unit), pair in series.items()
    ]
    rows = [
        Row((name, f"{one.peak_hand_force:.0f}", f"{one.peak_torque:.0f}", f"{one.duration:.1f}"))
        for name, one in (("Yours", figures), ("Optimum", optimum))
    ]
    text = (
        f"{statement} The optimum is for the same robot, wearer, chair and support. It was verified when it was solved."
    )
    return Section(
        "Yours and the optimum",
        text,
        plots,
        TextTable(("Motion", "Hand force (N)", "Peak torque (N m)", "Duration (s)"), rows),
    )
