"""A closed-loop run against time. The criteria's limits are those stored with the run."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.contact import friction_rows
from exo3d.model.device import SIDES
from exo3d.model.robot import PITCH, X, Z
from exo3d.motion.measures import measure
from exo3d.motion.result import Result
from exo3d.report import colours
from exo3d.report.joint_sections import joint_groups
from exo3d.report.plot import UNBOUNDED, Bounds, Line, TimePlot
from exo3d.simulate.run import Run

_LOADED = 0.02  # of the weight; under less, ratios of a contact's forces are noise


def tracking_plots(result: Result, run: Run) -> list[TimePlot]:
    """Output and pelvis errors, comfort, and the QP's fallbacks."""
    series = run.series
    outputs = [name for name in series if name.startswith("y_")]
    errors = [Line(name, 1000 * series[name], colour) for name, colour in zip(outputs, cycle(colours.SERIES))]
    distance, angle, pitch = (
        [Line("run", values, colours.INK)]
        for values in (
            100 * series["pelvis_distance"],
            *np.degrees([series["pelvis_angle"], series["pitch_acceleration"]]),
        )
    )
    hands = [
        Line("given by the wearer", np.linalg.norm(run.motion.hand_force, axis=1), colours.HANDS),
        Line("assumed by the QP", series["assumed_hand_force"], colours.GREY, "dash"),
        Line("plan", _planned(result, run, np.linalg.norm(result.motion.hand_force, axis=1)), colours.INK, "dot"),
    ]
    plots = [
        _plot(run, "Output errors", "thousandths", errors),
        _plot(run, "Pelvis from the plan", "cm", distance, _limit(run, "pelvis from the plan")),
        _plot(run, "Pelvis turned from the plan", "deg", angle, _limit(run, "pelvis turned from the plan")),
        _plot(run, "Pitch acceleration", "deg/s²", pitch, result.problem.limits.pitch_acceleration_deg),
        _plot(run, "Hand force", "N", hands, _limit(run, "hand force that the wearer gave")),
    ]
    if "fallbacks" in series:
        plots.append(_plot(run, "QP fallbacks so far", "steps", [Line("run", series["fallbacks"], colours.INK)]))
    return plots


def contact_plots(result: Result, run: Run) -> list[TimePlot]:
    """How near each contact comes to tipping or slipping."""
    motion, series, least = run.motion, run.series, _LOADED * result.robot.weight
    feet = [motion.left_wrench[:, :3], motion.right_wrench[:, :3]]
    depths = np.where([foot[:, 2] > least for foot in feet], 100 * measure(result.robot, motion).cop_depth.T, np.nan)
    friction = [
        *_sides([_friction_used(foot, result.problem.floor.friction, least) for foot in feet]),
        Line("seat", _friction_used(motion.seat_force, result.problem.chair.friction, least), colours.SEAT),
    ]
    slip, tilt = (np.array([series[f"{side}_{name}"] for side in SIDES]) for name in ("slip", "tilt"))
    seat = [
        Line("run", motion.seat_force[:, 2], colours.SEAT),
        Line("plan", _planned(result, run, result.motion.seat_force[:, 2]), colours.INK, "dot"),
    ]
    seat_slip = [Line("seat", 1000 * series["seat_slip"], colours.SEAT)]
    return [
        _plot(run, "CoP's distance inside its sole", "cm", _sides(depths), (0, np.inf)),
        _plot(run, "Friction used, of the inscribed pyramid", "%", friction, (-np.inf, 100)),
        _plot(run, "Foot slip", "mm", _sides(1000 * slip), _limit(run, "foot slip")),
        _plot(run, "Foot tilt", "deg", _sides(np.degrees(tilt)), _limit(run, "foot tilt")),
        _plot(run, "Vertical seat force", "N", seat),
        _plot(run, "Seat slip", "mm", seat_slip, _limit(run, "seat slip")),
    ]


def estimate_plots(run: Run) -> list[TimePlot]:
    """What was made of the sensors, against the plant's own state. None if the run had no estimator."""
    motion = run.motion
    quantities = (
        ("Pelvis, forwards", "cm", 100, "q_base_x", motion.q[:, X]),
        ("Pelvis height", "cm", 100, "q_base_z", motion.q[:, Z]),
        ("Trunk pitch", "deg", np.degrees(1), "q_base_pitch", motion.q[:, PITCH]),
        ("Pelvis speed, forwards", "m/s", 1, "v_base_x", motion.v[:, X]),
        ("Pelvis speed, upwards", "m/s", 1, "v_base_z", motion.v[:, Z]),
        ("Vertical seat force, inferred", "N", 1, "seat_fz", motion.seat_force[:, 2]),
    )
    return [
        _plot(
            run,
            title,
            unit,
            [
                Line("estimate", scale * run.series[f"estimated_{name}"], colours.HANDS),
                Line("truth", scale * truth, colours.INK, "dash"),
            ],
        )
        for title, unit, scale, name, truth in quantities
        if f"estimated_{name}" in run.series
    ]


def torque_plots(result: Result, run: Run) -> list[TimePlot]:
    """Torques with anatomical signs, against the plan's and the hardware's limits."""
    robot, plots = result.robot, []
    actual, planned = robot.signs * run.motion.u, robot.signs * result.motion.u
    for title, joints in joint_groups(robot, robot.max_torque[:, None]):
        lines = [
            Line(SIDES[side], actual[:, joint], colours.SIDES[side], "dash" if side else "solid")
            for side, joint in joints
        ]
        lines += [
            Line(
                f"{SIDES[side]} plan",
                _planned(result, run, planned[:, joint]),
                (colours.INK, colours.GREY)[side],
                "dot",
            )
            for side, joint in joints
        ]
        if most := robot.max_torque[joints[0][1]]:
            plots.append(_plot(run, title, "N m", lines, (-most, most)))
    return plots


def _plot(run: Run, title: str, unit: str, lines: Sequence[Line], limits: Bounds = UNBOUNDED) -> TimePlot:
    return TimePlot(title, unit, run.motion.t, lines, run.motion.domain_times, limits)


def _limit(run: Run, name: str) -> Bounds:
    """The upper limit of the check with that name, if the run was held to it."""
    limits = (check.limit for checks in run.summary.criteria.values() for check in checks if check.name == name)
    return -np.inf, next(limits, np.inf)


def _planned(result: Result, run: Run, values: Vector) -> Vector:
    """A column of the plan at the run's times, ending where the plan does."""
    return np.interp(run.motion.t, result.motion.t, values, right=np.nan)


def _sides(values: Matrix | Sequence[Vector]) -> list[Line]:
    return [Line("left", values[0], colours.LEFT), Line("right", values[1], colours.RIGHT, "dash")]


def _friction_used(force: Matrix, coefficient: float, least_load: float) -> Vector:
    """The larger horizontal component of `force` (rows, 3), in percent of what the pyramid allows."""
    allowed = -friction_rows(coefficient)[0, 2] * force[:, 2]
    return (
        100 * np.abs(force[:, :2]).max(axis=1) / np.where((force[:, 2] > least_load) & (allowed > 0), allowed, np.nan)
    )
