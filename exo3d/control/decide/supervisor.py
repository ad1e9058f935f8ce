"""The controller's states, and what moves it from one to the next. docs/controllers.md has the diagram."""

import math

from exo3d.base.arrays import Vector
from exo3d.control.decide.pace import Lean, Phase
from exo3d.control.estimate.situation import Estimates, Situation, State
from exo3d.control.reference.guide import Guide, Reference
from exo3d.control.reference.sequence import DomainSequence
from exo3d.control.reference.stages import Stages
from exo3d.control.reference.way_back import Retreat, SitBack
from exo3d.control.settings import ControllerSettings
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.contact import SEAT
from exo3d.model.robot import Z
from exo3d.motion.result import Result

_LANDED_LOAD = 0.1  # of the weight
_NEAR_SEAT = 0.01  # m
_HOLDING_CREDIT = 0.05  # of the leg's length: the margin that a wearer who holds on is trusted to make up
_DOUBT = 0.04  # of the leg's length: with no seat sensor the prediction is rough, and the way back covers its error
_LAST_MOMENT, _IN_STEP, _STRUGGLE = 0.08, 0.03, 0.2  # s


class Supervisor:
    """Chooses the `guide` of each step. Make one for each run."""

    def __init__(self, plan: Result, stages: Stages, estimates: Estimates, settings: ControllerSettings) -> None:
        self._plan, self._stages, self._estimates, self._settings = plan, stages, estimates, settings
        # One who holds on pushes less when the body leans ahead of them, and more when it falls behind.
        holds_on = settings.pace.follow and plan.problem.support.real
        self.phase, self._lean = Phase(), Lean(0.0 if holds_on else settings.pace.lean)
        self._credit = _HOLDING_CREDIT * plan.robot.leg_length * holds_on
        self.sequence = DomainSequence(plan, stages.planned, settings, self.phase, self._lean)
        self.guide: Guide = self.sequence
        self._paced = settings.pace.follow and plan.problem.domains[0].seated and plan.seat_off is not None
        self._time, self._held_at, self._easy_at, self._lifted, self.sat_back = 0.0, 0.0, 0.0, 0.0, False
        self._first_pose: Vector = plan.motion.q[0]
        self._seat_off_pose: Vector | None = None

    @property
    def gave_up(self) -> bool:
        return self.guide is not self.sequence

    def begin(self, state: State) -> None:
        self._time, self._first_pose = state.t, state.q
        self.sequence.begin(state)

    def decide(self, state: State, situation: Situation, faulty: bool) -> Reference:
        """Move to the next state if it is due, and give that state's reference. A `faulty` device stays seated."""
        if isinstance(self.guide, SitBack) and self._has_landed(self.guide, state, situation):
            self.guide = Retreat(self._plan, self._stages.settling, state, self._first_pose, "seated again")
        elif not self.gave_up:
            self._follow(state, situation, faulty)
        self._time = state.t
        return self.guide.reference(state)

    def _follow(self, state: State, situation: Situation, faulty: bool) -> None:
        sequence, step = self.sequence, state.t - self._time
        if self._paced:
            self.phase.advance(state.t, step, self._estimates.timing.delay, sequence.time_to_seat_off(state.t))
            self._lean.advance(step, 0.0 if sequence.stage.stopping else situation.shortfall)
        if self._cannot_rise(state, situation) or (
            faulty and _LAST_MOMENT < sequence.time_to_seat_off(state.t) < math.inf
        ):
            self.guide = Retreat(self._plan, self._stages.settling, state, self._first_pose, sequence.domain)
            return
        if sequence.stage.seated:
            self._seat_off_pose, self._held_at, self._easy_at = state.q, state.t, state.t
        elif self._seat_off_pose is not None and self._is_lost(state.t, situation):
            self.guide, self.sat_back = SitBack(self._plan, self._stages.lowering, state, self._seat_off_pose), True
            self._lifted = situation.unexplained[Z]
            return
        sequence.advance(state, situation.loads)

    def _cannot_rise(self, state: State, situation: Situation) -> bool:
        """Whether, shortly before seat-off, the feet are predicted not to carry the rest of the plan."""
        t, rule = state.t, self._settings.seat_off
        remaining = self.sequence.time_to_seat_off(t)
        if not (situation.fresh and rule.decide and remaining <= rule.window):
            return False
        if self._paced and remaining > _LAST_MOMENT and self._estimates.timing.delay > self.phase.lag + _IN_STEP:
            return False  # a late push looks weak until the phase has fallen back to it
        # Turning back gets harder as seat-off nears, so a margin to spare fades to nothing.
        needed = min(rule.margin, rule.margin * max(remaining, 0) / rule.window)
        predicted = self._estimates.wearer.predicted_margin(self.sequence.plan_time(t) + remaining)
        doubt = (
            _DOUBT
            * self._plan.robot.leg_length
            * (len(state.contact) == FEET_ROWS and self._settings.way_back.sit_back)
        )
        return predicted + self._lean.ahead[0] + self._credit + doubt < needed

    def _is_lost(self, t: float, situation: Situation) -> bool:
        """The trunk can win a little margin back, but not for long while the hands are still needed."""
        rule, margin = self._settings.way_back, situation.heel_margin
        if margin >= rule.margin:
            self._held_at = t
        if margin >= rule.margin / 3 or self.sequence.plan_time(t) > self._estimates.balance.hands_needed_until:
            self._easy_at = t
        return rule.sit_back and (t - self._held_at > rule.wait or t - self._easy_at > _STRUGGLE)

    def _has_landed(self, descent: SitBack, state: State, situation: Situation) -> bool:
        """A seat that is not measured shows as a lift that was not there on the way down."""
        if descent.height(state.q) > _NEAR_SEAT:
            self._lifted = situation.unexplained[Z]
        borne = situation.loads[SEAT][Z] + situation.unexplained[Z] - self._lifted
        return bool(borne > _LANDED_LOAD * self._plan.robot.weight)
