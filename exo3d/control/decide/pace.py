"""The phase, which stands in for the clock, and the lean that makes up for a weak push."""

import math

_CATCHING_UP, _SMOOTHING = 4.0, 14.0  # 1/s: from the phase's error to its rate, and from that to its acceleration
_SLOWEST, _FASTEST = -0.5, 1.4
_HARDEST = 4.0  # 1/s, of its acceleration
_RUN_UP = 0.35  # s before seat-off, over which the rate returns to 1: the rise needs its momentum
_LEAN_FREQUENCY = 9.0  # rad/s
_IGNORED_SHORTFALL = 0.003  # m


class Phase:
    """The plan's time (s) that is in force. It keeps to the wearer: it slows, holds or runs backwards for them."""

    def __init__(self) -> None:
        self.lag, self.rate, self.acceleration = 0.0, 1.0, 0.0  # the lag is behind the clock

    def advance(self, t: float, step: float, delay: float, to_seat_off: float) -> None:
        """Move on by `step` (s) to the time `t`, towards a wearer who is `delay` late."""
        freedom = min(max(to_seat_off / _RUN_UP, 0.0), 1.0) ** 2 * (to_seat_off < math.inf)
        wanted = 1 + min(max(_CATCHING_UP * (self.lag - delay), freedom * (_SLOWEST - 1)), freedom * (_FASTEST - 1))
        self.acceleration = min(max(_SMOOTHING * (wanted - self.rate), -_HARDEST), _HARDEST)
        self.rate += self.acceleration * min(step, 1 / _SMOOTHING)
        self.lag = min(self.lag + (1 - self.rate) * min(step, 1 / _CATCHING_UP), t)


class Lean:
    """How far (m) the centre of mass is to be ahead of the plan's, with its rate and acceleration."""

    def __init__(self, most: float) -> None:
        self._most, self.ahead = most, (0.0, 0.0, 0.0)

    def advance(self, step: float, shortfall: float) -> None:
        """Move on by `step` (s), towards what would make up a `shortfall` (m) of the heel margin."""
        (ahead, rate, _), step = self.ahead, min(step, 0.3 / _LEAN_FREQUENCY)
        wanted = min(max(ahead + shortfall - _IGNORED_SHORTFALL, 0.0), self._most)
        acceleration = _LEAN_FREQUENCY**2 * (wanted - ahead) - 2 * _LEAN_FREQUENCY * rate
        rate += acceleration * step
        self.ahead = ahead + rate * step, rate, acceleration
