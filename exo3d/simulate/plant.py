"""What every plant is built from, and what it offers to the closed loop."""

from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias, get_args

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError, suggest
from exo3d.model.robot import Robot
from exo3d.motion.problem import Floor
from exo3d.motion.result import Result
from exo3d.motion.support import Support

PlantName: TypeAlias = Literal["mujoco", "ideal"]

MAX_STEP = 0.001  # s
# The seat point stands for a patch of the buttocks and thighs, so it still bears a little past the chair's edges.
SEAT_OVERHANG = 0.05  # of the leg's length


def check_plant(name: PlantName) -> PlantName:
    """`name`, if there is such a plant."""
    if name not in get_args(PlantName):
        raise InputError(f"There is no plant '{name}'. {suggest(str(name), get_args(PlantName))}")
    return name


@dataclass(frozen=True)
class Scene:
    """The real robot, chair and floor, which may differ from the plan's, and the pose `q` in which it rests."""

    robot: Robot
    support: Support
    floor: Floor
    q: Vector
    seated: bool

    @classmethod
    def as_planned(cls, result: Result) -> "Scene":
        problem = result.problem
        return cls(
            result.robot, result.verification.support, problem.floor, result.motion.q[0], problem.domains[0].seated
        )


class Plant(Protocol):
    """A simulated robot. `q` and `v` are ordered as in motion.csv."""

    q: Vector
    v: Vector

    def loads(self, torques: Vector, force: Vector) -> Vector:
        """The 15 contact loads now, under joint `torques` and a `force` at the hand point."""

    def advance(self, torques: Vector, force: Vector, step: float, moment: Vector | float = 0.0) -> Vector:
        """Move on by `step`, of at most `MAX_STEP`, and return the contact loads at its start.

        The `moment` acts on the trunk, in world axes.
        """
