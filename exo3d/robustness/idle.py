"""Finding the parts of a perturbation that would never act, so that no case passes without having happened."""

from collections.abc import Iterator

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.motion.result import Result
from exo3d.robustness.perturbation import Perturbation
from exo3d.simulate.simulation import STANDING_TIME

HAND_KEYS = tuple(key for key in Perturbation.model_fields if key.startswith("hand_"))
WEARER_KEYS = ("mass", "mass_change", "height")
CHAIR_KEYS = ("chair", "chair_friction")
SITTING_KEYS = ("chair_change", "sit_forward", "trunk_lean_deg")
_FELT = 0.001  # of the weight: a smaller hand force is the solver's rounding
# Keys that only say how another acts.
_QUALIFIED = {
    "hand_aim_towards_deg": ("hand_aim_deg",),
    **dict.fromkeys(("hand_gap_at", "hand_gap_side"), ("hand_gap",)),
    "spastic_side": ("spasticity", "spasm"),
    **dict.fromkeys(("spasm_at", "spasm_time"), ("spasm",)),
    **dict.fromkeys(("weak_side", "weak_joints"), ("motor_strength",)),
    **dict.fromkeys(("sensor_failure", "sensor_failure_at"), ("failed_sensor",)),
    **dict.fromkeys(("push_at", "push_time"), ("push",)),
}


def idle_keys(plan: Result, change: Perturbation) -> dict[str, str]:
    """Each key that cannot act on `plan`, and why."""
    changed = change.model_dump(exclude_defaults=True)
    unqualified = {
        key: f"{key} does nothing without {' or '.join(main)}"
        for key, main in _QUALIFIED.items()
        if key in changed and change.model_fields_set.isdisjoint(main)
    }
    found = dict([*_hands(plan, change), *_events(plan, change), *_parts(plan, change)])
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
        idle = ("hand_delay", "hand_gap", "hand_aim_deg", "hand_wobble")
        yield from ((key, f"{key} does nothing when hand_strength is 0") for key in idle)
    elif not pushing[0] - change.hand_gap < start < pushing[-1]:
        yield "hand_gap", f"hand_gap_at is {start:g}, but the hands push only from {_span(pushing[0], pushing[-1])}"


def _events(plan: Result, change: Perturbation) -> Iterator[tuple[str, str]]:
    start, end = np.array([0, plan.motion.duration + STANDING_TIME]) - (plan.seat_off or 0.0)
    for key, at, time in (("push", change.push_at, change.push_time), ("spasm", change.spasm_at, change.spasm_time)):
        if not time:
            yield key, f"{key}_time is 0"
        elif not start <= at < end:
            yield key, f"{key}_at is {at:g}, but the run lasts from {_span(start, end)}"
    if not start < change.sensor_failure_at < end:
        yield (
            "failed_sensor",
            f"sensor_failure_at is {change.sensor_failure_at:g}, but the run lasts from {_span(start, end)}",
        )


def _parts(plan: Result, change: Perturbation) -> Iterator[tuple[str, str]]:
    if missing := [role for role in change.weak_joints if role not in plan.robot.roles]:
        yield "weak_joints", f"weak_joints names {missing[0]}, and the robot has no such joint"
    elif not any(
        driven and role in (change.weak_joints or [role])
        for role, driven in zip(plan.robot.roles, plan.robot.driven, strict=True)
    ):
        yield "motor_strength", "those joints have no motor"
    if not plan.problem.support.real:
        yield "hold_stiffness", "the wearer holds no support"
    if not any(domain.seated for domain in plan.problem.domains):
        yield from ((key, "the motion uses no chair") for key in CHAIR_KEYS)
    if not plan.problem.domains[0].seated:
        yield from ((key, "the motion does not start seated") for key in SITTING_KEYS)


def _span(start: float, end: float) -> str:
    return f"{start:.2f} to {end:.2f} s, counted from seat-off"
