"""Finding readings that are not numbers, out of range or frozen."""

import math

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


class SensorWatch:
    """`fault` names the first reading that failed. `calm_torques` is a running mean of the torques."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._time, moment = robot, 0.0, robot.weight * robot.leg_length
        self._lower, self._upper = robot.lower - _BEYOND_RANGE, robot.upper + _BEYOND_RANGE
        self._most = _MOST_RATE, _MOST_ACCELERATION, _MOST_LOAD * robot.weight, _MOST_LOAD * robot.weight
        self._telling_torque = _OTHERS_TORQUE * moment
        self._missed_travel = max(_MISSED_TRAVEL, 3 * math.tau / 2**robot.device.sensors.encoder_bits)
        self._read_at, self._travel = np.zeros((2, len(robot.joint_names)))
        self._angles: Vector = robot.neutral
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
            self._begun, self._angles, self.calm_torques = True, readings.joints, torques
        felt = 0.0 if readings.accelerometer is None else math.hypot(*readings.accelerometer.tolist())
        self._jolt = self._jolt + felt * step if felt > _JOLT else 0.0
        limits = [self._most[0], self._most[1] * (self._jolt < _MOST_JOLT), *self._most[2:]]
        joints = self._encoders(t, readings.joints, rates * step)
        parts = [
            None if values is None else self._part(t, name, values, most, torques)
            for name, values, most in zip(_PARTS, readings[1:], limits, strict=True)
        ]
        if readings.gyro is not None and parts[0] is None and parts[1] is None and t - self._moved_at > _STALE:
            joints = np.full_like(joints, np.nan)  # nothing is left that could show the encoders to be alive
        self.calm_torques = self.calm_torques + min(step / _CALMING, 1) * (torques - self.calm_torques)
        return Readings(joints, *parts)

    def _encoders(self, t: float, angles: Vector, travel: Vector) -> Vector:
        moved = angles - self._angles
        self._travel = np.where(moved == 0, self._travel + travel, 0.0)
        if moved.any():
            self._moved_at = t
        inside = (self._lower <= angles) & (angles <= self._upper)
        steady = np.abs(moved) <= _JUMP + _FASTEST * self._robot.max_speed * (t - self._read_at)
        good = inside & steady & (np.abs(self._travel) < self._missed_travel)
        if good.all():
            self._angles, self._read_at[:] = angles, t
            return angles
        joint = int(good.argmin())
        how = "frozen" if moved[joint] == 0 else _failure([angles[joint]], math.inf) or "out of range"
        self._name(t, f"encoder of {self._robot.joint_names[joint]}", how)
        self._travel[~good & (moved == 0)] = math.inf
        self._angles, self._read_at[good] = np.where(good, angles, self._angles), t
        return np.where(good, angles, np.nan)

    def _part(self, t: float, name: str, reading: Vector, most: float, torques: Vector) -> Vector | None:
        values, last = reading.tolist(), self._changes.get(name)
        if not (how := _failure(values, most)):
            if last is None or values != last[0]:
                self._changes[name] = values, t, self._angles, torques
                return reading
            _, since, angles, before = last
            moved = np.abs(self._angles - angles).max() > _OTHERS_TRAVEL
            if t - since < _STALE or not (moved or np.abs(torques - before).max() > self._telling_torque):
                return reading
            self._changes[name] = values, since, angles + math.inf, before
        self._name(t, name.replace("_", " "), how or "frozen")
        return None

    def _name(self, t: float, sensor: str, how: str) -> None:
        self.fault = self.fault or f"{sensor}: {how} at {t:.2f} s"


def _failure(values: list[float], most: float) -> str | None:
    size = math.hypot(*values)
    return None if size < most else "not a number" if math.isnan(size) else "out of range"
