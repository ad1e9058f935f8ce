"""The controller that a simulator or a robot calls once a step."""

import copy
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Vector
from exo3d.control.model_based import ModelBased
from exo3d.control.reference.planned import References
from exo3d.control.reference.stages import Stages
from exo3d.control.sensing.body import BodyEstimator
from exo3d.control.sensing.encoders import EncoderEstimator
from exo3d.control.sensing.readings import Estimate, Expected, Readings
from exo3d.control.sensing.watch import SensorWatch
from exo3d.control.servo import Servo
from exo3d.control.settings import DEFAULT_CONTROLLER, ControllerSettings, load_controller_settings
from exo3d.control.start import Clock, check_first_joints, check_first_pose
from exo3d.control.status import Status
from exo3d.control.torque.law import Answer
from exo3d.control.world import Alignment, joints_alone, measurement
from exo3d.model.constrained import FEET_ROWS, SEATED_ROWS
from exo3d.model.robot import JOINTS
from exo3d.motion.folder import open_result, require_verified
from exo3d.motion.result import Result


class Controller:
    """Follows one verified motion, from the time and either the state or a device's sensors. It can be pickled."""

    def __init__(self, result: Result, settings: ControllerSettings) -> None:
        self._result, self.settings = require_verified(result), settings
        self._stages, self._planned = Stages.of(result, settings.outputs), References(result.motion)
        self.stages = self._stages.planned
        servo = settings.law == "servo"
        self._law = Servo(result, settings.period) if servo else ModelBased(result, self._stages, settings)
        self.reset()

    def reset(self) -> None:
        """Forget everything, ready for a new run from t = 0."""
        self._law.reset()
        self._clock, self._watch = Clock(), SensorWatch(self._result.robot)
        self._alignment: Alignment | None = None
        self._estimator: BodyEstimator | EncoderEstimator | None = None
        self._torques: Vector = self._result.motion.u[0]

    def __deepcopy__(self, memo: dict[int, object]) -> "Controller":
        """A controller in the same state. It shares the plan, which never changes."""
        plan, twin = self._result, copy.copy(self)
        memo |= {id(part): part for part in (plan, plan.robot, plan.setup, self._stages, *self.stages)}
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    @property
    def status(self) -> Status:
        status = self._law.status(self._fault)
        if self._alignment is None or not self._alignment.turns:
            return status
        return replace(status, assumed_hand_force=self._alignment.out_of_plan(status.assumed_hand_force))

    @property
    def estimate(self) -> Estimate | None:
        """What `step_from_sensors` last made of the body, in the world of motion.csv. A servo estimates none."""
        if isinstance(self._estimator, BodyEstimator) and isinstance(self._law, ModelBased):
            return Estimate(self._estimator.q.copy(), self._estimator.v.copy(), self._law.seat_force.copy())
        return None

    def planned_hand_force(self, t: float) -> Vector:
        """The force (3,) in N that the wearer should apply at the hand point at time `t`, in world axes."""
        force = self._planned.hand_force(t)
        return force if self._alignment is None or not self._alignment.turns else self._alignment.out_of_plan(force)

    def step(self, t: float, q: ArrayLike, v: ArrayLike, contact: ArrayLike) -> Vector:
        """The joint torques (N m), within the hardware's limits.

        `q` and `v` are ordered as in motion.csv. `contact` holds the left wrench, the right wrench and, if it is
        measured, the seat force. A bad measurement raises `InputError` and leaves the controller as it was.
        """
        plan, size = self._result, self._result.robot.size
        if isinstance(self._law, Servo):
            q, v, contact = joints_alone("q", q, size), joints_alone("v", v, size), np.zeros(FEET_ROWS)
            self._clock.check(t)
            if not self._clock.running:
                check_first_joints(plan, q[JOINTS])
            return self._answer(t, q, v, contact)
        q, v = measurement("q", q, size), measurement("v", v, size)
        contact = measurement("contact", contact, SEATED_ROWS, FEET_ROWS)
        self._clock.check(t)
        if not self._clock.running:
            check_first_pose(plan, q)
        self._alignment = self._alignment or Alignment(plan.robot, q, plan.verification.support.stance)
        self._alignment.into_plan(q, v, contact)
        return self._answer(t, q, v, contact)

    def step_from_sensors(
        self, t: float, joints: ArrayLike, gyro: ArrayLike, accelerometer: ArrayLike, feet: ArrayLike | None
    ) -> Vector:
        """The joint torques (N m), from a device's own sensors. The first call must be at rest, on flat soles.

        `joints` are angles in the order of motion.csv. `gyro` (rad/s) and `accelerometer` (m/s2, +9.81 upwards at rest)
        are at the base's origin, in its axes. `feet` holds the left and right wrench, each in its sole's frame, or is
        None on a device with no such sensors. A reading that fails later raises nothing: `status.fault` names it.
        """
        plan, servo = self._result, isinstance(self._law, Servo)
        readings = Readings.of(plan.robot, joints, None if servo else (gyro, accelerometer, feet))
        self._clock.check(t)
        if self._estimator is None:
            self._watch.check_first(readings)
            check_first_joints(plan, readings.joints)
            self._estimator = (EncoderEstimator if servo else BodyEstimator)(plan, t, readings)
        trusted = self._watch.trusted(t, readings, self._estimator.v[JOINTS], self._torques)
        expected = self._law.expected if isinstance(self._law, ModelBased) else Expected(self._torques)
        if not self._estimator.can_do_with(trusted, expected):
            self._clock.advance(t)
            self._torques = self._watch.calm_torques
            return self._torques.copy()
        return self._answer(t, *self._estimator.update(t, trusted, expected))

    def standing_law(self, q: Vector, v: Vector, integral: float) -> tuple[Answer, Vector]:
        """The last stage's answer at its set point, and its output error, with the observer at rest."""
        return self._law.standing_law(q, v, integral)

    @property
    def _fault(self) -> str | None:
        return self._watch.fault or self._clock.fault

    def _answer(self, t: float, q: Vector, v: Vector, contact: Vector) -> Vector:
        self._clock.advance(t)
        self._torques = self._law.torques(t, q, v, contact, self._fault is not None)
        return self._torques.copy()


def load_controller(folder: str | Path | Result, name: str | Path = DEFAULT_CONTROLLER) -> Controller:
    """The controller `name`, a bundled one or a TOML file, for a result or its folder. The motion is checked first."""
    settings = load_controller_settings(name)
    return Controller(folder if isinstance(folder, Result) else open_result(folder), settings)
