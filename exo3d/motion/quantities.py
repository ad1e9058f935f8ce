"""The quantities that a problem's domains can bound, worked out from a motion's rows with no help from the solver."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.base.errors import InputError, suggest
from exo3d.model.contact import GRAVITY
from exo3d.model.device import SIDES
from exo3d.model.postures import shorter_legs
from exo3d.model.robot import PITCH, Robot
from exo3d.motion.check import Check, check_rows
from exo3d.motion.measures import Measures
from exo3d.motion.motion import Motion
from exo3d.motion.problem import Bound, Domain, Problem

# As shares of a quantity's scale: what the solver may take at the nodes of an unmirrored motion, and between nodes.
LEEWAY, SLACK = 2e-4, 1e-3


@dataclass(frozen=True)
class Rows:
    """A motion with what follows from it."""

    robot: Robot
    motion: Motion
    measures: Measures

    def angles(self, role: str) -> Matrix:
        """The left and right anatomical angles (deg)."""
        return np.degrees(self.robot.anatomical(self.motion.q, role))

    def angle_rates(self, role: str) -> Matrix:
        """Their rates (deg/s)."""
        coordinates = self.robot.coordinates_with_role(role)
        return np.degrees(self.motion.v[:, coordinates] * self.robot.leverage[coordinates - 6])

    def signed(self, values: Matrix, role: str) -> Matrix:
        """The left and right columns of `v` or `u`, with flexion positive."""
        joints = self.robot.coordinates_with_role(role) - self.robot.size
        return values[:, joints] * self.robot.signs[joints]

    def rate(self, values: Matrix) -> Matrix:
        """Over the step that follows each row."""
        return np.append(np.diff(values) / np.diff(self.motion.t), 0)


class Quantity(NamedTuple):
    """`scale` is a typical size, in `unit`. One that `looks_ahead` has no value in a domain's last row."""

    values: Callable[[Rows], Matrix]
    unit: str
    scale: float
    subjects: tuple[str, ...] = ()
    looks_ahead: bool = False


def paired_roles(robot: Robot) -> list[str]:
    """The roles that both legs have."""
    return [role for role in robot.legs[0].roles if role != "other" and role in robot.legs[1].roles]


def _torque_difference(rows: Rows) -> Matrix:
    return np.hstack([np.diff(rows.signed(rows.motion.u, role)) for role in paired_roles(rows.robot)])


def _seat_load(rows: Rows) -> Matrix:
    return rows.motion.seat_force[:, 2]


def _seat_speed(rows: Rows) -> Matrix:
    return np.array([rows.robot.load_jacobian(q)[14] @ v for q, v in zip(rows.motion.q, rows.motion.v, strict=True)])


def _com_offset(rows: Rows) -> Matrix:
    left, right = rows.measures.contact_positions[0, :2, :2]
    half_extent = np.array([rows.robot.sole.length, left[1] - right[1]]) / 2
    return (rows.measures.centre_of_mass[:, :2] - (left + right) / 2) / half_extent


QUANTITIES = {
    "pitch": Quantity(lambda rows: np.degrees(rows.motion.q[:, PITCH]), "deg", 50),
    "pitch_rate": Quantity(lambda rows: np.degrees(rows.motion.v[:, PITCH]), "deg/s", 100),
    "hip_angle": Quantity(lambda rows: rows.angles("hip_pitch"), "deg", 50, SIDES),
    "knee_angle": Quantity(lambda rows: rows.angles("knee"), "deg", 50, SIDES),
    "straighter_knee_angle": Quantity(lambda rows: rows.angles("knee")[:, shorter_legs(rows.robot)], "deg", 50),
    "ankle_angle": Quantity(lambda rows: rows.angles("ankle_pitch"), "deg", 50, SIDES),
    "knee_rate": Quantity(lambda rows: rows.angle_rates("knee"), "deg/s", 100, SIDES),
    "knee_difference": Quantity(lambda rows: np.diff(rows.angles("knee")), "deg", 50),
    "torque_difference": Quantity(_torque_difference, "N m", 100),
    "seat_load_share": Quantity(lambda rows: _seat_load(rows) / rows.robot.weight, "of the weight", 1),
    "seat_load_share_rate": Quantity(lambda rows: rows.rate(_seat_load(rows)) / rows.robot.weight, "1/s", 1, (), True),
    "seat_load_rate": Quantity(lambda rows: rows.rate(_seat_load(rows)) / GRAVITY, "kg/s", 100, (), True),
    "seat_speed": Quantity(_seat_speed, "m/s", 1),
    "com_offset": Quantity(_com_offset, "of the half extent", 10, ("forwards", "sideways")),
}


def bounds_of(problem: Problem) -> Iterator[tuple[Domain, Bound, Quantity]]:
    """Every bound that the problem's domains list."""
    for domain in problem.domains:
        for bound in domain.constraints:
            if bound.name not in QUANTITIES:
                raise InputError(
                    f"{problem.name}: domains.{domain.name}.constraints names the unknown quantity '{bound.name}'. "
                    + suggest(bound.name, QUANTITIES)
                )
            yield domain, bound, QUANTITIES[bound.name]


def check_bounds(problem: Problem, rows: Rows) -> Iterator[Check]:
    """One check for each bound, in every row where it holds."""
    motion, every = rows.motion, np.arange(len(rows.motion.t))
    for domain, bound, quantity in bounds_of(problem):
        held = every[motion.domain_rows[domain.name]][: -1 if quantity.looks_ahead else None]
        held = {"path": held, "start": held[:1], "end": held[-1:]}[bound.at]
        values, slack = quantity.values(rows).reshape(len(every), -1), (LEEWAY + SLACK) * quantity.scale
        yield check_rows(
            motion,
            f"{bound.name} {'along' if bound.at == 'path' else f'at the {bound.at} of'} {domain.name}",
            quantity.unit,
            values,
            at_least=-np.inf if bound.min is None else bound.min - slack,
            at_most=np.inf if bound.max is None else bound.max + slack,
            subjects=quantity.subjects or ("",) * values.shape[1],
            rows=np.isin(every, held),
        )
