"""The QP's limits on the 18 loads, as rows: rows @ loads <= upper."""

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.settings import QpLimits
from exo3d.model.contact import (
    FEET,
    LOAD_NAMES,
    SEAT,
    Sole,
    friction_rows,
    hull_edges,
    into_sole_axes,
    torsion_rows,
    total_wrench_map,
)
from exo3d.motion.setup import Setup
from exo3d.motion.support import Support

_SPARE_FORCE = 2e-4  # of the weight; it covers the QP's tolerance
# Friction has no margin left as the seat's load nears zero, so this much of the weight stays on it until lift-off.
_LEAST_SEAT_LOAD = 0.004
_HULL_EDGES = 12


class ContactLimits:
    """Friction, torsion and load limits for each contact, and either each foot's tipping limits or the ZMP's."""

    def __init__(self, setup: Setup, support: Support, settings: QpLimits) -> None:
        robot, floor, share = setup.robot, setup.problem.floor, settings.friction_share
        self._robot, self._spare = robot, _SPARE_FORCE * robot.weight
        seat_rows = friction_rows(setup.problem.chair.friction * share)
        least_seat_load = _LEAST_SEAT_LOAD * robot.weight if settings.contacts == "each_foot" else 0.0
        blocks = [(SEAT, seat_rows, seat_rows[0, 2] * least_seat_load)]
        for foot, (_, _, yaw) in zip(FEET, support.stance, strict=True):
            blocks += [
                (foot, np.pad(friction_rows(floor.friction * share), ((0, 0), (0, 3))), 0.0),
                (foot, torsion_rows(min(floor.torsion * share, 10 * robot.leg_length)), 0.0),
                (foot, -np.eye(6)[2:3], -settings.min_foot_load_share * robot.weight),
            ]
            if settings.contacts == "each_foot":
                # A foot that stands on a corner of its heel swivels, so the sides keep a wider margin.
                margin = min(settings.cop_margin, robot.sole.width / 4)
                inner = Sole(robot.sole.length, robot.sole.width - min(4 * margin, robot.sole.width / 3))
                rows = np.vstack([inner.tipping_rows(margin), robot.sole.twisting_rows(floor.friction * share)])
                blocks.append((foot, rows @ into_sole_axes(yaw), 0.0))
        kept = slice(0 if settings.contacts == "none" else None)
        self._rows = np.vstack([rows @ np.eye(len(LOAD_NAMES))[columns] for columns, rows, _ in blocks])[kept]
        self._upper = np.concatenate([np.full(len(rows), most) for _, rows, most in blocks])[kept]
        self._upper -= self._spare * np.abs(self._rows[:, [2, 8, 14]]).sum(axis=1)
        self._upper_unseated = np.where(self._rows[:, SEAT].any(axis=1), np.inf, self._upper)
        self._hulls = [_zmp_rows(support.corners(chair)) for chair in (False, True) if settings.contacts == "zmp"]
        self.size = len(self._rows) + _HULL_EDGES * bool(self._hulls)

    def at(self, q: Vector, seated: bool, with_chair: bool) -> tuple[Matrix, Vector]:
        """The rows and their bounds. `with_chair` counts the chair in the support polygon."""
        upper = self._upper if seated else self._upper_unseated
        if not self._hulls:
            return self._rows, upper
        positions = np.array([frame.translation for frame in self._robot.contact_placements(q)])
        edges, bounds = self._hulls[with_chair]
        return np.vstack([self._rows, edges @ total_wrench_map(positions)]), np.append(upper, bounds - self._spare)


def _zmp_rows(corners: Matrix) -> tuple[Matrix, Vector]:
    """Rows on the total wrench that keep its ZMP in the corners' hull, padded to one size, and their bounds."""
    edges = hull_edges(corners)
    rows = np.zeros((_HULL_EDGES, 6))
    rows[: len(edges), [4, 3, 2]] = edges * [-1, 1, 1]
    return rows, np.where(rows.any(axis=1), 0.0, np.inf)
