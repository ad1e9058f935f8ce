"""The controller that a simulator or a robot calls once a step."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.control.estimator import WearerEstimator
from exo3d.control.observer import MomentumObserver
from exo3d.control.references import References
from exo3d.control.sequence import DomainSequence
from exo3d.control.settings import DEFAULT_CONTROLLER, ControllerSettings, load_controller_settings
from exo3d.control.stages import Stage, stages_for
from exo3d.control.torque_law import Answer, Demand, TorqueLaw
from exo3d.control.tracking import track
from exo3d.control.world import Alignment, measurement
from exo3d.model.constrained import FEET_ROWS, SEATED_ROWS
from exo3d.model.contact import HANDS, SEAT
from exo3d.model.dynamics import dynamics_at
from exo3d.model.robot import JOINTS
from exo3d.motion.folder import open_result, require_verified
from exo3d.motion.result import Result

_HOLD_TIME = 0.01  # s for which the last good torques stand in for a QP that fails
_LIFT = 0.01  # of the weight, to break a seat contact that lingers (Appendix B)
_CREEP = 4.0  # friction is made up over this much wider a band of rates, as a joint that is to creep tends to stick


@dataclass(frozen=True)
class Status:
    """The controller after its latest step."""

    domain: str
    fallbacks: int  # steps whose QP had no converged answer
    retries: int
    gave_up: bool
    output_error: Vector  # y of eq. 17
    assumed_hand_force: Vector  # N, that the QP counted on
    hand_strength: float  # estimated, as a share of the planned hand force
    mass_error: float  # estimated, in kg over the model's


class Controller:
    """Follows one verified motion, from time, state and contact loads alone."""

    def __init__(self, result: Result, settings: ControllerSettings) -> None:
        self._result, self.settings = require_verified(result), settings
        self.stages = stages_for(result, settings.outputs)
        self._references = References(result.motion)
        self._estimator = WearerEstimator(result, lag=1 / settings.observer.bandwidth)
        self._has_friction = bool(result.robot.friction.any())
        self.reset()

    def reset(self) -> None:
        """Forget everything, ready for a new run from t = 0."""
        result, settings = self._result, self.settings
        self._law = TorqueLaw(result.setup, result.verification.support, settings)
        self._sequence = DomainSequence(result, self.stages, settings)
        self._observer = MomentumObserver(result.robot.size, settings.observer.bandwidth)
        self._estimator.reset()
        self._alignment: Alignment | None = None
        self._answer = Answer(result.motion.u[0], result.motion.loads[0], True)
        self._error: Vector = np.zeros(self.stages[0].profile.coefficients.shape[1])
        self._time, self._solved_at, self._integral, self._fallbacks = 0.0, -math.inf, 0.0, 0

    @property
    def status(self) -> Status:
        sequence, estimator, retries = self._sequence, self._estimator, self._law.qp.retries
        hands = self._into_callers_axes(self._answer.loads[HANDS])
        if self.settings.observer.compensate:  # the QP then counts on the push that it sees, not on the planned one
            hands *= estimator.hand_strength
        estimates = estimator.hand_strength, estimator.mass_error
        return Status(sequence.domain, self._fallbacks, retries, sequence.gave_up, self._error, hands, *estimates)

    def planned_hand_force(self, t: float) -> Vector:
        """The force (3,) in N that the wearer should apply at the hand point at time `t`, in world axes."""
        return self._into_callers_axes(self._references.at(t)[1][HANDS])

    def step(self, t: float, q: ArrayLike, v: ArrayLike, contact: ArrayLike) -> Vector:
        """The joint torques (N m), within the hardware's limits.

        `q` and `v` are ordered as in motion.csv. `contact` holds the left wrench, the right wrench and, if it is
        measured, the seat force. A bad measurement raises `InputError` and leaves the controller as it was.
        """
        robot, sequence = self._result.robot, self._sequence
        q, v = measurement("q", q, robot.size), measurement("v", v, robot.size)
        contact = measurement("contact", contact, SEATED_ROWS, FEET_ROWS)
        if not self._time <= t < math.inf:
            raise InputError(f"t is {t}, after {self._time:g}. Time must rise; call reset() before a new run.")
        first = self._alignment is None
        self._alignment = self._alignment or Alignment(robot, q, self._result.verification.support.stance)
        self._alignment.into_plan(q, v, contact)
        if first:
            sequence.begin(t, q, v)

        dynamics, loads = dynamics_at(robot, q, v), self._references.at(t)[1]
        if self._has_friction and not sequence.gave_up:
            # By the plan's rates: the measured ones would flip it back and forth at rest.
            dynamics.bias[JOINTS] += robot.friction_torques(self._result.motion.at(sequence.plan_time(t)).v / _CREEP)
        loads[:SEATED_ROWS], loads[: len(contact)] = 0, contact
        seat_unknown = len(contact) == FEET_ROWS and sequence.stage.seated
        if first and seat_unknown:
            self._observer.assume_seat_force(self._result.motion.seat_force[0], dynamics)
        self._observer.update(t, v, dynamics, self._answer.torques, loads)
        unexplained = self._observer.residual
        if seat_unknown:
            loads[SEAT] = unexplained[:3] - self._estimator.force
            unexplained = unexplained - loads[SEAT] @ dynamics.jacobian[SEAT]
        self._decide(t, seat_unknown)
        sequence.advance(t, q, v, loads)

        stage, disturbance = sequence.stage, unexplained if self.settings.observer.compensate else 0.0
        if sequence.has_left_seat and loads[SEAT][2] > 0:
            disturbance = disturbance - _LIFT * robot.weight * dynamics.jacobian[SEAT][2]
        torques, planned = self._references_for(stage, sequence.plan_time(t))
        planned[HANDS] = loads[HANDS]  # the wearer keeps to the clock, even if a guard has held the controller back
        tracking = track(self.settings, stage, sequence.desired(t), q, v, dynamics, self._integral)
        if stage.integrated is not None:
            self._integral += (t - self._time) * float(stage.integrated @ tracking.error)
        self._time, self._error = t, tracking.error
        demand = Demand(tracking, torques, planned, disturbance, stage.seated, sequence.with_chair, stage.stopping)
        self._accept(self._law.solve(q, v, dynamics, demand))
        return self._answer.torques.copy()

    def _decide(self, t: float, seat_unknown: bool) -> None:
        """Update the estimates, and give up if the feet could not carry the rest of the plan."""
        sequence, estimator, rule = self._sequence, self._estimator, self.settings.seat_off
        if sequence.gave_up or not estimator.update(sequence.plan_time(t), self._observer.residual, seat_unknown):
            return
        remaining = sequence.time_to_seat_off(t)
        if rule.decide and remaining <= rule.window:
            # Turning back gets harder as seat-off nears, so the margin that it takes fades to nothing.
            needed = rule.margin * max(remaining, 0) / rule.window
            if estimator.predicted_margin(sequence.plan_time(t) + remaining) < needed:
                sequence.give_up(t)

    def standing_law(self, q: Vector, v: Vector, integral: float) -> tuple[Answer, Vector]:
        """The last stage's answer at its set point, and its output error, with the observer at rest."""
        stage, dynamics = self.stages[-1], dynamics_at(self._result.robot, q, v)
        tracking = track(self.settings, stage, stage.profile.at(math.inf), q, v, dynamics, integral)
        demand = Demand(
            tracking, *self._references_for(stage, math.inf), 0.0, stage.seated, stage.seated, stage.stopping
        )
        law = TorqueLaw(self._result.setup, self._result.verification.support, self.settings)
        return law.solve(q, v, dynamics, demand), tracking.error

    def _references_for(self, stage: Stage, plan_time: float) -> tuple[Vector, Vector]:
        torques, loads = self._references.at(plan_time)
        if not stage.seated:
            loads[SEAT] = 0
        if stage.stopping and self.settings.qp.cost == "torques":
            torques[:] = 0  # eq. 44 takes the least torque
        return torques, loads

    def _accept(self, answer: Answer) -> None:
        """Fall back if the QP failed: briefly on the last good torques, then on those that ignore its limits."""
        if answer.solved:
            self._solved_at = self._time
        else:
            self._fallbacks += 1
        if answer.solved or self._time - self._solved_at > _HOLD_TIME:
            self._answer = answer

    def _into_callers_axes(self, force: Vector) -> Vector:
        return force.copy() if self._alignment is None else self._alignment.out_of_plan(force)


def load_controller(folder: str | Path | Result, name: str | Path = DEFAULT_CONTROLLER) -> Controller:
    """The controller `name`, a bundled one or a TOML file, for a result or its folder. The motion is checked first."""
    settings = load_controller_settings(name)
    return Controller(folder if isinstance(folder, Result) else open_result(folder), settings)
