"""Finding the parts of a perturbation that would never act, so that no case passes without having happened."""

from collections.abc import Iterator

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.motion.result import Result
from exo3d.robustness.perturbation import Perturbation
from exo3d.simulate.simulation import STANDING_TIME

HAND_KEYS = ("hand_strength", "hand_delay", "hand_gap", "hand_gap_at")
_FELT = 0.001  # of the weight: a smaller hand force is the solver's rounding
# Keys that only say how another acts.
_QUALIFIED = {
    "hand_gap_at": "hand_gap",
    "spastic_side": "spasticity",
    "weak_side": "motor_strength",
    "weak_joints": "motor_strength",
    "push_at": "push",
    "push_time": "push",
}


def idle_keys(plan: Result, change: Perturbation) -> dict[str, str]:
    """Each key that cannot act on `plan`, and why."""
    changed = change.model_dump(exclude_defaults=True)
    unqualified = {
        key: f"{key} does nothing without {main}"
        for key, main in _QUALIFIED.items()
        if key in changed and main not in change.model_fields_set
    }
    found = dict([*_hands(plan, change), *_push(plan, change), *_parts(plan, change)])
    return unqualified | {key: reason for key, reason in found.items() if key in changed}


def uses_hands(plan: Result) -> bool:
    return len(_pushing_times(plan)) > 0


def _pushing_times(plan: Result) -> Vector:
    pushing = np.linalg.norm(plan.motion.hand_force, axis=1) > _FELT * plan.robot.weight
    return plan.motion.t[pushing] - (plan.seat_off or 0.0)


def _hands(plan: Result, change: Perturbation) -> Iterator[tuple[str, str]]:
    pushing, start = _pushing_times(plan) + change.hand_delay, change.hand_gap_at
    if not len(pushing):
        yield from ((key, "the motion uses no hands") for key in HAND_KEYS)
    elif not change.hand_strength:
        yield from ((key, f"{key} does nothing when hand_strength is 0") for key in ("hand_delay", "hand_gap"))
    elif not pushing[0] - change.hand_gap < start < pushing[-1]:
        yield "hand_gap", f"hand_gap_at is {start:g}, but the hands push only from {_span(pushing[0], pushing[-1])}"


def _push(plan: Result, change: Perturbation) -> Iterator[tuple[str, str]]:
    start, end = np.array([0, plan.motion.duration + STANDING_TIME]) - (plan.seat_off or 0.0)
    if not change.push_time:
        yield "push", "push_time is 0"
    elif not start <= change.push_at < end:
        yield "push", f"push_at is {change.push_at:g}, but the run lasts from {_span(start, end)}"


def _parts(plan: Result, change: Perturbation) -> Iterator[tuple[str, str]]:
    if missing := [role for role in change.weak_joints if role not in plan.robot.roles]:
        yield "weak_joints", f"weak_joints names {missing[0]}, and the robot has no such joint"
    if not plan.problem.support.real:
        yield "hold_stiffness", "the wearer holds no support"
    if not any(domain.seated for domain in plan.problem.domains):
        yield from ((key, "the motion uses no chair") for key in ("chair", "chair_friction"))


def _span(start: float, end: float) -> str:
    return f"{start:.2f} to {end:.2f} s, counted from seat-off"
