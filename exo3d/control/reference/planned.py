"""The planned torques and loads at any time, quickly enough for every control step."""

from bisect import bisect_right

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.motion.motion import Motion


class References:
    """Linear between the motion's rows, and held at its ends."""

    def __init__(self, motion: Motion) -> None:
        self._t, self._joints = motion.t.tolist(), len(motion.joint_names)
        values = np.hstack([motion.u, motion.loads])
        slopes = np.vstack([np.diff(values, axis=0) / np.diff(motion.t)[:, None], 0 * values[:1]])
        self._lines = np.stack([values, slopes], axis=-1)
        self._hands = self._lines[:, -3:].tolist()

    def __deepcopy__(self, memo: dict[int, object]) -> "References":
        return self  # it never changes

    def at(self, t: float) -> tuple[Vector, Vector]:
        """The torques and the 18 loads."""
        row, past = self._place(t)
        values = self._lines[row].dot((1.0, past))
        return values[: self._joints], values[self._joints :]

    def hand_force(self, t: float) -> Vector:
        row, past = self._place(t)
        (x, x_rate), (y, y_rate), (z, z_rate) = self._hands[row]
        return np.array((x + past * x_rate, y + past * y_rate, z + past * z_rate))

    def _place(self, t: float) -> tuple[int, float]:
        """The row before `t`, and the time since."""
        t = 0.0 if t < 0 else self._t[-1] if t > self._t[-1] else t
        row = bisect_right(self._t, t) - 1
        return row, t - self._t[row]
