"""The model-based law: each step estimates, decides, takes a reference and finds the torques."""

import math

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.control.decide.supervisor import Supervisor
from exo3d.control.estimate.situation import Estimates, State
from exo3d.control.reference.guide import Reference
from exo3d.control.reference.stages import Stages
from exo3d.control.sensing.readings import Expected
from exo3d.control.settings import ControllerSettings
from exo3d.control.status import Status
from exo3d.control.torque.law import Answer, Demand, TorqueLaw
from exo3d.control.torque.limits import SEAT_UP
from exo3d.control.torque.tracking import track
from exo3d.model.contact import HANDS, SEAT
from exo3d.model.dynamics import dynamics_at
from exo3d.model.robot import JOINTS
from exo3d.motion.result import Result

_HOLD_TIME = 0.01  # s for which the last good torques stand in for a QP that fails
_LIFT = 0.01  # of the weight, to break a seat contact that lingers (Appendix B)
_CREEP = 4.0  # friction is made up over this much wider a band of rates, as a joint that is to creep tends to stick


class ModelBased:
    """Works in the plan's world, on measurements that have been checked."""

    def __init__(self, result: Result, stages: Stages, settings: ControllerSettings) -> None:
        self._result, self._stages, self._settings = result, stages, settings
        self._estimates, self._has_friction = Estimates(result, settings), bool(result.robot.friction.any())
        self.reset()

    def reset(self) -> None:
        result, settings = self._result, self._settings
        self._law = TorqueLaw(result.setup, result.verification.support, settings)
        self._estimates.reset()
        self._supervisor = Supervisor(result, self._stages, self._estimates, settings)
        self._begun, self._heel_margin, self.seat_force = False, 0.0, result.motion.seat_force[0]
        self._answer = Answer(result.motion.u[0], result.motion.loads[0], True)
        self._error: Vector = np.zeros(self._stages.planned[0].profile.coefficients.shape[1])
        self._time, self._solved_at, self._integral, self._fallbacks = 0.0, -math.inf, 0.0, 0

    @property
    def expected(self) -> Expected:
        return Expected(self._answer.torques, self._answer.acceleration, self._supervisor.guide.stage.seated)

    def status(self, fault: str | None) -> Status:
        supervisor, wearer = self._supervisor, self._estimates.wearer
        # A QP that compensates counts on the push that it sees, not on the planned one.
        hands = self._answer.loads[HANDS] * (wearer.hand_strength if self._settings.observer.compensate else 1)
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
            fault,
        )

    def torques(self, t: float, q: Vector, v: Vector, contact: Vector, faulty: bool) -> Vector:
        """`contact` has 12 or 15 loads. A `faulty` device does not leave the seat."""
        robot, supervisor, sequence = self._result.robot, self._supervisor, self._supervisor.sequence
        state = State(t, q, v, contact, dynamics_at(robot, q, v))
        if not self._begun:
            self._begun = True
            supervisor.begin(state)
        plan_time, dynamics = None if supervisor.gave_up else sequence.plan_time(t), state.dynamics
        if self._has_friction and plan_time is not None:
            # By the plan's rates: the measured ones would flip it back and forth at rest.
            rates = self._result.motion.at(plan_time).v * supervisor.phase.rate
            dynamics.bias[JOINTS] += robot.friction_torques(rates / _CREEP)
        # The wearer keeps to their own time, even if a guard has held the controller back or it has turned back.
        hands = sequence.planned.hand_force(t - supervisor.phase.lag)
        situation = self._estimates.update(state, self._answer.torques, hands, supervisor.guide.stage.seated, plan_time)
        reference = supervisor.decide(state, situation, faulty)
        reference.loads[HANDS] = hands

        stage, disturbance = reference.stage, situation.unexplained if self._settings.observer.compensate else 0.0
        if reference.leaving_seat and situation.loads[SEAT_UP] > 0:
            disturbance = disturbance - _LIFT * robot.weight * dynamics.jacobian[SEAT_UP]
        tracking = track(self._settings, stage, reference.desired, state.q, state.v, dynamics, self._integral)
        if stage.integrated is not None:
            self._integral += (t - self._time) * float(stage.integrated.dot(tracking.error))
        self._time, self._error, self._heel_margin = t, tracking.error, situation.heel_margin
        self.seat_force = situation.loads[SEAT]
        self._accept(self._law.solve(state.q, state.v, dynamics, Demand(tracking, reference, disturbance)))
        return self._answer.torques

    def standing_law(self, q: Vector, v: Vector, integral: float) -> tuple[Answer, Vector]:
        """The last stage's answer at its set point, and its output error, with the observer at rest."""
        stage, dynamics = self._stages.planned[-1], dynamics_at(self._result.robot, q, v)
        nominal = self._supervisor.sequence.nominal(stage, math.inf)
        reference = Reference(stage, stage.profile.at(math.inf), *nominal, stage.seated)
        tracking = track(self._settings, stage, reference.desired, q, v, dynamics, integral)
        law = TorqueLaw(self._result.setup, self._result.verification.support, self._settings)
        return law.solve(q, v, dynamics, Demand(tracking, reference, 0.0)), tracking.error

    def _accept(self, answer: Answer) -> None:
        """Fall back if the QP failed: briefly on the last good torques, then on those that ignore its limits."""
        if answer.solved:
            self._solved_at = self._time
        else:
            self._fallbacks += 1
        if answer.solved or self._time - self._solved_at > _HOLD_TIME:
            self._answer = answer
