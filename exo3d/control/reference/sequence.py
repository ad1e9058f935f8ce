"""The control domains and their guards (Appendix D): sitting, stand 1, stand 2 and stopping."""

from collections.abc import Sequence

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.control.decide.pace import Lean, Phase
from exo3d.control.estimate.situation import State
from exo3d.control.reference.guide import Reference
from exo3d.control.reference.planned import References
from exo3d.control.reference.stages import Stage
from exo3d.control.settings import ControllerSettings
from exo3d.model.contact import SEAT, hull_edges, total_wrench_map
from exo3d.motion.result import Result


class DomainSequence:
    """Follows the plan by the `phase`: which stage is in force, and its profile as anchored when it began."""

    def __init__(
        self, result: Result, stages: Sequence[Stage], settings: ControllerSettings, phase: Phase, lean: Lean
    ) -> None:
        self._robot, self._stages, self._settings = result.robot, stages, settings
        self._phase, self._lean, self.planned = phase, lean, References(result.motion)
        support, zmp = result.verification.support, result.verification.measures.zmp
        self._feet_edges = hull_edges(support.corners(with_chair=False))
        # A ZMP that the plan takes out of the feet again must not be held there.
        outside = result.motion.t[~(support.depth_inside(zmp, with_chair=False) > result.problem.limits.zmp_margin / 2)]
        self._zmp_home_from = float(outside.max(initial=0))
        self._index, self._began, self._on_feet, self._seat_off = 0, 0.0, False, result.seat_off
        self.stage, self.profile = stages[0], stages[0].profile

    @property
    def with_chair(self) -> bool:
        """Whether the chair counts in the support polygon."""
        return self.stage.seated or (self.stage.uses_hands and not self._on_feet)

    @property
    def domain(self) -> str:
        if self.stage.seated:
            return "sitting"
        return "stopping" if self.stage.stopping else "stand 1" if self.with_chair else "stand 2"

    def _elapsed(self, t: float) -> float:
        return t - self._phase.lag - self._began

    def plan_time(self, t: float) -> float:
        """The time in the plan that the stage has reached."""
        return self.stage.start + min(self._elapsed(t), self.profile.duration)

    def time_to_seat_off(self, t: float) -> float:
        """How much of the plan (s) is left until seat-off; infinite if none lies ahead."""
        if not self.stage.seated or self._seat_off is None or self._seat_off < self.stage.start:
            return np.inf
        return self._seat_off - self.stage.start - self._elapsed(t)

    def reference(self, state: State) -> Reference:
        stage, phase, desired = self.stage, self._phase, self.profile.at(self._elapsed(state.t))
        if phase.rate != 1 or phase.acceleration:
            desired = np.array(((1, 0, 0), (0, phase.rate, 0), (0, phase.acceleration, phase.rate**2))).dot(desired)
        if any(self._lean.ahead):
            desired += np.array(self._lean.ahead)[:, None].dot(stage.leaning[None])
        left_seat = self._index > 0 and self._stages[self._index - 1].seated and not stage.seated
        return Reference(stage, desired, *self.nominal(stage, self.plan_time(state.t)), self.with_chair, left_seat)

    def nominal(self, stage: Stage, plan_time: float) -> tuple[Vector, Vector]:
        """The torques and loads that a stage stays near."""
        torques, loads = self.planned.at(plan_time)
        if not stage.seated:
            loads[SEAT] = 0
        if stage.stopping and self._settings.qp.cost == "torques":
            torques[:] = 0  # eq. 44 takes the least torque
        return torques, loads

    def begin(self, state: State) -> None:
        """Anchor the stage's profile so that its outputs start with no error."""
        stage, (values, jacobian, _) = self.stage, self.stage.outputs.evaluate(state.q, state.v)
        error = values - stage.profile.at(self._elapsed(state.t))[0] - self._lean.ahead[0] * stage.leaning
        rate = jacobian @ state.v if stage.stopping else None
        self.profile = stage.profile.anchored(stage.profile.coefficients[0] + error, stage.blend_degree, rate)

    def advance(self, state: State, loads: Vector) -> None:
        """Test the guards against the 18 loads, and move on if one fires."""
        stage, guards, elapsed = self.stage, self._settings.guards, self._elapsed(state.t)
        if self._index + 1 == len(self._stages):
            return
        following, late = self._stages[self._index + 1], elapsed - self.profile.duration
        if following.stopping:
            if self.with_chair and self.plan_time(state.t) >= min(self._zmp_home_from, following.start):
                self._on_feet = self._zmp_in_feet(state.q, loads)
            ready = elapsed >= guards.stopping_phase * self.profile.duration and not self.with_chair
        elif late < -1e-9:
            ready = False
        elif stage.seated and not following.seated:
            ready = loads[14] <= guards.seat_load_share * self._robot.weight
        else:
            ready = following.seated or following.uses_hands or self._zmp_in_feet(state.q, loads)
        if ready:
            on_time = 0 <= late < 1.5 * self._settings.period and not following.stopping
            self._index, self.stage = self._index + 1, following
            self._began += elapsed - late * on_time
            self.begin(state)

    def _zmp_in_feet(self, q: Vector, loads: Vector) -> bool:
        positions = np.array([frame.translation for frame in self._robot.contact_placements(q)])
        _, _, load, roll_moment, pitch_moment, _ = total_wrench_map(positions) @ loads
        return bool((self._feet_edges @ [-pitch_moment, roll_moment, load] < 0).all())
