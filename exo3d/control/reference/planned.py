"""The planned torques and loads at any time, quickly enough for every control step."""

from bisect import bisect_right

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.motion.motion import Motion


class References:
    """Linear between the motion's rows, and held at its ends."""

    def __init__(self, motion: Motion) -> None:
        self._t, self._joints = motion.t.tolist(), len(motion.joint_names)
        self._values = np.hstack([motion.u, motion.loads])
        self._slopes = np.vstack([np.diff(self._values, axis=0) / np.diff(motion.t)[:, None], 0 * self._values[:1]])

    def at(self, t: float) -> tuple[Vector, Vector]:
        """The torques and the 18 loads."""
        t = min(max(t, 0.0), self._t[-1])
        row = bisect_right(self._t, t) - 1
        values = self._values[row] + (t - self._t[row]) * self._slopes[row]
        return values[: self._joints], values[self._joints :]
