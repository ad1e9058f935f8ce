"""The quantities and costs that a problem file can name."""

from collections.abc import Callable, Iterator
from typing import Any

import casadi as ca
import numpy as np

from exo3d.base.errors import InputError, suggest
from exo3d.model.contact import FEET, GRAVITY, SEAT
from exo3d.model.postures import shorter_legs
from exo3d.model.robot import PITCH, ROLL, YAW, Y
from exo3d.motion.problem import Problem, Where
from exo3d.motion.quantities import LEEWAY, bounds_of, paired_roles
from exo3d.optimize.node import Node
from exo3d.optimize.terms import Constraint, Cost

DEGREES = 180 / np.pi
_CENTRED = 0.2  # of the half extent
_SHARPNESS = 30
PEAK_HAND_FORCE = "peak_hand_force"  # a cost with a variable of its own, which the transcription adds


def _torque_difference(node: Node) -> ca.SX:
    return ca.vertcat(*(ca.diff(node.signed(node.u, role)) for role in paired_roles(node.robot)))


def _com_offset(node: Node) -> ca.SX:
    half_extent = ca.vertcat(node.robot.sole.length, node.stance[0, 1] - node.stance[1, 1]) / 2
    return (node.centre_of_mass[:2] - ca.sum1(node.stance[:, :2]).T / 2) / half_extent


def _off_centre(node: Node) -> ca.SX:
    offsets = ca.vertcat(_com_offset(node), -_com_offset(node))
    return ca.log1p(ca.exp(_SHARPNESS * (offsets - _CENTRED))) / _SHARPNESS  # a corner would slow IPOPT


def _foot_stress(node: Node) -> ca.SX:
    sole = node.robot.sole
    sizes = node.weight * ca.DM([1, 1, sole.width, sole.length, sole.width])
    return ca.vertcat(*(node.wrench_in_sole(foot)[[0, 1, 3, 4, 5]] / sizes for foot in range(2)))


def _sway(node: Node) -> ca.SX:
    imbalance = (node.loads[FEET[0]][2] - node.loads[FEET[1]][2]) / node.weight
    return ca.vertcat(node.q[Y] / node.robot.leg_length, node.q[YAW], node.q[ROLL], 0.1 * imbalance)


# motion/quantities.py has their units, and works each out again to check it.
EXPRESSIONS: dict[str, Callable[[Node], Any]] = {
    "pitch": lambda node: node.pitch * DEGREES,
    "pitch_rate": lambda node: node.v[PITCH] * DEGREES,
    "hip_angle": lambda node: node.angles("hip_pitch") * DEGREES,
    "knee_angle": lambda node: node.angles("knee") * DEGREES,
    "straighter_knee_angle": lambda node: node.angles("knee")[shorter_legs(node.robot)] * DEGREES,
    "ankle_angle": lambda node: node.angles("ankle_pitch") * DEGREES,
    "knee_rate": lambda node: node.angle_rates("knee") * DEGREES,
    "knee_difference": lambda node: ca.diff(node.angles("knee")) * DEGREES,
    "torque_difference": _torque_difference,
    "seat_load_share": lambda node: node.seat_force[2] / node.weight,
    "seat_load_share_rate": lambda node: node.rates.loads[SEAT][2] / node.weight,
    "seat_load_rate": lambda node: node.rates.loads[SEAT][2] / GRAVITY,
    "seat_speed": lambda node: node.frame("seat").linear_velocity[2],
    "com_offset": _com_offset,
}

# Forces and torques are in units of the robot's weight and leg length, so that one set of weights suits any robot.
COSTS: dict[str, tuple[Callable[[Node], Any], Where]] = {
    "torque": (lambda node: node.net_torque / (0.1 * node.weight * node.robot.leg_length), "path"),
    "hand_force": (lambda node: node.hand_force / (0.1 * node.weight), "path"),
    "hand_force_rate": (lambda node: node.rates.loads[15:] / (0.1 * node.weight), "path"),
    "load_rate": (lambda node: node.rates.loads[:15] / node.weight, "path"),
    "pitch_rate": (lambda node: node.v[PITCH], "path"),
    "pitch_acceleration": (lambda node: node.a[PITCH], "path"),
    "jerk": (lambda node: node.rates.a, "path"),
    "foot_stress": (_foot_stress, "path"),
    "sway": (_sway, "path"),
    "ankle_roll": (lambda node: node.angles("ankle_roll"), "path"),
    "off_centre_at_start": (_off_centre, "start"),
    "off_centre_at_end": (_off_centre, "end"),
    "knee_travel": (lambda node: node.signed(node.q - node.first_q, "knee"), "end"),
}


def named_constraints(problem: Problem, mirrored: bool = True) -> Iterator[Constraint]:
    """The constraints that the problem's domains list.

    Unless the motion is `mirrored`, each has a hair of leeway: legs with few joints tie left to right, so that an
    equality on both would repeat that tie and stall IPOPT.
    """
    for domain, bound, quantity in bounds_of(problem):
        leeway = 0 if mirrored else LEEWAY * quantity.scale
        yield Constraint(
            bound.name,
            EXPRESSIONS[bound.name],
            lower=-np.inf if bound.min is None else bound.min - leeway,
            upper=np.inf if bound.max is None else bound.max + leeway,
            unit=quantity.unit,
            scale=quantity.scale,
            subjects=quantity.subjects,
            domain=domain.name,
            at=bound.at,
        )


def named_costs(problem: Problem) -> Iterator[Cost]:
    """The costs that the problem lists, for the whole motion and for each domain."""
    for domain, weights in [(None, problem.costs), *((domain.name, domain.costs) for domain in problem.domains)]:
        known = [*COSTS, *([] if domain else [PEAK_HAND_FORCE])]
        for name, weight in weights.items():
            if name not in known:
                place = f"domains.{domain}.costs" if domain else "costs"
                raise InputError(f"{problem.name}: {place} has no cost '{name}'. {suggest(name, known)}")
            if name in COSTS and weight > 0:
                value, at = COSTS[name]
                yield Cost(name, value, weight=weight, domain=domain, at=at)
