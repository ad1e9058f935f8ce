"""Solving with some limits made elastic, to find the least by which they must give."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import casadi as ca
import numpy as np

from exo3d.base.interrupts import deferred_interrupt
from exo3d.base.progress import Progress
from exo3d.motion.motion import Motion
from exo3d.motion.setup import Setup
from exo3d.optimize.catalogue import DEGREES, named_constraints, named_costs
from exo3d.optimize.formulation import Formulation
from exo3d.optimize.guess import first_guess
from exo3d.optimize.ipopt import Budget, run_ipopt
from exo3d.optimize.limits import limit_constraints
from exo3d.optimize.mesh import Mesh
from exo3d.optimize.node import Node
from exo3d.optimize.solid_chair import chair_costs, clearance_constraints
from exo3d.optimize.terms import Constraint, Cost
from exo3d.optimize.transcription import Transcription

_PRICE = 3000.0  # of giving by one `scale`: far above what the problem's own costs can gain from it


@dataclass(frozen=True)
class Limit:
    """An upper limit on the rows of `quantity`; a lower one has `sign` -1. `setting` is None for the hardware's."""

    what: str
    unit: str
    value: float
    scale: float
    quantity: Callable[[Node], ca.SX]
    setting: str | None
    role: str = ""
    sign: int = 1

    def eased(self, give: float, spare: float) -> float:
        """A round value that is `give` further out, and then `spare` of the scale."""
        step = 10.0 ** math.floor(math.log10(self.scale / 20))
        return self.sign * round(math.ceil((self.sign * self.value + give + spare * self.scale) / step) * step, 6)


def users_limits(setup: Setup) -> tuple[list[Limit], Setup]:
    """The limits that the problem adds to the hardware's, and the setup without them."""
    limits, robot = setup.problem.limits, setup.robot

    def found() -> Iterator[Limit]:
        if limits.max_hand_force is not None:
            yield Limit(
                "hand force", "N", limits.max_hand_force, 0.1 * robot.weight, _hand_force, "limits.max_hand_force"
            )
        for role, most in limits.torque.items():
            if role in robot.roles:
                yield _torque_limit(setup, role, most, f"limits.torque.{role}")
        for role, ends in limits.joint_range_deg.items():
            for sign, end in zip((-1, 1), ends, strict=True) if role in robot.roles else ():
                angles = partial(_angles, role=role)
                yield Limit(
                    f"{_words(role)} angle", "deg", end, 40, angles, f"limits.joint_range_deg.{role}", role, sign
                )

    free = setup.problem.changed({"limits.max_hand_force": None, "limits.torque": {}, "limits.joint_range_deg": {}})
    return list(found()), Setup(free, setup.hardware, robot)


def motor_limits(setup: Setup) -> tuple[list[Limit], Setup]:
    """What the motion may use of each role's motors, and the setup with motors that never limit it."""
    roles, robot = np.array(setup.robot.roles), setup.robot
    limits = [
        _torque_limit(setup, role, float(setup.max_torque[roles == role].min()), None)
        for role in dict.fromkeys(robot.legs[0].roles)
        if role != "other" and role not in setup.problem.limits.torque and robot.driven[roles == role].all()
    ]
    return limits, with_motors(setup, {limit.role: 10 * robot.weight * robot.leg_length for limit in limits})


def with_motors(setup: Setup, usable: dict[str, float]) -> Setup:
    """The setup with stronger motors, of which the motion may use `usable` (N m) for each role."""
    robot = copy.copy(setup.robot)
    needed = np.array([usable.get(role, 0) for role in robot.roles]) / setup.problem.limits.torque_share
    robot.max_torque, robot.nominal_torque = np.maximum([robot.max_torque, robot.nominal_torque], needed)
    return Setup(setup.problem, setup.hardware, robot)


def least_give(
    setup: Setup, limits: Sequence[Limit], constraints: Sequence[Constraint], progress: Progress, budget: Budget
) -> tuple[list[float], Motion] | None:
    """How far each limit must give, in its unit, and the motion at the nodes; None if the solver stops short."""
    with deferred_interrupt():
        form, mesh = Formulation(setup, elastic=len(limits)), Mesh.uniform(setup.problem)
        held = [
            *limit_constraints(setup),
            *named_constraints(setup.problem, form.reduction.mirrors_motion),
            *clearance_constraints(setup, (), form.reduction.mirrors_motion),
            *constraints,
        ]
        for limit, give in zip(limits, ca.vertsplit(form.give), strict=True):
            beyond = partial(_beyond, limit=limit, give=give)
            held.append(Constraint(limit.what, beyond, upper=limit.sign * limit.value, scale=limit.scale))
        price = Cost("give", lambda _: form.give + 5, weight=_PRICE / 10, at="end")  # nearly linear, so few give
        transcription = Transcription(form, mesh, held, [*named_costs(setup.problem), *chair_costs(setup), price])
    if transcription.program.crossed().any():
        return None
    guess = transcription.variables_from(first_guess(form, mesh))
    guess[transcription.give] = 1
    outcome = run_ipopt(transcription.program, guess, setup.problem.solver, False, progress, budget)
    if not outcome.converged:
        return None
    gives = outcome.x[transcription.give] * [limit.scale for limit in limits]
    return gives.tolist(), transcription.node_motion(outcome.x)


def _torque_limit(setup: Setup, role: str, most: float, setting: str | None) -> Limit:
    joints = setup.robot.coordinates_with_role(role) - 6

    def both_ways(node: Node) -> ca.SX:
        net, friction = node.signed(node.net_torque, role), setup.robot.friction[joints]
        return ca.vertcat(friction + net, friction - net)

    scale = 0.1 * setup.robot.weight * setup.robot.leg_length
    return Limit(f"{_words(role)} torque", "N m", most, scale, both_ways, setting, role)


def _beyond(node: Node, limit: Limit, give: ca.SX) -> ca.SX:
    return limit.sign * limit.quantity(node) - limit.scale * give


def _hand_force(node: Node) -> ca.SX:
    return ca.sqrt(ca.sumsqr(node.hand_force) + 1) - 1  # the plain norm has no derivative at zero


def _angles(node: Node, role: str) -> ca.SX:
    return node.angles(role) * DEGREES


def _words(role: str) -> str:
    return role.replace("_", " ")
