"""A device's sensors, simulated from any plant's state: encoders, one IMU and the feet's wrenches."""

import copy
import math

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.control.sensing.readings import Readings
from exo3d.model.contact import FEET, GRAVITY
from exo3d.model.robot import Robot


class SimulatedSensors:
    """As good as the device file says. Each encoder is off by its whole offset, one way or the other."""

    def __init__(self, robot: Robot, period: float, seed: int) -> None:
        self._robot, self._period, self._random = robot, period, np.random.default_rng([seed, 2])
        quality, draw = robot.device.sensors, self._random
        self._offsets = math.radians(quality.encoder_offset_deg) * draw.choice([-1, 1], len(robot.joint_names))
        self._step = math.tau / 2**quality.encoder_bits
        self._biases = np.r_[
            np.repeat([quality.gyro_bias, quality.accelerometer_bias], 3) * draw.uniform(-1, 1, 6), np.zeros(12)
        ]
        noises = quality.gyro_noise, quality.accelerometer_noise, *(quality.force_noise, quality.moment_noise) * 2
        self._noises = np.repeat(noises, 3)
        self._velocity: Vector = np.zeros(3)

    def __deepcopy__(self, memo: dict[int, object]) -> "SimulatedSensors":
        twin = copy.copy(self)
        twin._random = copy.deepcopy(self._random)
        return twin

    def read(self, q: Vector, v: Vector, joints: Vector, loads: Vector) -> Readings:
        """Call it once a period. The IMU feels the true `q` and `v`; `joints` and `loads` may be perturbed already."""
        (yaw, pitch, roll), (yaw_rate, pitch_rate, roll_rate) = q[3:6].tolist(), v[3:6].tolist()
        gyro = (
            roll_rate - yaw_rate * math.sin(pitch),
            pitch_rate * math.cos(roll) + yaw_rate * math.cos(pitch) * math.sin(roll),
            yaw_rate * math.cos(pitch) * math.cos(roll) - pitch_rate * math.sin(roll),
        )
        felt = ((v[:3] - self._velocity) / self._period + (0, 0, GRAVITY)) @ pin.rpy.rpyToMatrix(roll, pitch, yaw)
        self._velocity = v[:3]
        soles = self._robot.contact_placements(q)
        feet = [(loads[foot].reshape(2, 3) @ sole.rotation).ravel() for foot, sole in zip(FEET, soles, strict=False)]
        values = np.concatenate([gyro, felt, *feet]) + self._biases + self._noises * self._random.standard_normal(18)
        angles = self._step * np.round((joints + self._offsets) / self._step)
        wrenches = (values[6:12], values[12:]) if self._robot.device.sensors.feet else (None, None)
        return Readings(angles, values[:3], values[3:6], *wrenches)
