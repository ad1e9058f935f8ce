"""What happens if the hands let go for good, tried at instants all through the part of a rise that needs them."""

from itertools import groupby
from typing import Literal

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.progress import Progress
from exo3d.base.settings import Settings
from exo3d.control.controller import Controller
from exo3d.control.estimate.balance import Balance
from exo3d.model.dynamics import dynamics_at
from exo3d.model.robot import PITCH
from exo3d.motion.result import Result
from exo3d.simulate.criteria import MAX_LANDING_SPEED, TIPPED_DEG, Judgement
from exo3d.simulate.loop import Disturbance, Loop
from exo3d.simulate.plant import Plant, Scene

_INTERVAL = 0.2  # s between the instants
_AMPLE_MARGIN = 0.03  # m: the hands are beyond need once the plan keeps this heel margin without them
_AFTER, _LONGEST = 0.5, 4.0  # s for which an ending must hold, and which one may take
_TOPPLING_RATE = -0.5  # rad/s of the trunk


class Attempt(Settings):
    """Hands that let go `at` (s) from seat-off. It is followed until it rests on the seat or the rise is safe."""

    at: float
    outcome: Literal["stood", "seated", "fell"]
    landing_speed: float | None = None


class LettingGo(Settings):
    """`falls` holds the first and last instant (s from seat-off) of each stretch in which letting go caused a fall."""

    attempts: tuple[Attempt, ...]
    falls: tuple[tuple[float, float], ...]

    @property
    def safe(self) -> bool:
        return not self.falls and self.hardest <= MAX_LANDING_SPEED

    @property
    def hardest(self) -> float:
        """The fastest landing (m/s)."""
        return max((one.landing_speed or 0.0 for one in self.attempts), default=0.0)

    def __str__(self) -> str:
        tried = f"every {_INTERVAL:g} s from {self.attempts[0].at:g} to {self.attempts[-1].at:g} s after seat-off"
        if self.falls:
            stretches = " and ".join(f"from {a:g} to {b:g} s" if a < b else f"at {a:g} s" for a, b in self.falls)
            return f"Letting go causes a fall {stretches}. It was tried {tried}."
        seated = sum(one.outcome == "seated" for one in self.attempts)
        landing = f", landing at up to {self.hardest:.2f} m/s," if self.hardest else ""
        rest = len(self.attempts) - seated
        but = "" if self.safe else f" but a landing over {MAX_LANDING_SPEED:g} m/s"
        return f"Letting go causes no fall{but}, tried {tried}: {seated} end on the seat{landing} and {rest} rise."


class _NoHands(Disturbance):
    def hand_force(self, t: float, controller: Controller) -> Vector:
        return np.zeros(3)

    def effort(self, t: float) -> float:
        return 0.0


def try_letting_go(plan: Result, scene: Scene, loop: Loop, progress: Progress) -> LettingGo | None:
    """Advance a new `loop` through the rise, branching at each instant. None if no rise needs the hands."""
    if plan.seat_off is None or plan.figures.peak_hand_force < 0.001 * plan.robot.weight:
        return None
    pushing = plan.motion.t[np.linalg.norm(plan.motion.hand_force, axis=1) > 0.001 * plan.robot.weight]
    last, attempts = min((balance := Balance(plan)).hands_free_from(_AMPLE_MARGIN), pushing[-1]), []
    for at in np.arange(-_INTERVAL, last - plan.seat_off + _INTERVAL, _INTERVAL).round(3) + 0.0:
        progress(f"Letting go at {at:.1f} s of {last - plan.seat_off:.1f} s")
        loop.run(plan.seat_off + at)
        if loop.toppled or loop.status.gave_up:
            break
        attempts.append(_followed(plan, scene, balance, loop.forked(_NoHands()), at, max(last, loop.t)))
    stretches = [list(group) for fell, group in groupby(attempts, lambda one: one.outcome == "fell") if fell]
    falls = tuple((stretch[0].at, stretch[-1].at) for stretch in stretches)
    return LettingGo(attempts=tuple(attempts), falls=falls) if attempts else None


def _followed(plan: Result, scene: Scene, balance: Balance, loop: Loop, at: float, safe_from: float) -> Attempt:
    unsettled = loop.t
    while loop.t - unsettled < _AFTER and loop.t < safe_from + _LONGEST and loop.step():
        status = loop.status
        if status.gave_up:
            settled = status.domain != "sitting back" and loop.plant.v[PITCH] > _TOPPLING_RATE
        else:
            settled = status.phase > safe_from - _AFTER / 2 and _is_balanced(plan, balance, loop.plant)
        unsettled = unsettled if settled else loop.t
    judged = Judgement(plan, scene, "mujoco", loop.trace())
    if loop.t - unsettled < _AFTER or judged.foot_tilt[-1].max() > TIPPED_DEG:
        return Attempt(at=at, outcome="fell")
    landing_speed = judged.landing[1] if judged.landing else None
    return Attempt(at=at, outcome="seated" if loop.status.gave_up else "stood", landing_speed=landing_speed)


def _is_balanced(plan: Result, balance: Balance, plant: Plant) -> bool:
    """By the plant's own state: what the controller believes is no evidence."""
    dynamics = dynamics_at(plan.robot, plant.q, plant.v)
    return balance.margin(plant.q, plant.v, dynamics, np.zeros(6)) > _AMPLE_MARGIN / 2
