"""A real support's limits, as constraints at the nodes where the hands are on it."""

from collections.abc import Iterator
from functools import partial

import casadi as ca

from exo3d.model.device import SIDES
from exo3d.motion.arms import Arms
from exo3d.motion.setup import Setup
from exo3d.optimize.node import Node
from exo3d.optimize.terms import Constraint

# What is kept spare for the motion between the nodes.
_SPARE_LENGTH, _SPARE_MOMENT, _SPARE_FRICTION = 0.003, 0.12, 0.01
_LEAST_PUSH = 0.1  # of the force across the strut


def support_constraints(setup: Setup, force_unit: float) -> Iterator[Constraint]:
    problem, arms, support = setup.problem, Arms(setup.problem), setup.problem.support
    if not support.real:
        return

    def anchor(node: Node) -> ca.SX:
        return ca.vertcat(node.anchor_x, 0, arms.anchor_height(node.chair_edge[2]))

    def lengths(node: Node) -> list[ca.SX]:
        hands = node.frame("hands")
        splay = problem.wearer.arm_offset * hands.rotation[:, 1] - ca.DM([0, arms.half_spacing, 0])
        return [ca.norm_2(hands.position + side * splay - anchor(node)) for side in (1, -1)]

    def moment(node: Node) -> ca.SX:
        return ca.cross(node.frame("hands").position - anchor(node), node.hand_force)[1]

    def pushing(node: Node) -> list[ca.SX]:
        along = ca.dot(node.frame("hands").position - anchor(node), node.hand_force)
        return [along + side * _LEAST_PUSH * moment(node) for side in (1, -1)]

    def slipping(node: Node) -> list[ca.SX]:
        friction = problem.floor.friction * problem.limits.friction_share * (1 - _SPARE_FRICTION)
        splay = (arms.half_spacing - problem.wearer.arm_offset) / node.frame("hands").position[2]
        left_over = ca.sqrt(ca.fmax(friction**2 - (1.05 * splay) ** 2, 1e-6))
        return [side * node.hand_force[0] - left_over * node.hand_force[2] for side in (1, -1)]

    once = partial(Constraint, unit="m", at="start")
    yield once(
        "anchors ahead of the heels",
        lambda node: node.anchor_x - ca.mmin(node.heels),
        lower=support.ahead[0],
        upper=support.ahead[1],
    )
    if support.on == "armrests":
        nearest, furthest = arms.behind_chair_front
        yield once(
            "grips on the armrests", lambda node: node.chair_edge[0] - node.anchor_x, lower=nearest, upper=furthest
        )
    (shortest, longest), most = arms.lengths, support.wrist_moment * (1 - _SPARE_MOMENT)
    for domain in (domain.name for domain in problem.domains if domain.uses_hands):
        held = partial(Constraint, domain=domain, scale=0.1 * force_unit)
        yield held(
            "anchor in reach",
            lengths,
            lower=shortest + _SPARE_LENGTH,
            upper=longest - _SPARE_LENGTH,
            unit="m",
            scale=1.0,
            subjects=SIDES,
        )
        yield held("moment at the wrists", moment, lower=-most, upper=most, unit="N m")
        if support.on == "floor":
            yield held("crutch tip beyond friction", slipping, upper=0, unit="N")
        elif not support.pulls:
            yield held("arms only push", pushing, lower=0, unit="N m")
