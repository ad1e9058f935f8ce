"""What each of the controller's states hands to the torque law."""

import math
from typing import NamedTuple, Protocol

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.estimate.situation import State
from exo3d.control.reference.stages import Stage


class Reference(NamedTuple):
    """What to do at one step."""

    stage: Stage
    desired: Matrix  # the outputs' values, rates and accelerations
    torques: Vector  # to stay near
    loads: Vector  # to stay near
    with_chair: bool  # in the support polygon
    leaving_seat: bool = False
    least_seat_acceleration: float = -math.inf  # m/s2, upwards


class Guide(Protocol):
    """The source of references in one state."""

    stage: Stage

    @property
    def domain(self) -> str: ...

    def reference(self, state: State) -> Reference: ...
