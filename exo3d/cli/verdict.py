"""What the terminal says about a motion: its figures, its checks, and what was not checked."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from exo3d.base.errors import NoMotionError
from exo3d.cli.terminal import BAD, CAUTION, GOOD, aligned, say

if TYPE_CHECKING:
    from exo3d.motion.check import Check
    from exo3d.motion.problem import Problem
    from exo3d.motion.result import Result


def show(result: "Result", every_check: bool = False, simulated_next: bool = False) -> None:
    """Print the verdict on a motion, or raise `NoMotionError` if it fails a check."""
    from exo3d.motion.motors import MOTOR_COLUMNS
    from exo3d.motion.verification import CLOSED_LOOP, NOT_CHECKED_THEN

    checks, failures, later = result.verification.checks, result.verification.failures, result.verification.later
    say(_heading(result.problem), "bold")
    if every_check:
        show_checks(checks)
    if failures:
        listed = "".join(f"\n  {check}" for check in failures)
        raise NoMotionError(f"The motion fails {len(failures)} of {len(checks)} checks. Do not use it.{listed}")
    say()
    for line in aligned(_figures(result)):
        say(line)
    say()
    for line in [*result.placing, ""] if result.placing else ():
        say(line)
    _show_comparison(result)
    if every_check:
        _show_table([MOTOR_COLUMNS, *([name, *demand.cells] for name, demand in result.motors.items())])
    counted = f"{len(checks)} checks pass, over {len(result.motion.t)} rows of the planned motion."
    if all(check.passed for check in later):
        say(f"Verified: all {counted}", GOOD)
    else:
        say(f"Outdated: it does not meet today's checks. Its own {counted}", CAUTION)
    for check in later:
        say(f"  {check} ({NOT_CHECKED_THEN})")
    for warning in result.warnings:
        say(f"Warning: {warning}", CAUTION)  # on stdout, so that no saved copy has the verdict without it
    say("Not checked:")
    for omission in result.not_checked:
        if not (simulated_next and omission == CLOSED_LOOP):
            say(f"  - {omission}")
    say("exo3d is a research tool, not a medical device.")
    say()


def _show_comparison(result: "Result") -> None:
    from exo3d.motion.comparison import DEPARTURE_COLUMNS

    if comparison := result.comparison:
        say(comparison.statement, "bold")
        for finding in comparison.findings:
            say(f"  - {finding}")
        say()
        _show_table([DEPARTURE_COLUMNS, *(one.cells for one in comparison.departures)])


def _show_table(rows: Sequence[Sequence[str]]) -> None:
    header, *lines = aligned(rows)
    say(header, "bold")
    for line in [*lines, ""]:
        say(line)


def effort(result: "Result") -> str:
    """One line on what a fresh solve took."""
    return f"Solved in {result.solver['seconds']:.1f} s and {result.solver['iterations']} iterations."


def _heading(problem: "Problem") -> str:
    wearer = problem.wearer
    who = f"wearer of {wearer.mass:g} kg and {wearer.height:g} m" if wearer.mass else "no wearer"
    holding = f", with {problem.support.name}" if problem.support.real else ""
    named = f" ({problem.chair.name})" if problem.chair.name else ""
    return f"{problem.name}: {who}, chair of {problem.chair.height:g} m{named}{holding}"


def _figures(result: "Result") -> list[tuple[str, str]]:
    figures = result.figures
    domains = ", ".join(f"{name} {end - start:.2f} s" for name, (start, end) in result.motion.domain_times.items())
    side = "inside" if figures.cop_margin >= 0 else "outside"
    whose = "body" if result.problem.wearer.mass else "the robot's"
    rows = [
        ("Duration", f"{figures.duration:.2f} s ({domains})"),
        ("Peak hand force", f"{figures.peak_hand_force:.0f} N, both hands together"),
        ("Each arm", f"up to {figures.peak_arm_force:.0f} N, {figures.peak_arm_share:.0%} of {whose} weight"),
        ("Peak pitch acceleration", f"{figures.peak_pitch_acceleration_deg:.0f} deg/s2"),
        ("Peak torque", f"{figures.peak_torque:.0f} N m at {figures.peak_torque_joint}"),
        ("Torque used", f"up to {100 * figures.peak_torque_share:.0f} % of a joint's limit"),
        ("Centre of pressure", f"{100 * abs(figures.cop_margin):.1f} cm {side} the sole at worst"),
        ("Joint margin", f"{figures.joint_margin_deg:.1f} deg to the nearest hardware limit"),
    ]
    if figures.knee_at_release_deg is not None:
        rows.append(("Knee as the hands let go", f"{figures.knee_at_release_deg:.0f} deg"))
    return rows


def show_checks(checks: Sequence["Check"]) -> None:
    rows = [
        (
            "ok" if check.passed else "FAILED",
            check.name,
            f"{check.texts[0]} {check.unit}",
            f"{check.sense} {check.texts[1]}",
            check.where,
        )
        for check in checks
    ]
    header, *lines = aligned([("", "Check", "Worst", "Limit", "Where"), *rows])
    say()
    say(header, "bold")
    for check, line in zip(checks, lines, strict=True):
        say(line, "" if check.passed else BAD)
