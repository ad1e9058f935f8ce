"""A closed-loop run against time. A band is red only where one of the run's own criteria judges that quantity."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.contact import friction_rows
from exo3d.model.device import SIDES
from exo3d.model.robot import PITCH, X, Z
from exo3d.motion.measures import measure
from exo3d.motion.result import Result
from exo3d.report.parts import colours
from exo3d.report.parts.plot import UNBOUNDED, Bounds, Line, TimePlot
from exo3d.report.sections.joints import joint_groups
from exo3d.simulate.run import Run

_LOADED = 0.02  # of the weight; under less, ratios of a contact's forces are noise


def tracking_plots(result: Result, run: Run) -> list[TimePlot]:
    """Output and pelvis errors, comfort, and the QP's fallbacks."""
    series = run.series
    outputs = [name for name in series if name.startswith("y_")]
    errors = [Line(name, 1000 * series[name], colour) for name, colour in zip(outputs, cycle(colours.SERIES))]
    gave_up_at = run.summary.gave_up_at
    following = np.where(run.motion.t <= (np.inf if gave_up_at is None else gave_up_at), 1, np.nan)
    distance, angle, pitch = (
        [Line("run", values, colours.INK)]
        for values in (
            100 * series["pelvis_distance"] * following,
            np.degrees(series["pelvis_angle"]) * following,
            np.degrees(series["pitch_acceleration"]),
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
    slip, tilt = (np.array([series[f"{side}_{name}"] for side in SIDES]) for name in ("slip", "tilt"))
    seat = [
        Line("run", motion.seat_force[:, 2], colours.SEAT),
        Line("plan", _planned(result, run, result.motion.seat_force[:, 2]), colours.INK, "dot"),
    ]
    seat_slip = [Line("seat", 1000 * series["seat_slip"], colours.SEAT)]
    return [
        replace(_plot(run, "CoP's distance inside its sole", "cm", _sides(depths)), planning_limits=(0, np.inf)),
        _friction(result, run, feet, least),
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
    """A column of the plan at the run's times, ending where the plan does. A re-planned case followed another."""
    if run.summary.case and run.summary.case.replanned:
        return np.full(len(run.motion.t), np.nan)
    return np.interp(run.motion.t, result.motion.t, values, right=np.nan)


def _sides(values: Matrix | Sequence[Vector]) -> list[Line]:
    return [Line("left", values[0], colours.LEFT), Line("right", values[1], colours.RIGHT, "dash")]


def _friction(result: Result, run: Run, feet: Sequence[Matrix], least_load: float) -> TimePlot:
    """The ideal plant is judged by its forces, in the pyramid that plans use. MuJoCo's contacts have the whole cone."""
    by_force, changed = run.summary.plant == "ideal", run.summary.case.perturbation if run.summary.case else {}

    def used(force: Matrix, coefficient: float) -> Vector:
        along = np.abs(force[:, :2]).max(axis=1) if by_force else np.linalg.norm(force[:, :2], axis=1)
        allowed = (-friction_rows(coefficient)[0, 2] if by_force else coefficient) * force[:, 2]
        return 100 * along / np.where((force[:, 2] > least_load) & (allowed > 0), allowed, np.nan)

    floor = changed.get("floor_friction", result.problem.floor.friction)
    seat = used(run.motion.seat_force, changed.get("chair_friction", result.problem.chair.friction))
    lines = [*_sides([used(foot, floor) for foot in feet]), Line("seat", seat, colours.SEAT)]
    if by_force:
        return _plot(run, "Friction used, of the inscribed pyramid", "%", lines, (-np.inf, 100))
    return replace(_plot(run, "Friction used", "%", lines), planning_limits=(-np.inf, 100))
