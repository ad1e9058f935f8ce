"""The state of the whole body, from the encoders, two flat soles and an IMU."""

import math

import numpy as np
import pinocchio as pin
from scipy.linalg import lapack

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.sensing.encoders import RateTracker
from exo3d.control.sensing.readings import Expected, Readings
from exo3d.control.start import check_first_imu, check_first_pose
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.contact import FEET, GRAVITY
from exo3d.model.description import placement
from exo3d.model.poses import pose_on_floor
from exo3d.model.postures import can_place_feet
from exo3d.model.robot import JOINTS, PITCH, ROLL, YAW
from exo3d.motion.result import Result

# In rad/s. Below these the legs' kinematics is believed, and above them the IMU.
_LINEAR, _ANGULAR, _WITHOUT_IMU = 8.0, 5.0, 35.0
_GYRO_SMOOTHING, _SLIPPING, _LEVELLING = 250.0, 200.0, 0.5
# Variances beside an encoder's: of the base, of a failed encoder, and of a sole's place.
_FREE, _LOST, _RIGID, _YIELDING = 1e4, 1e3, 1e-6, 0.05
_MOST_COMMANDED, _STILL = 15.0, np.zeros(6)  # m/s2 or rad/s2: a QP that has no answer may ask for anything
_DOWN = np.array([0.0, 0.0, -GRAVITY])


class BodyEstimator:
    """A complementary filter on the base. The joints follow from the base and the still feet, in the plan's world."""

    def __init__(self, plan: Result, t: float, first: Readings) -> None:
        self._robot, self._time = (robot := plan.robot), t
        self.q = pose_on_floor(robot, first.joints, *plan.verification.support.stance.mean(axis=0))
        self.v = np.zeros(robot.size)
        check_first_pose(plan, self.q)
        self._soles = [placement((x, y, 0), (0, 0, yaw)) for x, y, yaw in robot.stance(self.q)]
        self._between = (self._soles[0].translation + self._soles[1].translation) / 2
        self._legs = [(leg.coordinates - JOINTS.start).tolist() for leg in robot.legs]
        # Legs with few joints cannot always put both soles back, or only by a large, false turn of the base.
        self._rigid = _RIGID * np.eye(FEET_ROWS)
        self._placed = self._rigid if can_place_feet(robot) else _YIELDING * np.eye(FEET_ROWS)
        self._base_free = np.r_[np.full(JOINTS.start, _FREE), np.ones(len(robot.joint_names))]
        self._base_held = np.r_[np.full(JOINTS.start, 1 / _FREE), np.ones(len(robot.joint_names))]
        change = self._kinematic(self.q, self._base_free)[0]
        self.q[:6] += change[:6]
        self._unexplained = RateTracker(-change[JOINTS], _SLIPPING)
        self._rate_noise = _SLIPPING * math.pi / 2**robot.device.sensors.encoder_bits
        self._velocity, self._pull, self._gyro, self._drift = np.zeros((4, 3))
        check_first_imu(first.gyro, first.accelerometer, -_DOWN @ _rotation(self.q))

    def can_do_with(self, readings: Readings, expected: Expected) -> bool:
        """One whole leg is enough. On the seat, so is the IMU alone."""
        inertial = readings.gyro is not None and readings.accelerometer is not None
        return self._has_a_leg(readings) or (expected.seated and inertial)

    def _has_a_leg(self, readings: Readings) -> bool:
        angles = readings.joints.tolist()
        return any(not math.isnan(sum(angles[joint] for joint in leg)) for leg in self._legs)

    def update(self, t: float, readings: Readings, expected: Expected) -> tuple[Vector, Vector, Vector]:
        """The coordinates, their rates and the feet's 12 loads."""
        step, self._time, variances = min(t - self._time, 0.05), t, self._base_free
        if (failing := math.isnan(sum(readings.joints.tolist()))) and not self._has_a_leg(readings):
            return self._about_seat(step, readings, expected)
        self._predict(step, readings, expected)
        q = np.concatenate([self.q[:6], readings.joints])
        if failing:
            lost = np.isnan(q)
            q, variances = np.where(lost, self.q, q), np.where(lost, _LOST, variances)
        change, jacobian = self._kinematic(q, variances)
        missed = change[:6] - self._correct(step, self._error(change, readings), readings)
        wanted = np.zeros((len(q), 2))
        wanted[:3, 0], wanted[3:6, 0], wanted[:6, 1] = self._velocity, self._angle_rates(), -missed
        # Legs with few joints cannot explain a sideways sway. The base keeps it, or the observer would find a force.
        wanted[JOINTS] = -_closing(jacobian, self._base_held, jacobian @ wanted, self._rigid)[JOINTS]
        self.v, shift = wanted.T
        self.q = q + change + shift
        state = self.q.copy(), self.v.copy()
        if step > 0:
            state[1][JOINTS] += self._slipping(step, -(change + shift)[JOINTS])
        return *state, self._loads(readings, jacobian, expected.torques)

    def _slipping(self, step: float, unexplained: Vector) -> Vector:
        """The joints' rates that still feet do not explain, beyond the noise. They damp a foot that rocks."""
        self._unexplained.update(step, unexplained)
        rates = self._unexplained.rates
        return rates - np.minimum(np.maximum(rates, -self._rate_noise), self._rate_noise)

    def _about_seat(self, step: float, readings: Readings, expected: Expected) -> tuple[Vector, Vector, Vector]:
        """With no encoders, the trunk turns about the seat point as the gyro says, and gravity checks its drift."""
        (x, y, z), lever = np.asarray(readings.accelerometer).tolist(), self._robot.device.seat
        seat = self.q[:3] + _rotation(self.q) @ lever
        self._predict(step, readings, expected)
        level = math.atan2(-x, math.hypot(y, z)), math.atan2(y, z)
        self.q[[PITCH, ROLL]] += step * _LEVELLING * (level - self.q[[PITCH, ROLL]])
        rotation = _rotation(self.q)
        self.q[:3], self._velocity = seat - rotation @ lever, -rotation @ np.cross(self._gyro, lever)
        change, jacobian = self._kinematic(self.q, self._base_held)
        self.q[JOINTS] += change[JOINTS]
        rates = np.concatenate([self._velocity, self._angle_rates(), np.zeros(len(readings.joints))])
        self.v = rates - _closing(jacobian, self._base_held, jacobian @ rates, self._rigid)
        return self.q.copy(), self.v.copy(), self._loads(readings, jacobian, expected.torques)

    def _predict(self, step: float, readings: Readings, expected: Expected) -> None:
        """Where the IMU has failed, the acceleration that was commanded stands in: a filter alone would lag."""
        commanded = _STILL
        if expected.acceleration is not None and (readings.gyro is None or readings.accelerometer is None):
            commanded = np.clip(np.nan_to_num(expected.acceleration), -_MOST_COMMANDED, _MOST_COMMANDED)
        if readings.gyro is None:
            self._drift += step * commanded[3:6]
        else:
            self._gyro += -math.expm1(-_GYRO_SMOOTHING * step) * (readings.gyro - self._gyro)
        felt = readings.accelerometer
        self._velocity += step * (self._pull + (commanded[:3] if felt is None else _rotation(self.q) @ felt + _DOWN))
        self.q[:3] += step * self._velocity
        self.q[3:6] += step * self._angle_rates()

    def _error(self, change: Vector, readings: Readings) -> Vector:
        """The base's kinematic error (6,). Where the gyro denies a turn, it is the soles that tilt, and the base stays.

        Otherwise each small tilt of a loaded foot would pass for an acceleration, and the loop would shake.
        """
        if readings.gyro is None:
            return change[:6]
        (dx, dy, dz, yaw, pitch, roll), (x, y, z) = change[:6].tolist(), (self.q[:3] - self._between).tolist()
        return np.array(
            [dx - pitch * z + yaw * y, dy - yaw * x + roll * z, dz - roll * y + pitch * x, yaw, pitch, roll]
        )

    def _correct(self, step: float, error: Vector, readings: Readings) -> Vector:
        """Learn from the base's kinematic `error` (6,), and return the part of it that is taken up now."""
        if step <= 0:
            return 0 * error
        linear = math.exp(-step * (_WITHOUT_IMU if readings.accelerometer is None else _LINEAR))
        angular = math.exp(-step * (_WITHOUT_IMU if readings.gyro is None else _ANGULAR))
        # These gains put all of a filter's poles at its frequency, whatever the step.
        self._velocity += 1.5 * (1 - linear) ** 2 * (1 + linear) / step * error[:3]
        self._pull += (1 - linear) ** 3 / step**2 * error[:3]
        self._drift += (1 - angular) ** 2 / step * error[3:]
        return error * ([1 - linear**3] * 3 + [1 - angular**2] * 3)

    def _angle_rates(self) -> Vector:
        """Of yaw, pitch and roll."""
        (x, y, z), (pitch, roll) = self._gyro.tolist(), self.q[PITCH : ROLL + 1].tolist()
        yaw_rate = (y * math.sin(roll) + z * math.cos(roll)) / max(math.cos(pitch), 0.05)
        rates = yaw_rate, y * math.cos(roll) - z * math.sin(roll), x + yaw_rate * math.sin(pitch)
        return self._drift + rates

    def _kinematic(self, q: Vector, variances: Vector) -> tuple[Vector, Matrix]:
        """The least change of `q` that puts both soles in their places, and the soles' Jacobian."""
        model, data, errors, rows = self._robot.model, self._robot.data, [], []
        pin.computeJointJacobians(model, data, q)
        for frame, place in zip(self._robot.contact_frames, self._soles, strict=False):
            sole = pin.updateFramePlacement(model, data, frame)
            errors += [sole.translation - place.translation, pin.log3(sole.rotation @ place.rotation.T)]
            rows.append(pin.getFrameJacobian(model, data, frame, pin.LOCAL_WORLD_ALIGNED))
        jacobian = np.concatenate(rows)
        return -_closing(jacobian, variances, np.concatenate(errors), self._placed), jacobian

    def _loads(self, readings: Readings, jacobian: Matrix, torques: Vector) -> Vector:
        """In world axes. A foot with no sensor bears what its leg's torques would hold it against."""
        loads, wrenches, still = np.empty(FEET_ROWS), (readings.left_foot, readings.right_foot), np.zeros(len(self.q))
        for foot, wrench, sole, leg in zip(FEET, wrenches, self._soles, self._legs, strict=True):
            if wrench is None:
                needed = (self._robot.inverse_dynamics(self.q, self.v, still)[JOINTS] - torques)[leg]
                loads[foot] = np.linalg.lstsq(jacobian[foot, JOINTS][:, leg].T, needed, rcond=1e-2)[0]
            else:
                loads[foot] = (wrench.reshape(2, 3) @ sole.rotation.T).ravel()
        return loads


def _closing(jacobian: Matrix, variances: Vector, errors: Matrix, sole_variances: Matrix) -> Matrix:
    spread = (jacobian * variances).T
    return spread @ lapack.dposv(jacobian @ spread + sole_variances, errors)[1]


def _rotation(q: Vector) -> Matrix:
    return pin.rpy.rpyToMatrix(q[ROLL], q[PITCH], q[YAW])
