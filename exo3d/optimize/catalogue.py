"""The quantities and costs that a problem file can name."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from exo3d.base.errors import InputError, suggest
from exo3d.model.contact import FEET, GRAVITY, SEAT
from exo3d.model.device import SIDES
from exo3d.model.robot import PITCH, ROLL, YAW, Y
from exo3d.motion.problem import Problem, Where
from exo3d.optimize.node import Node
from exo3d.optimize.terms import Constraint, Cost

DEGREES = 180 / np.pi
_CENTRED = 0.2  # of the half extent
_SHARPNESS = 30
PEAK_HAND_FORCE = "peak_hand_force"  # a cost with a variable of its own, which the transcription adds


class Quantity(NamedTuple):
    value: Callable[[Node], Any]
    unit: str
    scale: float
    subjects: tuple[str, ...] = ()


def _torque_difference(node: Node) -> ca.SX:
    paired = [role for role in node.robot.legs[0].roles if role != "other" and role in node.robot.legs[1].roles]
    return ca.vertcat(*(ca.diff(node.signed(node.u, role)) for role in paired))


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


QUANTITIES = {
    "pitch": Quantity(lambda node: node.pitch * DEGREES, "deg", 50),
    "pitch_rate": Quantity(lambda node: node.v[PITCH] * DEGREES, "deg/s", 100),
    "hip_angle": Quantity(lambda node: node.angles("hip_pitch") * DEGREES, "deg", 50, SIDES),
    "knee_angle": Quantity(lambda node: node.angles("knee") * DEGREES, "deg", 50, SIDES),
    "ankle_angle": Quantity(lambda node: node.angles("ankle_pitch") * DEGREES, "deg", 50, SIDES),
    "knee_rate": Quantity(lambda node: node.signed(node.v, "knee") * DEGREES, "deg/s", 100, SIDES),
    "knee_difference": Quantity(lambda node: ca.diff(node.angles("knee")) * DEGREES, "deg", 50),
    "torque_difference": Quantity(_torque_difference, "N m", 100),
    "seat_load_share": Quantity(lambda node: node.seat_force[2] / node.weight, "of the weight", 1),
    "seat_load_share_rate": Quantity(lambda node: node.rates.loads[SEAT][2] / node.weight, "1/s", 1),
    "seat_load_rate": Quantity(lambda node: node.rates.loads[SEAT][2] / GRAVITY, "kg/s", 100),
    "seat_speed": Quantity(lambda node: node.frame("seat").linear_velocity[2], "m/s", 1),
    "com_offset": Quantity(_com_offset, "of the half extent", 10, ("forwards", "sideways")),
}

# Forces and torques are in units of the robot's weight and leg length, so that one set of weights suits any robot.
COSTS: dict[str, tuple[Callable[[Node], Any], Where]] = {
    "torque": (lambda node: node.u / (0.1 * node.weight * node.robot.leg_length), "path"),
    "hand_force": (lambda node: node.hand_force / (0.1 * node.weight), "path"),
    "hand_force_rate": (lambda node: node.rates.loads[15:] / (0.1 * node.weight), "path"),
    "load_rate": (lambda node: node.rates.loads[:15] / node.weight, "path"),
    "pitch_rate": (lambda node: node.v[PITCH], "path"),
    "pitch_acceleration": (lambda node: node.a[PITCH], "path"),
    "jerk": (lambda node: node.rates.a, "path"),
    "foot_stress": (_foot_stress, "path"),
    "sway": (_sway, "path"),
    "off_centre_at_start": (_off_centre, "start"),
    "off_centre_at_end": (_off_centre, "end"),
    "knee_travel": (lambda node: node.signed(node.q - node.first_q, "knee"), "end"),
}


def named_constraints(problem: Problem, mirrored: bool = True) -> Iterator[Constraint]:
    """The constraints that the problem's domains list.

    Unless the motion is `mirrored`, each has a hair of leeway: legs with few joints tie left to right, so that an
    equality on both would repeat that tie and stall IPOPT.
    """
    for domain in problem.domains:
        for bound in domain.constraints:
            if bound.name not in QUANTITIES:
                raise InputError(
                    f"{problem.name}: domains.{domain.name}.constraints names the unknown quantity '{bound.name}'. "
                    + suggest(bound.name, QUANTITIES)
                )
            quantity = QUANTITIES[bound.name]
            leeway = 0 if mirrored else 2e-4 * quantity.scale
            yield Constraint(
                bound.name,
                **quantity._asdict(),
                lower=-np.inf if bound.min is None else bound.min - leeway,
                upper=np.inf if bound.max is None else bound.max + leeway,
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
