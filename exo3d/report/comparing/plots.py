"""Several plans over one another, in quantities that any robot has."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.model.robot import JOINTS, PITCH
from exo3d.motion.result import Result
from exo3d.report.parts.colours import RISES
from exo3d.report.parts.plot import Dash, Line, TimePlot

_SPACING, _MOST_ROWS = 0.01, 2000  # s
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot")
_JOINTS = {"hip_pitch": "Hip", "knee": "Knee", "ankle_pitch": "Ankle"}


def overlaid(results: Mapping[str, Result], starts: Sequence[float], clock: str) -> list[TimePlot]:
    """Each plan begins at its entry of `starts` (s)."""
    times = [start + result.motion.t for start, result in zip(starts, results.values(), strict=True)]
    first, last = min(starts), max(own[-1] for own in times)
    t = np.linspace(first, last, min(int((last - first) / _SPACING) + 2, _MOST_ROWS))
    series = [_series(result) for result in results.values()]
    return [
        TimePlot(
            *key,
            t,
            [
                Line(name, np.interp(t, own, table[key], np.nan, np.nan), colour, dash)
                for name, own, table, colour, dash in zip(results, times, series, RISES, cycle(_DASHES))
                if key in table
            ],
            clock=clock,
        )
        for key in dict.fromkeys(key for table in series for key in table)
    ]


def _series(result: Result) -> dict[tuple[str, str], Vector]:
    """By title and unit. Angles and torques are the mean of both legs, with flexion positive."""
    robot, motion, measures = result.robot, result.motion, result.verification.measures
    series = {
        ("Hand force, both hands together", "N"): np.linalg.norm(motion.hand_force, axis=1),
        ("Weight on the seat", "%"): 100 * motion.seat_force[:, 2] / robot.weight,
        ("Trunk lean", "deg"): np.degrees(motion.q[:, PITCH]),
        ("Pitch acceleration", "deg/s²"): np.degrees(motion.a[:, PITCH]),
        ("Centre of mass, height", "cm"): 100 * measures.centre_of_mass[:, 2],
        ("Centre of mass, ahead of the heels", "cm"): 100
        * (measures.centre_of_mass[:, 0] - result.verification.support.heels),
        ("Centre of pressure, inside the sole", "cm"): 100 * measures.cop_depth.min(axis=1),
        ("Most of any motor's strength", "%"): 100 * robot.torque_shares(motion.u, motion.v).max(axis=1),
    }
    for role, name in _JOINTS.items():
        if len(joints := robot.coordinates_with_role(role) - JOINTS.start):
            series[f"{name} angle", "deg"] = np.degrees(robot.anatomical(motion.q, role)).mean(axis=1)
            series[f"{name} torque", "N m"] = (motion.u[:, joints] / robot.leverage[joints]).mean(axis=1)
    return series
