"""Why there is no motion, and what would be enough. Every suggestion has been solved before it is made."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from exo3d.base.documents import Table
from exo3d.base.errors import NoMotionError
from exo3d.base.progress import Progress
from exo3d.motion.failure import SolveError
from exo3d.motion.problem import Solver
from exo3d.motion.result import Result
from exo3d.motion.setup import Setup
from exo3d.optimize.elastic import Limit, least_give, motor_limits, users_limits, with_motors
from exo3d.optimize.ipopt import UNLIMITED, Budget
from exo3d.optimize.passive import advice_on_springs
from exo3d.optimize.seating import SeatHeights, seat_heights
from exo3d.optimize.solver import DOES_NOT_FIT, Start
from exo3d.optimize.terms import Constraint

_BUDGET = 45.0  # s of processor time from the start of the solve, so that a busy machine gives the same answer
_BEYOND_DOUBT = 0.04  # of the leg's length: how far outside the sagittal range a chair is refused unsolved
_SPARES = (0.02, 0.08, 0.2, 0.5)  # of a limit's scale
_CHAIR_STEPS = (0.005, 0.03, 0.07, 0.15)  # of the leg's length
_NO_GIVE = 1e-3  # of a limit's scale
_FEW_ITERATIONS, _PATIENCE = 50, 80
_LOCAL = "The search is local, so this is no proof that none exists."


@dataclass
class Diagnosis:
    """`attempt(setup, start, budget)` is the whole solve, which raises `NoMotionError` if it fails.

    A suggestion's motion must also pass `holds`, if that is given.
    """

    setup: Setup
    constraints: Sequence[Constraint]
    attempt: Callable[[Setup, Start | None, Budget], Result]
    progress: Progress
    holds: Callable[[Result], bool] | None = None
    budget: Budget = field(default_factory=lambda: Budget(time.thread_time() + _BUDGET))

    @property
    def first_budget(self) -> Budget:
        """IPOPT is slow to give up on limits that are too tight, and the elastic solve finds any motion too."""
        patient = self.setup.problem.solver.max_iterations > Solver().max_iterations
        return Budget(iterations=_PATIENCE) if users_limits(self.setup)[0] and not patient else UNLIMITED

    @cached_property
    def _seat_heights(self) -> SeatHeights | None:
        return seat_heights(self.setup) if any(domain.seated for domain in self.setup.problem.domains) else None

    def check_geometry(self, explain: bool) -> None:
        """Raise if the robot plainly cannot sit on the chair."""
        problem, margin = self.setup.problem, _BEYOND_DOUBT * self.setup.robot.leg_length
        heights = self._seat_heights
        if heights is None or heights.lowest - margin <= problem.chair.height <= heights.highest + margin:
            return
        low = problem.chair.height < heights.lowest
        fault = f"too low for the {heights.limiting_lowest} range" if low else "too high to sit on with the feet flat"
        reason = f"No motion from a chair of {problem.chair.height:g} m: it is {fault}. "
        reason += f"Within their limits, the legs fit seats of about {heights.lowest:.2f} to {heights.highest:.2f} m."
        advice, change = (self._other_chair() if explain else None) or ("", {})
        raise SolveError("chair out of reach", f"{reason} {advice}".strip(), self.setup, suggestion=change)

    def explain(self, failure: SolveError) -> Result:
        """Raise `failure` with what would be enough. If the first search had merely lost its way, return the motion."""
        if self.setup.problem.solver.max_iterations < _FEW_ITERATIONS:
            raise failure.explained(f"{failure.reason} Raise solver.max_iterations.")
        misfit = failure.status == DOES_NOT_FIT
        for limits, free in (users_limits(self.setup), *([] if misfit else [motor_limits(self.setup)])):
            found = least_give(free, limits, self.constraints, self._step("limits"), self.budget) if limits else None
            if found is None:
                continue
            gives = {limit: give for limit, give in zip(limits, found[0], strict=True) if give > _NO_GIVE * limit.scale}
            if not gives and (result := self._solved(self.setup, Start(found[1]))):
                return result
            if gives and (eased := self._eased(gives)):
                raise failure.explained(*eased)
        if misfit and not failure.violations[0].subject.endswith("seat"):
            raise failure.explained(f"{failure.reason} Choose a roomier chair: see chair.depth and chair.armrests.")
        if chair := self._other_chair():
            obstacle = f"No motion was found from a chair of {self.setup.problem.chair.height:g} m."
            reason = f"{failure.reason if misfit else obstacle} {chair[0]}"
            raise failure.explained(reason, chair[1])
        none = "none that passes in closed loop" if self.holds else "none either"
        springs = advice_on_springs(self.setup)
        raise failure.explained(f"{failure.reason} Easing the limits, the motors or the chair found {none}.{springs}")

    def _eased(self, gives: dict[Limit, float]) -> tuple[str, Table] | None:
        problem = self.setup.problem
        for spare in _SPARES:
            values = {limit: limit.eased(give, spare) for limit, give in gives.items()}
            change: Table = {}
            for limit, value in values.items():
                if limit.setting and limit.unit == "deg":
                    ranges = problem.limits.model_dump()["joint_range_deg"]
                    change.setdefault(limit.setting, list(ranges[limit.role]))[limit.sign > 0] = value
                elif limit.setting:
                    change[limit.setting] = value
            motors = {limit.role: value for limit, value in values.items() if not limit.setting}
            if self._would_do(change, motors):
                now = " and ".join(
                    f"at {'most' if limit.sign > 0 else 'least'} {limit.value:.4g} {limit.unit} of {limit.what}"
                    for limit in values
                )
                enough = " and ".join(f"{value:g} {limit.unit}" for limit, value in values.items())
                how = (
                    _options(change)
                    or f"that takes stronger motors, of which the plan may use {problem.limits.torque_share:.0%}"
                )
                return f"No motion was found with {now}; about {enough} would do ({how}). {self._caveat}", change
        return None

    def _other_chair(self) -> tuple[str, Table] | None:
        problem, heights = self.setup.problem, self._seat_heights
        if heights is None:
            return None
        nearest = float(np.clip(problem.chair.height, heights.lowest, heights.highest))
        # A higher chair is easier to leave, so only one near the top of the range is lowered.
        direction = -1 if nearest > heights.highest - 0.1 * (heights.highest - heights.lowest) else 1
        for step in _CHAIR_STEPS:
            height = round(nearest + direction * (step * self.setup.robot.leg_length + 0.005), 2)
            change = {"chair.height": height}
            if 0.05 <= height <= 1.5 and self._would_do(change, {}):
                return f"A chair of {height:g} m would do ({_options(change)}). {self._caveat}", change
        return None

    @property
    def _caveat(self) -> str:
        return f"That motion {'passed in closed loop' if self.holds else 'was checked, but not simulated'}. {_LOCAL}"

    def _would_do(self, change: Table, motors: dict[str, float]) -> bool:
        setup = with_motors(Setup(self.setup.problem.changed(change), self.setup.hardware, self.setup.robot), motors)
        if (result := self._solved(setup)) is None:
            return False
        self._step("a suggestion")("judging it")
        return self.holds is None or self.holds(result)

    def _solved(self, setup: Setup, start: Start | None = None) -> Result | None:
        if time.thread_time() < self.budget.deadline:
            self._step("a suggestion")("solving")
            with suppress(NoMotionError):
                return self.attempt(setup, start, self.budget)
        return None

    def _step(self, subject: str) -> Progress:
        return lambda step: self.progress(f"No motion yet. Trying {subject}, {step}")


def _options(change: Table) -> str:
    flags = {"chair.height": "--chair", "limits.max_hand_force": "--max-hand-force"}
    return " ".join(
        f"{flags[key]} {value:g}" if key in flags else f"--set '{key}={value}'" for key, value in change.items()
    )
