"""The top of a motion's page: what was solved, the verdict and the headline figures."""

from exo3d.motion.furniture import Chair, HandSupport
from exo3d.motion.result import Result
from exo3d.report.shell import Headline, Row, Section, TextTable, Verdict

_OLDER_MOTION = "The latest solve in this folder failed. This page shows the older motion."
_VERBS = {  # by whether the motion starts and ends seated
    (True, False): "rises from",
    (False, True): "sits down on",
    (True, True): "starts and ends on",
    (False, False): "stands in front of",
}
_CHAIRS = {"wheelchair": "a wheelchair", "dining": "a dining chair", "toilet": "a toilet"}
_HELD = {"rail": "holding a rail", "armrests": "pushing on the armrests", "floor": "leaning on crutches"}


def subtitle(result: Result) -> str:
    """The problem's description, and who rises from what and holding what."""
    problem, wearer = result.problem, result.problem.wearer
    person = f"a wearer of {wearer.mass:g} kg and {wearer.height:g} m" if wearer.mass > 0 else "no wearer"
    if problem.support.real:
        hands = holding(problem.support)
    else:
        hands = "with a hand force that nothing bears" if result.figures.peak_hand_force >= 1 else "without hands"
    verb = _VERBS[problem.domains[0].seated, problem.domains[-1].seated]
    setting = (
        f"Robot {result.robot.description.name} with {person}, {result.figures.total_mass:.1f} kg in all, "
        f"{verb} {_chair(problem.chair)}, {hands}."
    )
    about = (
        f"It follows the table {problem.follow.source}."
        if problem.follow and problem.follow.on
        else problem.description
    )
    return f"{about} {setting}".strip()


def holding(support: HandSupport) -> str:
    """What the hands do with a real support, in words."""
    own = "" if support.name in ("rail", "armrests", "crutches", "free") else f" ({support.name})"
    return _HELD[support.on] + own


def chair_name(chair: Chair) -> str:
    """A named chair, in words."""
    return _CHAIRS.get(chair.name or "", f"the chair {chair.name!r}")


def _chair(chair: Chair) -> str:
    if chair.name is None:
        return f"a {chair.height:.3g} m chair"
    return f"{chair_name(chair)} with its seat at {chair.height:.3g} m"


def verdict(result: Result, failed_since: bool) -> Verdict:
    """The outcome of the fresh checks. `failed_since` says that a later solve in the same folder failed."""
    total, failures = len(result.verification.checks), result.verification.failures
    warnings = [*result.warnings, *([_OLDER_MOTION] if failed_since else [])]
    if failures:
        statement = f"Failed {len(failures)} of {total} physical checks. Do not use this motion."
        return Verdict("failed", statement, [*map(str, failures), *warnings], result.not_checked)
    if warnings:
        return Verdict("warning", f"Passed its {total} physical checks, with a warning", warnings, result.not_checked)
    return Verdict("passed", f"Passed all {total} physical checks", (), result.not_checked)


def assumptions(result: Result) -> list[Section]:
    """A section on what was guessed, assumed or repaired about the robot, if anything was."""
    rows = [Row([note]) for note in result.setup.notes]
    text = "The motion was checked on this model, so it is only as good as these assumptions."
    return [Section("The robot's model", text, table=TextTable(["Guessed, assumed or repaired"], rows))] if rows else []


def weight_name(result: Result) -> str:
    """What an arm's load is given as a share of."""
    return "body weight" if result.problem.wearer.mass > 0 else "the robot's weight"


def headlines(result: Result) -> list[Headline]:
    """The figures that motions are compared by."""
    figures = result.figures
    torque_detail = f"{figures.peak_torque_joint}; joints use up to {figures.peak_torque_share:.0%} of their limit"
    cop_detail = f"{'inside' if figures.cop_margin >= 0 else 'outside'} the sole, at worst"
    found = [
        Headline("Duration", f"{figures.duration:.2f}", "s", ", ".join(result.motion.domain_times)),
        Headline("Peak hand force", f"{figures.peak_hand_force:.0f}", "N", "both hands together"),
        Headline("Peak pitch acceleration", f"{figures.peak_pitch_acceleration_deg:.0f}", "deg/s²", "of the trunk"),
        Headline("Peak torque", f"{figures.peak_torque:.0f}", "N m", torque_detail),
        Headline("Centre of pressure", f"{100 * figures.cop_margin:.1f}", "cm", cop_detail),
        Headline("Joint margin", f"{figures.joint_margin_deg:.1f}", "deg", "to the hardware's range"),
    ]
    if result.problem.support.real:
        share = f"{figures.peak_arm_share:.0%} of {weight_name(result)}, at its peak"
        found.insert(2, Headline("Load in each arm", f"{figures.peak_arm_force:.0f}", "N", share))
    if figures.knee_at_release_deg is not None:
        found.append(Headline("Knee angle", f"{figures.knee_at_release_deg:.0f}", "deg", "when the hands let go"))
    return found
