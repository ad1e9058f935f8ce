"""Where a wearer and their helper must put things, in words and from the heels."""

from collections.abc import Iterator

from exo3d.motion.setup import Setup
from exo3d.motion.verification import Verification

_PERCHED = 0.05  # m from the edge
_HELD = {"rail": "Grip the rail", "armrests": "Grip the armrests", "floor": "Put the crutch tips"}


def placing(setup: Setup, verification: Verification) -> Iterator[str]:
    support, problem = verification.support, setup.problem
    if problem.chair.solid and any(domain.seated for domain in problem.domains):
        seat = verification.measures.contact_positions[0 if problem.domains[0].seated else -1, 2, 0]
        setback = support.chair_front - seat
        how = "Perch" if setback < _PERCHED else "Sit"
        yield (
            f"The chair's front edge is {_from_heels(-support.chair.gap)}. "
            f"{how} with the seat point {100 * setback:.0f} cm behind that edge."
        )
    if problem.support.real and (anchors := setup.placed.anchors):
        (x, left, z), (_, right, _) = anchors
        height = f" and {100 * z:.0f} cm up" if z else ""
        apart = f"{100 * (left - right):.0f} cm apart{height}"
        yield f"{_HELD[problem.support.on]} {_from_heels(x - support.heels)}, {apart}."


def _from_heels(ahead: float) -> str:
    return f"{100 * abs(ahead):.0f} cm {'ahead of' if ahead > 0 else 'behind'} the heels"
