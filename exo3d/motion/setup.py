"""A problem together with its robot, and its limits as numbers in SI units."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.model.assemble import assemble
from exo3d.model.contact import GRAVITY
from exo3d.model.description import Description
from exo3d.model.device import Device
from exo3d.model.fitting import fit_legs
from exo3d.model.robot import Robot
from exo3d.motion.idle_settings import idle_settings
from exo3d.motion.problem import Problem
from exo3d.reading.hardware import Hardware


@dataclass(frozen=True)
class Setup:
    """All that a motion is solved for."""

    problem: Problem
    hardware: Hardware
    robot: Robot

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each thing about the robot that was guessed, assumed or repaired."""
        hardware, (bare, repairs) = self.hardware, self.hardware.bare
        fitting = fit_legs(copy.deepcopy(bare), hardware.device, self.problem.wearer)
        idle = idle_settings(self.problem, self.robot)
        return tuple(dict.fromkeys([*hardware.source.notes, *hardware.device.notes, *repairs, *fitting, *idle]))

    @cached_property
    def joint_range(self) -> tuple[Vector, Vector]:
        """The lower and upper joint positions (rad) that the motion may use."""
        robot, limits = self.robot, self.problem.limits
        margin = np.radians(limits.joint_margin_deg)
        lower, upper = robot.lower + margin, robot.upper - margin
        for joint, role in enumerate(robot.roles):
            if role in limits.joint_range_deg:
                ends = robot.neutral[joint] + np.radians(limits.joint_range_deg[role]) / robot.leverage[joint]
                lower[joint], upper[joint] = max(lower[joint], ends.min()), min(upper[joint], ends.max())
        return lower, upper

    @cached_property
    def max_torque(self) -> Vector:
        """The torque (N m) that the motion may use at each joint."""
        robot, limits = self.robot, self.problem.limits
        available = np.where(np.isin(robot.roles, limits.nominal_torque_for), robot.nominal_torque, robot.max_torque)
        return np.minimum(available * limits.torque_share, [limits.torque.get(role, np.inf) for role in robot.roles])

    @property
    def max_hand_component(self) -> float:
        """The most that the hands can push forwards or upwards (N): the wearer's weight, or else the robot's."""
        return self.problem.wearer.mass * GRAVITY or self.robot.weight

    @property
    def pitch_acceleration(self) -> Vector:
        """The range (deg/s2) that the motion may use. On free feet, the controller needs some of what is bearable."""
        limits = self.problem.limits
        bearable = np.array(limits.pitch_acceleration_deg)
        return np.clip(bearable * (limits.comfort_share if limits.feet == "free" else 1), *bearable)

    @property
    def max_squeeze(self) -> float:
        """How hard (N) free feet may push or pull against each other along the floor."""
        return self.problem.limits.max_squeeze_share * self.robot.weight

    @property
    def stance_width(self) -> tuple[float, float]:
        return self.problem.limits.stance_width or self.robot.device.stance_width


def set_up(problem: Problem, hardware: Hardware | None = None) -> Setup:
    """Build the problem's robot, from `hardware` if that is already in memory."""
    hardware = hardware or problem.robot.hardware()
    return Setup(problem, hardware, Robot(model_for(problem, hardware), device_for(problem, hardware)))


def model_for(problem: Problem, hardware: Hardware) -> Description:
    """What model.urdf holds: the device with the problem's wearer and overrides."""
    device = device_for(problem, hardware)
    description = assemble(hardware.bare[0], device, problem.wearer)
    if problem.robot.damping is not None:
        for name in device.joints:
            description.joints[name].damping = problem.robot.damping
    return description


def device_for(problem: Problem, hardware: Hardware) -> Device:
    """The device file with the problem's overrides applied."""
    return problem.robot.applied_to(hardware.device)
