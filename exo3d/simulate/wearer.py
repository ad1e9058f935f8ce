"""A wearer who holds a real support, and feels the body stray from the motion that they expect."""

import copy
from collections import deque

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.model.robot import Robot
from exo3d.motion.arms import Arms
from exo3d.motion.result import Result
from exo3d.motion.verification import rows_touching

_STRETCH = 0.02  # m beyond the arm's reach, at which the hands come off


class HoldingWearer:
    """Adds a delayed spring and damper along the strut to the force that they intend. Make one for each run."""

    def __init__(self, plan: Result, robot: Robot, period: float, stiffness_share: float = 1.0) -> None:
        hold, self._robot, self._period = plan.problem.wearer.hold, robot, period
        self._stiffness, self._damping = stiffness_share * hold.stiffness, stiffness_share * hold.damping
        self._strength, self._pulls = hold.strength * plan.setup.max_hand_component, plan.problem.support.pulls
        self._anchor, arms = np.mean(plan.setup.placed.anchors, axis=0), Arms(plan.problem)
        splay = arms.half_spacing - plan.problem.wearer.arm_offset
        self._longest = np.sqrt((arms.lengths[1] + _STRETCH) ** 2 - splay**2)
        self._t, self._holding = plan.motion.t, rows_touching(plan.setup, plan.motion, "hands")
        self._lengths = np.linalg.norm(plan.verification.measures.contact_positions[:, 3] - self._anchor, axis=1)
        self._felt: deque[float] = deque(maxlen=round(hold.delay / period) + 2)

    def __deepcopy__(self, memo: dict[int, object]) -> "HoldingWearer":
        twin = copy.copy(self)
        twin._felt = self._felt.copy()
        return twin

    def force(self, own_time: float, q: Vector, intended: Vector, effort: float) -> Vector:
        """The force (N) on the body. `own_time` is where they take the plan to be, and `effort` 0 if they let go."""
        strut = self._robot.contact_placements(q)[3].translation - self._anchor
        length = float(np.linalg.norm(strut))
        self._felt.append(float(np.interp(own_time, self._t, self._lengths)) - length)
        if length > self._longest:
            return np.zeros(3)
        along, force = strut / length, intended
        if len(self._felt) == self._felt.maxlen and np.interp(own_time, self._t, self._holding) > 0:
            short, shortening = self._felt[1], (self._felt[1] - self._felt[0]) / self._period
            force = force + effort * (self._stiffness * short + self._damping * shortening) * along
        if not self._pulls:
            force = force - min(float(force @ along), 0.0) * along
        return force * min(1.0, self._strength / (float(np.linalg.norm(force)) or 1.0))
