"""A motion as rows in time, and its value between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.contact import HANDS, LEFT, RIGHT, SEAT


class Sample(NamedTuple):
    """A motion at one instant. The fields are those of `Motion`."""

    q: Vector
    v: Vector
    a: Vector
    u: Vector
    loads: Vector


@dataclass(frozen=True, eq=False)
class Motion:
    """A planned or simulated motion, one row an instant, in SI units.

    `q`, `v`, `a` (rows, 6 + joints) hold the base's x, y, z, yaw, pitch and roll, then the joints. `u` (rows, joints)
    holds the torques. `loads` (rows, 18) holds the left and right wrenches and the seat and hand forces: on the robot,
    in world axes, about the origin of their link. `domain` names each row's domain; a boundary is the later one's.
    """

    joint_names: tuple[str, ...]
    t: Vector
    domain: tuple[str, ...]
    q: Matrix
    v: Matrix
    a: Matrix
    u: Matrix
    loads: Matrix

    @property
    def duration(self) -> float:
        return float(self.t[-1])

    @property
    def left_wrench(self) -> Matrix:
        return self.loads[:, LEFT]

    @property
    def right_wrench(self) -> Matrix:
        return self.loads[:, RIGHT]

    @property
    def seat_force(self) -> Matrix:
        return self.loads[:, SEAT]

    @property
    def hand_force(self) -> Matrix:
        """Both hands together."""
        return self.loads[:, HANDS]

    @cached_property
    def domain_rows(self) -> dict[str, slice]:
        """Each domain's rows, in order, including the boundary row at its end."""
        starts = [row for row, name in enumerate(self.domain) if row == 0 or name != self.domain[row - 1]]
        ends = [*starts[1:], len(self.t) - 1]
        return {self.domain[start]: slice(start, end + 1) for start, end in zip(starts, ends, strict=True)}

    @property
    def domain_times(self) -> dict[str, tuple[float, float]]:
        """Each domain's start and end (s)."""
        return {name: (float(self.t[rows][0]), float(self.t[rows][-1])) for name, rows in self.domain_rows.items()}

    def picked(self, rows: Indices) -> "Motion":
        """The motion with only these rows."""
        series = (values[rows] for values in (self.q, self.v, self.a, self.u, self.loads))
        return Motion(self.joint_names, self.t[rows], tuple(self.domain[row] for row in rows), *series)

    def at(self, t: float) -> Sample:
        """The motion at time `t`, held at its ends. Positions follow the velocities; the rest is linear."""
        row = min(max(int(self.t.searchsorted(t, "right")) - 1, 0), len(self.t) - 2)
        step = self.t[row + 1] - self.t[row]
        share = min(max((t - self.t[row]) / step, 0.0), 1.0)
        q, v, a, u, loads = (
            values[row] + share * (values[row + 1] - values[row])
            for values in (self.q, self.v, self.a, self.u, self.loads)
        )
        return Sample(q - (self.v[row + 1] - self.v[row]) * (step * share * (1 - share) / 2), v, a, u, loads)
