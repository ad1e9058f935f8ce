"""What a therapist asks first, answered in plain words."""

import numpy as np

from exo3d.model.contact import GRAVITY
from exo3d.report.evidence import Evidence
from exo3d.report.parts.shell import Answer
from exo3d.report.summary.closest_limit import closest_limit
from exo3d.report.summary.names import run_label
from exo3d.report.summary.setting import LEAST_HAND_FORCE, uses_hands, weight_name
from exo3d.simulate.letting_go import LettingGo

_ARMS, _LETTING_GO = "How hard do the arms work?", "What if they let go?"
_NOTABLY_MORE = 1.1


def answers(evidence: Evidence) -> list[Answer]:
    return [_arms(evidence), _letting_go(evidence), closest_limit(evidence)]


def _arms(evidence: Evidence) -> Answer:
    result, figures = evidence.result, evidence.result.figures
    if not uses_hands(result):
        return Answer(_ARMS, "Not at all: the plan needs no hands.")
    pushing = np.linalg.norm(result.motion.hand_force, axis=1) >= LEAST_HAND_FORCE
    seconds = np.diff(result.motion.t)[pushing[1:]].sum()
    lifted = figures.peak_arm_force / GRAVITY
    detail = (
        f"That is {figures.peak_arm_share:.0%} of {weight_name(result)}. "
        f"Together the hands give up to {figures.peak_hand_force:.0f} N, and work for {seconds:.1f} s."
    )
    given = max((run.summary.peak_hand_force or 0 for run in evidence.unperturbed), default=0)
    if given > _NOTABLY_MORE * figures.peak_hand_force:
        detail += f" In simulation they had to give {given:.0f} N."
    like = f", like lifting {lifted:.0f} kg" if lifted >= 1 else ""
    return Answer(_ARMS, f"Up to {figures.peak_arm_force:.0f} N each{like}.", detail)


def _letting_go(evidence: Evidence) -> Answer:
    """The worst that any run or suite found."""
    tried = [(run.summary.letting_go, run) for run in evidence.unperturbed if run.summary.letting_go]
    cases = [
        case
        for suite in evidence.suites
        for case in suite.cases
        if case.criteria and (case.perturbation.get("hand_gap") or case.perturbation.get("hand_strength") == 0)
    ]
    fell = sum(case.outcome == "fell" for case in cases)
    in_suites = f" Of the suites' cases that let go, {fell} of {len(cases)} fell." if cases else ""
    if tried:
        worst, run = max(tried, key=lambda pair: (bool(pair[0].falls), not pair[0].safe))
        which = f" That is with the {run_label(run)}." if len(evidence.unperturbed) > 1 else ""
        answer, detail = _outcome_of(worst)
        if fell or worst.falls:
            return Answer(_LETTING_GO, "They can fall.", detail + which + in_suites, "failed")
        return Answer(_LETTING_GO, answer, detail + which + in_suites, None if worst.safe else "warning")
    if fell:
        return Answer(_LETTING_GO, "They can fall.", in_suites.strip(), "failed")
    if not uses_hands(evidence.result):
        return Answer(_LETTING_GO, "Nothing: they are not holding on.")
    how = "“exo3d simulate” tries it, on free feet." if evidence.result.seat_off else "It is tried only for a rise."
    return Answer(_LETTING_GO, "Not known: it was not tried throughout the motion.", how + in_suites, "warning")


def _outcome_of(tried: LettingGo) -> tuple[str, str]:
    total, seated = len(tried.attempts), sum(one.outcome == "seated" for one in tried.attempts)
    if tried.falls:
        return "They can fall.", str(tried)
    landing = f" (at up to {tried.hardest:.2f} m/s)" if tried.hardest else ""
    counts = f"{seated} ended on the seat{landing}, {total - seated} stood and none fell"
    answer = "They sit back down" if seated else "They still stand up"
    if not tried.safe:
        answer += ", but land too hard"
    elif 0 < seated < total:
        answer += ", or finish standing up"
    return f"{answer}.", f"Simulated at {total} moments of the rise: {counts}."
