"""The closed loop: a controller on a plant, with the wearer and the hardware between them."""

import math
from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Mask, Matrix, Vector
from exo3d.base.progress import Progress
from exo3d.control.controller import Controller
from exo3d.model.robot import PITCH, ROLL, Z
from exo3d.motion.motion import Motion
from exo3d.simulate.plant import MAX_STEP, Plant, PlantName, Scene, check_plant
from exo3d.simulate.wearer import HoldingWearer

_TOPPLED = np.radians(88)  # of pitch or roll; Euler angles fail at 90 deg
_RUNAWAY_SPEED = 200.0  # rad/s or m/s


class Disturbance:
    """What comes between the controller and the plant. This one changes nothing."""

    over_at = 0.0  # s, when its last passing event ends
    wearer_delay = 0.0  # s
    hold_stiffness = 1.0  # as a share of the wearer's

    def sensed(self, q: Vector, v: Vector, loads: Vector) -> tuple[Vector, Vector, Vector]:
        """The measurements that the controller gets."""
        return q, v, loads

    def joint_torques(self, t: float, commanded: Vector, v: Vector) -> Vector:
        """All the torque that acts at the joints."""
        return commanded

    def hand_force(self, t: float, controller: Controller) -> Vector:
        """What the wearer does: never what the controller assumed."""
        return controller.planned_hand_force(t)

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


def make_plant(name: PlantName, scene: Scene) -> Plant:
    """Each plant's library is imported only when it is used."""
    if check_plant(name) == "mujoco":
        from exo3d.simulate.mujoco_plant import MujocoPlant

        return MujocoPlant(scene)
    from exo3d.simulate.ideal import IdealPlant

    return IdealPlant(scene)


def close_loop(
    controller: Controller,
    plant: Plant,
    scene: Scene,
    plan: Motion,
    duration: float,
    disturbance: Disturbance,
    progress: Progress,
    wearer: HoldingWearer | None = None,
) -> Trace:
    """Run for `duration` (s), or until the robot topples. With no `wearer`, the hands push by the clock alone."""
    period = controller.settings.period
    substeps, steps = math.ceil(period / MAX_STEP - 1e-9), math.ceil(duration / period) + 1
    lowest = min(scene.support.chair.height, plan.q[:, Z].min()) - 0.25 * scene.robot.leg_length
    controller.reset()
    rows, statuses, toppled = [], [], False
    loads = plant.loads(plan.u[0], np.zeros(3))
    for step in range(steps):
        t, q, v = step * period, plant.q, plant.v
        upright = max(abs(q[PITCH]), abs(q[ROLL])) < _TOPPLED and q[Z] > lowest
        if toppled := step > 2 and not (upright and v @ v < _RUNAWAY_SPEED**2 and loads @ loads < 1e16):
            break
        if step % 250 == 0:
            progress(f"Simulating, {t:.1f} of {duration:.1f} s")
        commanded = controller.step(t, *disturbance.sensed(q, v, loads))
        torques, hands = disturbance.joint_torques(t, commanded, v), disturbance.hand_force(t, controller)
        status = controller.status
        if wearer:  # who stops resisting once the device turns back
            hands = wearer.force(t - disturbance.wearer_delay, q, hands, disturbance.effort(t) * (not status.gave_up))
        for _ in range(substeps):
            loads = plant.advance(torques, hands + disturbance.push(t), period / substeps)
        rows.append((t, q, v, commanded, loads, hands))
        statuses.append(status)

    times, poses, rates, commands, contact, hands = map(np.array, zip(*rows, strict=True))
    domains = tuple(status.domain for status in statuses)
    motion = Motion(
        plan.joint_names,
        times,
        domains,
        poses,
        rates,
        np.gradient(rates, times, axis=0),
        commands,
        np.hstack([contact, hands]),
    )
    errors = np.zeros((len(rows), max(stage.profile.coefficients.shape[1] for stage in controller.stages)))
    for row, status in zip(errors, statuses, strict=True):
        row[: len(status.output_error)] = status.output_error
    assumed = np.array([status.assumed_hand_force for status in statuses])
    fell_back = np.diff([status.fallbacks for status in statuses], prepend=0) > 0
    gave_up_at = next((float(t) for t, status in zip(times, statuses, strict=True) if status.gave_up), None)
    return Trace(motion, errors, assumed, fell_back, statuses[-1].retries, gave_up_at, toppled)
