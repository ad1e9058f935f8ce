"""A problem that follows a table: the table on the motion's clock, and the domains that it leaves."""

import math
from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.documents import Table
from exo3d.base.errors import InputError, suggest
from exo3d.model.robot import Robot
from exo3d.motion.holding import with_support
from exo3d.motion.problem import Domain, Follow, Problem

JUMP = math.radians(8)  # rad/s: a table that starts or ends faster than this does not do so at rest
_LOADING, _BRAKING = 0.9, 0.2  # s
_INTERVAL, _MOST_INTERVALS = 0.11, 60  # s
LEAST_KNEE_DEG = 8  # a straighter knee cannot be controlled


@dataclass(frozen=True)
class Target:
    """`angles` (rows, joints) at the motion's times `t`, NaN where not given. They are held until `duration`.

    A motion starts with the weight on the seat and ends at rest, so it may need time before and after the table.
    """

    t: Vector
    angles: Matrix
    seat_off: float
    duration: float

    @classmethod
    def of(cls, follow: Follow, joint_names: list[str]) -> "Target":
        if unknown := [name for name in follow.angles if name not in joint_names]:
            raise InputError(
                f"follow.angles names '{unknown[0]}', which the robot lacks. {suggest(unknown[0], joint_names)}"
            )
        rows = len(next(iter(follow.angles.values())))
        angles = np.array([follow.angles.get(name, [np.nan] * rows) for name in joint_names]).T
        lead = max(_LOADING - follow.slowed * follow.seat_off, 0.0)
        t = lead + np.linspace(0, follow.slowed * follow.duration, rows)
        moving = np.nanmax(np.abs(angles[-1] - angles[-2])) > JUMP * (t[1] - t[0])
        return cls(t, angles, lead + follow.slowed * follow.seat_off, float(t[-1]) + _BRAKING * moving)

    def at(self, t: Vector) -> Matrix:
        return np.column_stack([np.interp(t, self.t, column) for column in self.angles.T])


def target_of(problem: Problem, robot: Robot) -> Target | None:
    return Target.of(problem.follow, robot.joint_names) if problem.follow and problem.follow.on else None


def as_solved(problem: Problem) -> Problem:
    """The problem with the domains that its support and its table call for. Doing this again changes nothing."""
    if not (follow := problem.follow):
        return with_support(problem)
    problem = with_support(problem.changed({"domains": [domain.model_dump() for domain in follow.domains]}))
    if not follow.on:
        return problem.changed({"follow": None})
    seated = [domain.seated for domain in problem.domains]
    if seated != sorted(seated, reverse=True) or seated[-1] or not seated[0]:
        raise InputError(f"{problem.name} is not a rise from a seat, so it cannot follow a table. Use chair-to-stand.")
    target = Target.of(follow, list(follow.angles))
    spans = {True: target.seat_off, False: target.duration - target.seat_off}
    return problem.changed(
        {"domains": [_freed(one, spans[one.seated], seated.count(one.seated)) for one in problem.domains]}
    )


def _freed(domain: Domain, span: float, sharing: int) -> Table:
    """Without its poses, and with a duration about its share of the `span` (s) on or off the seat."""
    share = span / sharing
    shortest, longest = (0.3 * share, 1.7 * share) if sharing > 1 else (max(share - 0.6, 0.5 * share), share + 0.6)
    bounds = [bound.model_dump() for bound in domain.constraints if bound.name.startswith("seat_")]
    return domain.model_dump() | {
        "duration": tuple(np.clip([shortest, longest], 0.05, 30).round(3).tolist()),
        "intervals": min(max(domain.intervals, math.ceil(share / _INTERVAL)), max(_MOST_INTERVALS, domain.intervals)),
        "constraints": [*bounds, *([] if domain.seated else [{"name": "knee_angle", "min": LEAST_KNEE_DEG}])],
    }
