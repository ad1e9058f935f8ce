"""What a real support asks of a problem: something to hold, within reach, and a time to take hold and let go."""

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.documents import Table
from exo3d.base.errors import InputError
from exo3d.model.robot import Robot
from exo3d.motion.arms import Arms
from exo3d.motion.furniture import Armrests
from exo3d.motion.problem import Domain, Problem, guard_between

_TAKING_HOLD: Table = {"name": "reaching", "duration": (0.6, 2.0), "intervals": 6}
_PUSHING: Table = {"name": "holding", "duration": (0.5, 2.0), "intervals": 12}
_LEAST_DURATION = 0.8  # s, of what is left of a domain
_LEANS = np.radians(range(0, 61, 10))
_BRINGS_NEARER = {
    "rail": "support.ahead or support.height",
    "armrests": "chair.armrests.height or chair.armrests.spacing",
    "floor": "support.length or support.ahead",
}


def with_support(problem: Problem) -> Problem:
    """The problem as it is solved. A problem that has been through this is left as it is."""
    support, chair = problem.support, problem.chair
    if not support.real:
        return problem
    if not chair.solid:
        raise InputError(
            f"The support '{support.name}' needs a real chair. Set chair.solid = true, or use another problem."
        )
    if support.on == "armrests" and chair.armrests is None:
        if chair.name:
            raise InputError(f"The chair '{chair.name}' has no armrests. Use --chair wheelchair, or another --support.")
        problem = problem.changed({"chair.armrests": Armrests().model_dump()})
    domains = _with_free_ends(list(problem.domains), support.pulls)
    if len(domains) == len(problem.domains):
        return problem
    guards = map(guard_between, domains, [*domains[1:], None])
    return problem.changed(
        {"domains": [one.model_dump() | {"guard": guard} for one, guard in zip(domains, guards, strict=True)]}
    )


def _with_free_ends(domains: list[Domain], reaches: bool) -> list[Domain]:
    """No support is in reach of someone who stands upright, nor a rail in front of someone who sits back."""
    for end, outer, inner in ((0, "start", "end"), (-1, "end", "start")):
        domain = domains[end]
        if not domain.uses_hands or (domain.seated and not reaches):
            continue
        added = _TAKING_HOLD if domain.seated else _PUSHING
        rest = {
            "duration": (min(domain.duration[0], _LEAST_DURATION), domain.duration[1]),
            "intervals": max(domain.intervals - added["intervals"], 4),
        }
        name = added["name"]
        while name in [other.name for other in domains]:
            name += "+"
        free, held = (added | {"name": name}, rest) if domain.seated else (rest, added | {"name": name})
        contacts = tuple(contact for contact in domain.contacts if contact != "hands")
        pair = [_part(domain, inner, free | {"contacts": contacts}), _part(domain, outer, held)]
        domains = [*pair, *domains[1:]] if end == 0 else [*domains[:-1], *pair[::-1]]
    return domains


def _part(domain: Domain, cut_at: str, changes: Table) -> Domain:
    """A part of `domain`, without the bounds and costs of the end at which it was cut."""
    constraints = tuple(bound for bound in domain.constraints if bound.at != cut_at)
    costs = {name: weight for name, weight in domain.costs.items() if not name.endswith(f"_at_{cut_at}")}
    return domain.model_copy(update={"constraints": constraints, "costs": costs, **changes})


def check_reach(problem: Problem, robot: Robot) -> None:
    """Raise if no seated wearer could hold the support, however they sat and leant."""
    if not problem.support.real or not any(domain.seated and domain.uses_hands for domain in problem.domains):
        return
    arms, chair, support = Arms(problem), problem.chair, problem.support
    frames = robot.description.placements()
    x, _, z = frames["hands"].translation - frames["seat"].translation
    behind_heels = np.linspace(chair.gap, max(0.45 * robot.leg_length, chair.gap), 8)[:, None]
    leans = _first_leans(problem.domains[0])
    shoulder_x = x * np.cos(leans) + z * np.sin(leans) - behind_heels
    shoulder_z = chair.height + z * np.cos(leans) - x * np.sin(leans)
    nearest = np.clip(shoulder_x, support.ahead[0], min(support.ahead[1], -chair.gap - arms.behind_chair_front[0]))
    sideways = arms.half_spacing - problem.wearer.arm_offset
    distance = np.hypot(np.hypot(shoulder_x - nearest, shoulder_z - arms.anchor_height(chair.height)), sideways).min()
    if distance > arms.lengths[1]:
        raise InputError(
            f"The support '{support.name}' is out of reach: it is at least {distance:.2f} m from the shoulder, and "
            f"this wearer reaches {arms.lengths[1]:.2f} m. Change {_BRINGS_NEARER[support.on]}."
        )


def _first_leans(first: Domain) -> Vector:
    """The trunk's angles at which the wearer may take hold. One who holds on from the start has no choice."""
    for bound in first.constraints if first.seated and first.uses_hands else ():
        if (bound.name, bound.at) == ("pitch", "start") and bound.min is not None and bound.max is not None:
            return np.radians(np.linspace(bound.min, bound.max, len(_LEANS)))
    return _LEANS
