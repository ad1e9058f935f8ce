"""A problem together with its robot, and its limits as numbers in SI units."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.base.reuse import Recent
from exo3d.base.settings import Number, Settings, Triple
from exo3d.model.assemble import assemble
from exo3d.model.contact import GRAVITY
from exo3d.model.description import Description
from exo3d.model.device import Device
from exo3d.model.fitting import fit_legs
from exo3d.model.passive import position_of
from exo3d.model.robot import Robot
from exo3d.motion.followed import as_solved
from exo3d.motion.holding import check_reach
from exo3d.motion.hull import Hull
from exo3d.motion.idle_settings import idle_settings
from exo3d.motion.problem import Problem
from exo3d.motion.support import Support
from exo3d.reading.hardware import Hardware

_hulls: Recent[Hull] = Recent(4)


class Placed(Settings):
    """What the optimiser placed, in the world of motion.csv (m): a solid chair's front edge, and the two anchors."""

    chair_front: Number | None = None
    anchors: tuple[()] | tuple[Triple, Triple] = ()


@dataclass(frozen=True)
class Setup:
    """All that a motion is solved for. `placed` is empty until it has been."""

    problem: Problem
    hardware: Hardware
    robot: Robot
    placed: Placed = field(default_factory=Placed)

    @cached_property
    def hull(self) -> Hull:
        """The device's outside. It comes from the source, so that model.urdf cannot slim it."""
        wearer, device = self.problem.wearer, self.robot.device
        lengths = wearer.height, wearer.thigh, wearer.shank, wearer.mass > 0, self.hardware.first_rules
        key = self.hardware.urdf, tuple(self.hardware.source.meshes), device.model_dump_json(), lengths
        return _hulls.get(
            key, lambda: Hull.of(model_for(self.problem, self.hardware), self.hardware.source, self.robot)
        )

    def support_at(self, q: Vector) -> Support:
        """The soles where `q` has them, and the chair where it was placed."""
        support = Support(self.robot.sole, self.robot.stance(q), self.problem.chair)
        front = self.placed.chair_front if self.problem.chair.solid else None
        return support if front is None else support.with_front_at(front)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each thing about the robot that was guessed, assumed or repaired."""
        hardware, (bare, repairs) = self.hardware, self.hardware.bare
        fitting = fit_legs(copy.deepcopy(bare), hardware.device, self.problem.wearer)
        idle = idle_settings(self.problem, self.robot)
        return tuple(
            dict.fromkeys(
                [
                    *hardware.source.notes,
                    *hardware.device.notes,
                    *repairs,
                    *fitting,
                    *idle,
                    *self._scene_notes(),
                    *self._passive_notes(),
                ]
            )
        )

    def _passive_notes(self) -> Iterator[str]:
        joints = self.robot.device.joints
        for kind in dict.fromkeys(str(joint.passive) for joint in joints.values() if joint.passive):
            yield f"No motor, {kind}: {', '.join(name for name in joints if str(joints[name].passive) == kind)}."

    def _scene_notes(self) -> Iterator[str]:
        problem, seat = self.problem, self.problem.robot.seat_point
        if problem.chair.solid and self.hull.assumed:
            yield f"Against the chair, rods are assumed for links with no shape: {', '.join(self.hull.assumed)}."
        if (
            problem.chair.solid
            and seat
            and seat[2] < self.hardware.device.seat[2]
            and self.hardware.device.scale_defaults
        ):
            yield f"The seat point is lowered to {-seat[2]:g} m below the base, under the robot's own shapes."
        if problem.chair.armrests and not problem.chair.name:
            armrests = problem.chair.armrests
            yield f"The chair has armrests {armrests.height:g} m above its seat and {armrests.spacing:g} m apart."

    @cached_property
    def joint_range(self) -> tuple[Vector, Vector]:
        """The lower and upper joint positions (rad) that the motion may use."""
        robot, limits = self.robot, self.problem.limits
        below, above = np.radians(limits.joint_margin_deg) * ~robot.passive.held
        lower, upper = robot.lower + below, robot.upper - above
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
    def hand_force_range(self) -> tuple[Vector, Vector]:
        """Its least and most (N) in world axes. A real support sets its direction, and a free force goes up and on."""
        most = self.max_hand_component * np.array([1.0, 0.0, 1.0])
        return -most if self.problem.support.real else 0 * most, most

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
    problem, robot = as_solved(problem), Robot(model_for(problem, hardware), device_for(problem, hardware))
    check_reach(problem, robot)
    return Setup(problem, hardware, robot)


def model_for(problem: Problem, hardware: Hardware) -> Description:
    """What model.urdf holds: the device with the problem's wearer and overrides."""
    device = device_for(problem, hardware)
    description = assemble(hardware.bare[0], device, problem.wearer)
    for name, entry in device.joints.items():
        joint, gearing, overrides = description.joints[name], description.gearing(name), problem.robot
        if overrides.damping is not None:
            joint.damping = overrides.damping
        if entry.role in overrides.max_torque and not entry.passive:
            joint.effort = overrides.max_torque[entry.role] * abs(gearing)
        if entry.role in overrides.range_deg:
            if entry.passive and entry.passive.has_stop_or_lock:
                raise InputError(f"robot.range_deg cannot move the stop or lock of {name}. Set robot.passive instead.")
            joint.lower, joint.upper = sorted(
                position_of(entry, gearing, end) for end in overrides.range_deg[entry.role]
            )
    return description


def device_for(problem: Problem, hardware: Hardware) -> Device:
    """The device file with the problem's overrides applied."""
    return problem.robot.applied_to(hardware.device)
