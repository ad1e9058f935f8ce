"""The controller that a simulator or a robot calls once a step."""

import copy
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.control.decide.supervisor import Supervisor
from exo3d.control.estimate.situation import Estimates, State
from exo3d.control.reference.guide import Reference
from exo3d.control.reference.stages import Stages
from exo3d.control.settings import DEFAULT_CONTROLLER, ControllerSettings, load_controller_settings
from exo3d.control.torque.law import Answer, Demand, TorqueLaw
from exo3d.control.torque.tracking import track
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
    phase: float = 0.0  # s: where the wearer is taken to be in the plan
    sat_back: bool = False  # whether it turned back after it had left the seat
    heel_margin: float = 0.0  # m, by which the body is from toppling backwards


class Controller:
    """Follows one verified motion, from time, state and contact loads alone.

    Each step estimates, decides, takes a reference and finds the torques.
    """

    def __init__(self, result: Result, settings: ControllerSettings) -> None:
        self._result, self.settings = require_verified(result), settings
        self._stages, self._estimates = Stages.of(result, settings.outputs), Estimates(result, settings)
        self.stages = self._stages.planned
        self._has_friction = bool(result.robot.friction.any())
        self.reset()

    def reset(self) -> None:
        """Forget everything, ready for a new run from t = 0."""
        result, settings = self._result, self.settings
        self._law = TorqueLaw(result.setup, result.verification.support, settings)
        self._estimates.reset()
        self._supervisor = Supervisor(result, self._stages, self._estimates, settings)
        self._alignment: Alignment | None = None
        self._heel_margin = 0.0
        self._answer = Answer(result.motion.u[0], result.motion.loads[0], True)
        self._error: Vector = np.zeros(self.stages[0].profile.coefficients.shape[1])
        self._time, self._solved_at, self._integral, self._fallbacks = 0.0, -math.inf, 0.0, 0

    def __deepcopy__(self, memo: dict[int, object]) -> "Controller":
        """A controller in the same state. It shares the plan, which never changes."""
        plan, twin = self._result, copy.copy(self)
        memo |= {id(part): part for part in (plan, plan.robot, plan.setup, self._stages, *self.stages)}
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    @property
    def status(self) -> Status:
        supervisor, wearer = self._supervisor, self._estimates.wearer
        hands = self._into_callers_axes(self._answer.loads[HANDS])
        if self.settings.observer.compensate:  # the QP then counts on the push that it sees, not on the planned one
            hands *= wearer.hand_strength
        return Status(
            supervisor.guide.domain,
            self._fallbacks,
            self._law.qp.retries,
            supervisor.gave_up,
            self._error,
            hands,
            wearer.hand_strength,
            wearer.mass_error,
            self._time - supervisor.phase.lag,
            supervisor.sat_back,
            self._heel_margin,
        )

    def planned_hand_force(self, t: float) -> Vector:
        """The force (3,) in N that the wearer should apply at the hand point at time `t`, in world axes."""
        return self._into_callers_axes(self._supervisor.sequence.planned.at(t)[1][HANDS])

    def step(self, t: float, q: ArrayLike, v: ArrayLike, contact: ArrayLike) -> Vector:
        """The joint torques (N m), within the hardware's limits.

        `q` and `v` are ordered as in motion.csv. `contact` holds the left wrench, the right wrench and, if it is
        measured, the seat force. A bad measurement raises `InputError` and leaves the controller as it was.
        """
        robot, supervisor, sequence = self._result.robot, self._supervisor, self._supervisor.sequence
        state = self._measured(t, q, v, contact)
        plan_time, dynamics = None if supervisor.gave_up else sequence.plan_time(t), state.dynamics
        if self._has_friction and plan_time is not None:
            # By the plan's rates: the measured ones would flip it back and forth at rest.
            rates = self._result.motion.at(plan_time).v * supervisor.phase.rate
            dynamics.bias[JOINTS] += robot.friction_torques(rates / _CREEP)
        # The wearer keeps to their own time, even if a guard has held the controller back or it has turned back.
        hands = sequence.planned.at(t - supervisor.phase.lag)[1][HANDS]
        situation = self._estimates.update(state, self._answer.torques, hands, supervisor.guide.stage.seated, plan_time)
        reference = supervisor.decide(state, situation)
        reference.loads[HANDS] = hands

        stage, disturbance = reference.stage, situation.unexplained if self.settings.observer.compensate else 0.0
        if reference.leaving_seat and situation.loads[SEAT][2] > 0:
            disturbance = disturbance - _LIFT * robot.weight * dynamics.jacobian[SEAT][2]
        tracking = track(self.settings, stage, reference.desired, state.q, state.v, dynamics, self._integral)
        if stage.integrated is not None:
            self._integral += (t - self._time) * float(stage.integrated @ tracking.error)
        self._time, self._error, self._heel_margin = t, tracking.error, situation.heel_margin
        self._accept(self._law.solve(state.q, state.v, dynamics, Demand(tracking, reference, disturbance)))
        return self._answer.torques.copy()

    def _measured(self, t: float, q: ArrayLike, v: ArrayLike, contact: ArrayLike) -> State:
        """The measurements, checked and in the plan's world."""
        robot = self._result.robot
        q, v = measurement("q", q, robot.size), measurement("v", v, robot.size)
        contact = measurement("contact", contact, SEATED_ROWS, FEET_ROWS)
        if not self._time <= t < math.inf:
            raise InputError(f"t is {t}, after {self._time:g}. Time must rise; call reset() before a new run.")
        first = self._alignment is None
        self._alignment = self._alignment or Alignment(robot, q, self._result.verification.support.stance)
        self._alignment.into_plan(q, v, contact)
        state = State(t, q, v, contact, dynamics_at(robot, q, v))
        if first:
            self._supervisor.begin(state)
        return state

    def standing_law(self, q: Vector, v: Vector, integral: float) -> tuple[Answer, Vector]:
        """The last stage's answer at its set point, and its output error, with the observer at rest."""
        stage, dynamics = self.stages[-1], dynamics_at(self._result.robot, q, v)
        nominal = self._supervisor.sequence.nominal(stage, math.inf)
        reference = Reference(stage, stage.profile.at(math.inf), *nominal, stage.seated)
        tracking = track(self.settings, stage, reference.desired, q, v, dynamics, integral)
        law = TorqueLaw(self._result.setup, self._result.verification.support, self.settings)
        return law.solve(q, v, dynamics, Demand(tracking, reference, 0.0)), tracking.error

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
