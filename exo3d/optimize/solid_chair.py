"""A solid chair: placing it, and keeping the device out of it.

Only a few points of the device are constrained: those that usually come nearest, and any that a solve finds to touch.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import partial, reduce

import casadi as ca
import numpy as np

from exo3d.motion.hull import Box
from exo3d.motion.setup import Setup
from exo3d.motion.support import chair_parts
from exo3d.optimize.catalogue import DEGREES
from exo3d.optimize.node import Node
from exo3d.optimize.terms import Constraint, Cost
from exo3d.optimize.watching import LEAST_SETBACK, Watched, usual_points

_SPARE_LEAN_DEG = 2.0
_PULL = 1.0  # cost for each metre between chair and heels, which seats the wearer as deep as the device allows
_CLEARANCE, _BEHIND_BACK = 0.005, 0.02  # m, kept from each watched point to the seat and to the backrest
_ROUNDED = 0.006  # m, by which the chair's edges are, for the sake of derivatives


@dataclass(frozen=True, eq=False, kw_only=True)
class _Clearance(Constraint):
    watched: tuple[Watched, ...] = ()

    @property
    def variant(self) -> Hashable:
        return self.watched


def chair_constraints(setup: Setup) -> Iterator[Constraint]:
    """Where the chair stands, where the wearer sits on it, and how far they lean back."""
    chair, limits = setup.problem.chair, setup.problem.limits
    once = partial(Constraint, unit="m", at="start")
    yield once("chair behind the heels", lambda node: node.heels - node.chair_edge[0], lower=chair.gap)
    yield once("chair near the heels", _gap, upper=chair.gap + chair.perch + 1e-4)
    least = -max(limits.max_lean_back_deg - _SPARE_LEAN_DEG, limits.max_lean_back_deg / 2)
    yield Constraint("trunk leans back", lambda node: node.pitch * DEGREES, lower=least, unit="deg", scale=50)
    setback = limits.seat_setback or (LEAST_SETBACK * setup.robot.leg_length, chair.depth)
    front, back = np.clip(setback, 0, chair.depth)
    for domain in (domain.name for domain in setup.problem.domains if domain.seated):
        yield once("seat point on the chair", _setback, lower=front, upper=back, domain=domain)


def chair_costs(setup: Setup) -> Iterator[Cost]:
    if setup.problem.chair.solid:
        yield Cost("chair far from the heels", lambda node: 1 - node.chair_edge[0], weight=_PULL / 2, at="start")


def _gap(node: Node) -> ca.SX:
    return ca.mmin(node.heels) - node.chair_edge[0]


def _setback(node: Node) -> ca.SX:
    return node.chair_edge[0] - node.frame("seat").position[0]


def clearance_constraints(setup: Setup, found: tuple[Watched, ...], mirrored: bool) -> Iterator[Constraint]:
    """The usual points while seated, and those that a solve has `found` all along the motion."""
    problem = setup.problem
    if not problem.chair.solid:
        return
    parts, usual = {box.name: box for box in chair_parts(problem.chair)}, usual_points(setup, mirrored)
    seated = [(domain.name, usual) for domain in problem.domains if domain.seated]
    for domain, points in (*seated, (None, found)):
        if watched := tuple(one for one in points if one.part in parts and one.link in setup.robot.description.links):
            yield _Clearance(
                "device clear of the chair",
                partial(_clearances, watched=watched, parts=parts),
                lower=[_BEHIND_BACK if one.part == "backrest" else _CLEARANCE for one in watched],
                unit="m",
                scale=0.1,
                subjects=tuple(f"{one.link} and the {one.part}" for one in watched),
                domain=domain,
                watched=watched,
            )


def _clearances(node: Node, watched: tuple[Watched, ...], parts: dict[str, Box]) -> list[ca.SX]:
    found = []
    for link, part, point in watched:
        frame, (_, low, high) = node.frame(link), parts[part]
        x, y, z = ca.vertsplit(frame.position - node.chair_edge + frame.rotation @ ca.DM(point))
        # The ways out of each part that a motion can take.
        armrest = [x - high[0], z - high[2], low[1] - y if low[1] > 0 else y - high[1]]
        found.append(reduce(_larger, {"seat": [x, z], "backrest": [x - high[0]]}.get(part, armrest)))
    return found


def _larger(one: ca.SX, other: ca.SX) -> ca.SX:
    return (one + other + ca.sqrt((one - other) ** 2 + _ROUNDED**2)) / 2
