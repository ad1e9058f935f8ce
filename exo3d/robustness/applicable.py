"""Which cases of a suite can be run on a motion."""

from exo3d.base.errors import InputError
from exo3d.control.sensing.readings import Readings
from exo3d.optimize.seating import SeatHeights, seat_heights
from exo3d.robustness.case import Trial
from exo3d.robustness.idle import HAND_KEYS, SITTING_KEYS, WEARER_KEYS, idle_keys, uses_hands
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.suite import Case, Suite


def applicable_cases(suite: Suite, trial: Trial) -> tuple[list[Case], dict[str, str]]:
    """The cases to run, and the reason for each that is left out. A listed case that cannot act is an error."""
    heights, kept, skipped = seat_heights(trial.plan.setup), [], {}
    for case in suite.expanded():
        case = _without_idle_draws(suite, trial, case) if case.drawn else case
        idle = next(iter(idle_keys(trial.plan, case.perturbation).values()), _unread_sensor(trial, case.perturbation))
        if idle and not case.optional:
            raise InputError(
                f"{suite.name}, case '{case.name}': it would never act, as {idle}. "
                "Correct it, or give it optional = true to leave it out for such a motion."
            )
        if reason := f"It would never act, as {idle}." if idle else _unfit(trial, case.perturbation, heights):
            skipped[case.name] = reason
        else:
            kept.append(case)
    if not kept:
        raise InputError(f"No case of {suite.name} applies to this motion. {next(iter(skipped.values()))}")
    return kept, skipped


def _unread_sensor(trial: Trial, change: Perturbation) -> str | None:
    sensor = change.failed_sensor
    if sensor and not trial.sensors:
        return "the suite does not run on sensors (--sensors)"
    if sensor in ("left_foot", "right_foot") and not trial.plan.robot.device.sensors.feet:
        return "the device has no sensors under its feet"
    return "a servo reads only its encoder" if trial.controller.law == "servo" and sensor in Readings._fields else None


def _without_idle_draws(suite: Suite, trial: Trial, case: Case) -> Case:
    """A random case still tests its other keys where the motion has no hands, wearer or first seat to change."""
    problem = trial.plan.problem
    present = {
        WEARER_KEYS: problem.wearer.mass,
        HAND_KEYS: uses_hands(trial.plan),
        SITTING_KEYS: problem.domains[0].seated,
    }
    absent = [key for keys, there in present.items() if not there for key in keys]
    changes = case.perturbation.model_dump(exclude_unset=True, exclude=set(absent))
    if not (changes.keys() & suite.random.ranges.keys()) and suite.random.ranges:
        return case
    return case._replace(perturbation=Perturbation(**changes))


def _unfit(trial: Trial, perturbation: Perturbation, heights: SeatHeights | None) -> str:
    problem = trial.plan.problem
    if not problem.wearer.mass and any(getattr(perturbation, key) for key in WEARER_KEYS):
        return "The motion has no wearer to change."
    chair = None if perturbation.chair == problem.chair.height else perturbation.chair
    if chair and heights and not heights.lowest <= chair <= heights.highest:
        return f"The robot's legs fit seats of about {heights.lowest:.2f} to {heights.highest:.2f} m."
    if trial.replan and problem.python_terms and chair:
        return "A suite cannot re-plan a motion with terms written in Python. Set replan = false."
    return ""
