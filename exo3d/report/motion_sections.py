"""The sections of a motion's page: forces, balance, joints, torques and checks."""

from functools import partial

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.model.robot import PITCH
from exo3d.motion.check import Check
from exo3d.motion.result import Result
from exo3d.motion.verification import NOT_CHECKED_THEN
from exo3d.report import colours
from exo3d.report.balance_section import balance_section
from exo3d.report.joint_sections import joint_sections
from exo3d.report.motion_summary import weight_name
from exo3d.report.motor_section import motor_section
from exo3d.report.plot import UNBOUNDED, Line, TimePlot
from exo3d.report.shell import Row, Section, TextTable

CHECK_COLUMNS = ("Check", "Result", "Worst value", "Limit", "Where")


def motion_sections(result: Result) -> list[Section]:
    """Every section about a planned motion, in the page's order."""
    outputs = [_virtual_constraints(result)] if result.virtual_constraints else []
    arms = [_arm_loads(result)] if result.problem.support.real else []
    return [
        _forces(result),
        *arms,
        balance_section(result),
        *joint_sections(result),
        motor_section(result),
        *outputs,
        _checks(result),
    ]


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


def _virtual_constraints(result: Result) -> Section:
    rows = []
    for constraint in result.virtual_constraints:
        figures = (constraint.quality.get(key) for key in ("cosine", "condition", "fit_error"))
        cells = (f"{figure:.3g}" if isinstance(figure, int | float) else "unknown" for figure in figures)
        rows.append(
            Row((constraint.domain, str(len(constraint.outputs.linear)), str(constraint.profile.degree), *cells))
        )
    return Section(
        "Virtual constraints",
        "The outputs that a controller tracks in each domain. A cosine of 0 makes them orthogonal to the contacts. "
        "The fit error is that of their Bezier profile against the plan.",
        table=TextTable(("Domain", "Outputs", "Bezier degree", "Cosine", "Condition", "Fit error"), rows),
    )


def _checks(result: Result) -> Section:
    checks = sorted(result.verification.checks, key=lambda check: check.passed)
    rows = [*map(check_row, checks), *(check_row(check, later=True) for check in result.verification.later)]
    return Section(
        "Checks of the plan",
        f"Run on the {len(result.motion.t)} rows of motion.csv with pinocchio, when this page was written.",
        table=TextTable(CHECK_COLUMNS, rows),
    )


def check_row(check: Check, later: bool = False) -> Row:
    """A check under `CHECK_COLUMNS`. A `later` one did not exist when its subject was made."""
    value, limit = f"{check.value:.4g} {check.unit}", f"{check.sense} {check.limit:.4g} {check.unit}"
    value, limit = (text.replace(" ", "\N{NO-BREAK SPACE}") for text in (value, limit))
    finding = NOT_CHECKED_THEN if later else "passed" if check.passed else "FAILED"
    return Row((check.name, finding, value, limit, check.where), failed=not check.passed)
