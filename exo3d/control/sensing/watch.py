"""Finding readings that are not numbers, out of range or frozen."""

import math
from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.control.sensing.readings import Readings
from exo3d.control.start import StartError
from exo3d.model.contact import GRAVITY
from exo3d.model.robot import Robot

_BEYOND_RANGE, _JUMP = np.radians([20, 5])
_FASTEST = 3.0  # times a joint's speed limit
_MOST_RATE, _MOST_ACCELERATION = 15.0, 60 * GRAVITY  # rad/s and m/s2
_JOLT, _MOST_JOLT = 3 * GRAVITY, 0.8  # m/s2 and m/s: landing on a hard seat is violent, but soon over
_MOST_LOAD = 6.0  # of the weight
# A body at rest may read the same for ever. A reading is frozen only if something else shows that it should change.
_MISSED_TRAVEL, _OTHERS_TRAVEL = np.radians([0.6, 0.3])
_OTHERS_TORQUE = 0.01  # of the weight times the leg's length
_STALE = 0.06  # s
_CALMING = 0.1  # s
_PARTS = Readings._fields[1:]


@dataclass(slots=True)
class _Encoder:
    """Its limits, and its last good reading. Angles are in rad."""

    lower: float
    upper: float
    most_rate: float
    most_missed: float
    angle: float = math.nan
    read_at: float = 0.0
    missed: float = 0.0  # how far the joint should have turned since the reading last changed

    def failure(self, t: float, angle: float, travel: float) -> str | None:
        if not self.lower <= angle <= self.upper or abs(angle - self.angle) > _JUMP + self.most_rate * (
            t - self.read_at
        ):
            return "not a number" if math.isnan(angle) else "out of range"
        self.missed = self.missed + travel if angle == self.angle else 0.0
        if abs(self.missed) >= self.most_missed:
            self.missed = math.inf
            return "frozen"
        self.angle, self.read_at = angle, t
        return None


class SensorWatch:
    """`fault` names the first reading that failed. `calm_torques` is a running mean of the torques."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._time, moment = robot, 0.0, robot.weight * robot.leg_length
        self._most = _MOST_RATE, _MOST_ACCELERATION, _MOST_LOAD * robot.weight, _MOST_LOAD * robot.weight
        self._telling_torque = _OTHERS_TORQUE * moment
        missed = max(_MISSED_TRAVEL, 3 * math.tau / 2**robot.device.sensors.encoder_bits)
        limits = robot.lower - _BEYOND_RANGE, robot.upper + _BEYOND_RANGE, _FASTEST * robot.max_speed
        self._each = [_Encoder(lower, upper, rate, missed) for lower, upper, rate in np.transpose(limits).tolist()]
        self.calm_torques: Vector = np.zeros(len(robot.joint_names))
        self._changes: dict[str, tuple[list[float], float, Vector, Vector]] = {}
        self._begun, self._moved_at, self._jolt = False, 0.0, 0.0
        self.fault: str | None = None

    def check_first(self, readings: Readings) -> None:
        """Raise if a sensor is bad from the start."""
        for name, values, most in zip(Readings._fields, readings, (math.inf, *self._most), strict=True):
            if values is not None and (how := _failure(values.tolist(), most)):
                raise StartError(
                    f"The first reading of the {name.replace('_', ' ')} is {how}. Check that sensor and its units."
                )

    def trusted(self, t: float, readings: Readings, rates: Vector, torques: Vector) -> Readings:
        """The readings without those that fail now. `rates` are the joints' as last estimated, and `torques` acted."""
        step, self._time = t - self._time, t
        if not self._begun:
            self._begun, self.calm_torques = True, torques
        felt = 0.0 if readings.accelerometer is None else math.hypot(*readings.accelerometer.tolist())
        self._jolt = self._jolt + felt * step if felt > _JOLT else 0.0
        limits = [self._most[0], self._most[1] * (self._jolt < _MOST_JOLT), *self._most[2:]]
        joints = self._encoders(t, readings.joints.copy(), rates * step)
        parts = [
            None if values is None else self._part(t, name, values, most, joints, torques)
            for name, values, most in zip(_PARTS, readings[1:], limits, strict=True)
        ]
        if readings.gyro is not None and parts[0] is None and parts[1] is None and t - self._moved_at > _STALE:
            joints = np.full_like(joints, np.nan)  # nothing is left that could show the encoders to be alive
        self.calm_torques = self.calm_torques + min(step / _CALMING, 1) * (torques - self.calm_torques)
        return Readings(joints, *parts)

    def _encoders(self, t: float, angles: Vector, travels: Vector) -> Vector:
        """Plain floats are quicker here than arrays."""
        for joint, (angle, travel, encoder) in enumerate(
            zip(angles.tolist(), travels.tolist(), self._each, strict=True)
        ):
            if angle != encoder.angle:
                self._moved_at = t
            if how := encoder.failure(t, angle, travel):
                self._name(t, f"encoder of {self._robot.joint_names[joint]}", how)
                angles[joint] = math.nan
        return angles

    def _part(
        self, t: float, name: str, reading: Vector, most: float, joints: Vector, torques: Vector
    ) -> Vector | None:
        values, last = reading.tolist(), self._changes.get(name)
        if not (how := _failure(values, most)):
            if last is None or values != last[0]:
                self._changes[name] = values, t, joints, torques
                return reading
            _, since, angles, before = last
            moved = (np.abs(joints - angles) > _OTHERS_TRAVEL).any()
            if t - since < _STALE or not (moved or np.abs(torques - before).max() > self._telling_torque):
                return reading
            self._changes[name] = values, since, angles, before + math.inf
        self._name(t, name.replace("_", " "), how or "frozen")
        return None

    def _name(self, t: float, sensor: str, how: str) -> None:
        self.fault = self.fault or f"{sensor}: {how} at {t:.2f} s"


def _failure(values: list[float], most: float) -> str | None:
    size = math.hypot(*values)
    return None if size < most else "not a number" if math.isnan(size) else "out of range"
