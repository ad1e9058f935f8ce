"""The closed loop: a controller on a plant, with the wearer and the hardware between them."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Mask, Matrix, Vector
from exo3d.base.progress import Progress, silent
from exo3d.control.controller import Controller
from exo3d.control.sensing.readings import Estimate, Readings
from exo3d.control.status import Status
from exo3d.model.robot import JOINTS, PITCH, ROLL, Z
from exo3d.motion.motion import Motion
from exo3d.simulate.plant import MAX_STEP, Plant, PlantName, Scene, check_plant
from exo3d.simulate.sensors import SimulatedSensors
from exo3d.simulate.wearer import HoldingWearer

_TOPPLED = np.radians(88)  # of pitch or roll; Euler angles fail at 90 deg
_RUNAWAY_SPEED = 200.0  # rad/s or m/s


class Disturbance:
    """What comes between the controller and the plant. This one changes nothing."""

    over_at = 0.0  # s, when its last passing event ends
    wearer_delay = 0.0  # s
    hold_stiffness = 1.0  # as a share of the wearer's
    seed = 0

    def sensed(self, q: Vector, v: Vector, loads: Vector) -> tuple[Vector, Vector, Vector]:
        """The measurements that the controller gets."""
        return q, v, loads

    def readings(self, t: float, readings: Readings) -> Readings:
        """What a controller that runs on sensors gets from them."""
        return readings

    def joint_torques(self, t: float, commanded: Vector, v: Vector) -> Vector:
        """All the torque that acts at the joints."""
        return commanded

    def hand_force(self, t: float, controller: Controller) -> Vector:
        """What the wearer does: never what the controller assumed."""
        return controller.planned_hand_force(t)

    def hand_moment(self, t: float, force: Vector) -> Vector | float:
        """About the hand point, when the `force` comes through one arm."""
        return 0.0

    def effort(self, t: float) -> float:
        """How much of their usual answer a wearer who holds on gives."""
        return 1.0

    def push(self, t: float) -> Vector | float:
        """Any other force at the hand point."""
        return 0.0


@dataclass(frozen=True)
class Trace:
    """Every control step of a run. `motion` has the commanded torques, and the control domains as its domains."""

    motion: Motion
    output_error: Matrix  # (rows, outputs); 0 where a domain has fewer
    assumed_hand_force: Matrix  # (rows, 3)
    fell_back: Mask
    retries: int
    gave_up_at: float | None
    toppled: bool
    phase: Vector  # s: where the controller took the wearer to be in the plan
    sat_back: bool = False
    fault: str | None = None
    estimates: Estimate | None = None  # with a row for each step, if it ran on sensors


def make_plant(name: PlantName, scene: Scene) -> Plant:
    """Each plant's library is imported only when it is used."""
    if check_plant(name) == "mujoco":
        from exo3d.simulate.mujoco_plant import MujocoPlant

        return MujocoPlant(scene)
    from exo3d.simulate.ideal import IdealPlant

    return IdealPlant(scene)


class Loop:
    """One run in progress, from t = 0. With no `wearer`, the hands push by the clock alone.

    With no `sensors`, the controller gets the state.
    """

    def __init__(
        self,
        controller: Controller,
        plant: Plant,
        scene: Scene,
        plan: Motion,
        disturbance: Disturbance,
        wearer: HoldingWearer | None = None,
        sensors: SimulatedSensors | None = None,
    ) -> None:
        controller.reset()
        self.controller, self.plant, self.disturbance, self.wearer = controller, plant, disturbance, wearer
        self._robot, self._plan, self._period, self._steps = scene.robot, plan, controller.settings.period, 0
        self._lowest = min(scene.support.chair.height, plan.q[:, Z].min()) - 0.25 * scene.robot.leg_length
        self._loads, self.status, self.toppled = plant.loads(plan.u[0], np.zeros(3)), controller.status, False
        self._rows: list[tuple[float, Vector, Vector, Vector, Vector, Vector]] = []
        self._statuses: list[Status] = []
        self.sensors, self._estimates = sensors, list[Estimate]()

    @property
    def t(self) -> float:
        """Of the next step (s)."""
        return self._steps * self._period

    def forked(self, disturbance: Disturbance) -> "Loop":
        """A copy that goes on from here under another disturbance. Its trace starts here."""
        fork = copy.copy(self)
        parts = self.controller, self.plant, self.wearer, self.sensors
        fork.controller, fork.plant, fork.wearer, fork.sensors = copy.deepcopy(parts)
        fork.disturbance, fork._rows, fork._statuses, fork._estimates = disturbance, [], [], []
        return fork

    def step(self) -> bool:
        """Take one control step, unless the robot has toppled, and say whether it did."""
        t, q, v, loads, disturbance = self.t, self.plant.q, self.plant.v, self._loads, self.disturbance
        upright = max(abs(q[PITCH]), abs(q[ROLL])) < _TOPPLED and q[Z] > self._lowest
        self.toppled = self._steps > 2 and not (upright and v.dot(v) < _RUNAWAY_SPEED**2 and loads.dot(loads) < 1e16)
        if self.toppled:
            return False
        commanded = self._commanded(t, q, v, loads)
        least, most = self._robot.torque_range(v)  # the controller may be wrong about the speed
        given = np.minimum(np.maximum(commanded, least), most)
        torques, hands = disturbance.joint_torques(t, given, v), disturbance.hand_force(t, self.controller)
        self.status = self.controller.status
        if self.wearer:  # who stops resisting once the device turns back
            effort = disturbance.effort(t) * (not self.status.gave_up)
            hands = self.wearer.force(t - disturbance.wearer_delay, q, hands, effort)
        force, moment = hands + disturbance.push(t), disturbance.hand_moment(t, hands)
        for _ in range(substeps := math.ceil(self._period / MAX_STEP - 1e-9)):
            self._loads = self.plant.advance(torques, force, self._period / substeps, moment)
        self._rows.append((t, q, v, commanded, self._loads, hands))
        self._statuses.append(self.status)
        self._steps += 1
        return True

    def _commanded(self, t: float, q: Vector, v: Vector, loads: Vector) -> Vector:
        sensed = self.disturbance.sensed(q, v, loads)
        if self.sensors is None:
            return self.controller.step(t, *sensed)
        joints, gyro, felt, left, right = self.disturbance.readings(
            t, self.sensors.read(q, v, sensed[0][JOINTS], sensed[2])
        )
        feet = None if left is None or right is None else np.concatenate([left, right])
        torques = self.controller.step_from_sensors(t, joints, np.asarray(gyro), np.asarray(felt), feet)
        if estimate := self.controller.estimate:
            self._estimates.append(estimate)
        return torques

    def run(self, duration: float, progress: Progress = silent) -> None:
        """Step until `duration` (s) plus what the controller has waited for the wearer, or until the robot topples."""
        while self._steps <= math.ceil((duration + self._waited) / self._period) and self.step():
            if self._steps % 250 == 0:
                progress(f"Simulating, {self.t:.1f} of {duration + self._waited:.1f} s")

    @property
    def _waited(self) -> float:
        return max(self._rows[-1][0] - self.status.phase, 0.0) if self._rows else 0.0

    def trace(self) -> Trace:
        times, poses, rates, commands, contact, hands = map(np.array, zip(*self._rows, strict=True))
        statuses, accelerations = self._statuses, np.gradient(rates, times, axis=0)
        series = poses, rates, accelerations, commands, np.hstack([contact, hands])
        motion = Motion(self._plan.joint_names, times, tuple(status.domain for status in statuses), *series)
        errors = np.zeros((len(times), max(len(status.output_error) for status in statuses)))
        for row, status in zip(errors, statuses, strict=True):
            row[: len(status.output_error)] = status.output_error
        return Trace(
            motion,
            errors,
            np.array([status.assumed_hand_force for status in statuses]),
            np.diff([status.fallbacks for status in statuses], prepend=0) > 0,
            self.status.retries,
            next((float(t) for t, status in zip(times, statuses, strict=True) if status.gave_up), None),
            self.toppled,
            np.array([status.phase for status in statuses]),
            self.status.sat_back,
            self.status.fault,
            Estimate(*map(np.array, zip(*self._estimates, strict=True))) if self._estimates else None,
        )
