"""Judging a run: how it ended, the paper's seven criteria (section VII-A), the chair and any landing."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, TypeAlias

import numpy as np
import pinocchio as pin
from scipy.ndimage import uniform_filter1d

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.contact import FEET, VERTICAL_LOADS, friction_rows
from exo3d.model.device import SIDES
from exo3d.model.robot import JOINTS, PITCH, ROLL, YAW, Robot
from exo3d.motion.arms import arm_forces, beyond_friction
from exo3d.motion.check import Check, check_rows
from exo3d.motion.measures import Measures, measure
from exo3d.motion.motion import Motion
from exo3d.motion.result import Result
from exo3d.motion.scene_checks import check_depth, check_lean, struts_of
from exo3d.motion.verification import MAX_ROW_SPACING, rows_touching
from exo3d.simulate.loop import Trace
from exo3d.simulate.plant import PlantName, Scene

Outcome: TypeAlias = Literal["stood", "seated", "fell"]
Criteria: TypeAlias = dict[str, list[Check]]

MAX_LANDING_SPEED = 0.35  # m/s
TIPPED_DEG = 15.0  # of a foot
_AVERAGING_TIME = 0.05  # s, of the pitch acceleration
_LOADED_SEAT = 0.1  # of the weight
_SETTLED_SPEED = 0.1  # m/s or rad/s of the base, averaged over the last half second
_STANDING_REACH = 0.15  # of the leg's length, from the planned end
_MORE_FORCE, _MORE_SHARE = 25.0, 0.25  # N, and of the planned peak: what the hands may give beyond the plan
_TIP_WEIGHT = 2.0  # N: a crutch's own weight holds this much
_MOMENT = 0.05  # s in all, for which a joint may use the whole of its motor
_WHOLE_MOTOR = 99.0  # %


def planned_outcome(plan: Result) -> Outcome:
    return "seated" if plan.problem.domains[-1].seated else "stood"


def counted(stood: int, seated: int, fell: int) -> str:
    """How many runs ended in each way. Staying seated is safe, but it is no rise."""
    return f"{stood} stood, {seated} ended seated and {fell} fell"


def sustained_torque(robot: Robot, run: Motion) -> Check:
    """The share of each motor that the run needs for over a moment. Its peak says nothing: controllers clip that."""
    used = 100 * robot.torque_shares(run.u, run.v)
    steps = min(round(_MOMENT / run.t[1]), len(used) - 1)
    sustained = np.minimum(used, np.sort(used, axis=0)[-steps - 1])
    name = f"torque used for over {1000 * _MOMENT:g} ms"
    return check_rows(run, name, "%", sustained, at_most=_WHOLE_MOTOR, subjects=run.joint_names)


def joint_speed(robot: Robot, run: Motion) -> Check:
    used = 100 * np.abs(run.v[:, JOINTS]) / robot.max_speed
    return check_rows(run, "joint speed used", "%", used, at_most=100, subjects=run.joint_names)


@dataclass(frozen=True)
class Judgement:
    """A trace against its plan. Forces are judged at every step, and geometry in the stored `rows`."""

    plan: Result
    scene: Scene
    plant: PlantName
    trace: Trace

    @cached_property
    def rows(self) -> Indices:
        """The steps that are stored: one every 5 ms, and the last."""
        t = self.trace.motion.t
        return np.union1d(np.arange(0, len(t), max(int(MAX_ROW_SPACING / (t[1] - t[0]) + 1e-6), 1)), len(t) - 1)

    @cached_property
    def motion(self) -> Motion:
        return self.trace.motion.picked(self.rows)

    @cached_property
    def measures(self) -> Measures:
        return measure(self.scene.robot, self.motion)

    @cached_property
    def outcome(self) -> Outcome:
        """Anything but resting on the chair or standing near the planned end, on flat feet, is a fall."""
        motion, robot, last = self.motion, self.scene.robot, self.motion.t > self.motion.duration - 0.5
        moving = np.abs(motion.v[last, :6]).mean(axis=0).max() > _SETTLED_SPEED
        if self.trace.toppled or moving or self.foot_tilt[-1].max() > TIPPED_DEG:
            return "fell"
        if motion.seat_force[last, 2].mean() > _LOADED_SEAT * robot.weight:
            return "seated"
        near = np.linalg.norm(motion.q[-1, :3] - self.plan.motion.q[-1, :3]) < _STANDING_REACH * robot.leg_length
        return "stood" if near and planned_outcome(self.plan) == "stood" else "fell"

    @cached_property
    def pelvis_error(self) -> Matrix:
        """The distance (cm) and angle (deg) of the base from the plan's at the same phase, (rows, 2)."""
        plan, q, phase = self.plan.motion, self.motion.q, self.trace.phase[self.rows]
        planned = np.column_stack([np.interp(phase, plan.t, column) for column in plan.q[:, :6].T])
        turns = [[pin.rpy.rpyToMatrix(angles) for angles in poses[:, [ROLL, PITCH, YAW]]] for poses in (q, planned)]
        angle = np.arccos(np.clip((np.einsum("rij,rij->r", *turns) - 1) / 2, -1, 1))
        return np.column_stack([100 * np.linalg.norm(q[:, :3] - planned[:, :3], axis=1), np.degrees(angle)])

    @cached_property
    def foot_slip(self) -> Matrix:
        """How far (mm) each sole's furthest corner has moved along the floor, (rows, 2)."""
        corners = self.measures.sole_corners[..., :2]
        return 1000 * np.linalg.norm(corners - corners[0], axis=-1).max(axis=-1)

    @cached_property
    def foot_tilt(self) -> Matrix:
        """Each sole's angle (deg) from the floor, (rows, 2)."""
        return np.degrees(np.arccos(np.clip(self.measures.sole_rotations[..., 2, 2], -1, 1)))

    @cached_property
    def seat_slip(self) -> Vector:
        """The length (mm) of the seat point's net travel while the seat is loaded."""
        loaded = self.motion.seat_force[:, 2] > _LOADED_SEAT * self.scene.robot.weight
        steps = np.diff(self.measures.contact_positions[:, 2, :2], axis=0) * (loaded[1:] & loaded[:-1])[:, None]
        return 1000 * np.linalg.norm(np.pad(steps, ((1, 0), (0, 0))).cumsum(axis=0), axis=1)

    @cached_property
    def landing(self) -> tuple[float, float] | None:
        """When (s), and at most how fast (m/s) downwards, the seat point came back to the seat after turning back."""
        steps, robot = self.trace.motion, self.scene.robot
        touching = steps.seat_force[:, 2] > 0
        if (
            not self.trace.sat_back
            or not (rows := np.flatnonzero(touching & (steps.t >= (self.trace.gave_up_at or 0)))).size
        ):
            return None
        touches = [rows[0], *rows[~touching[rows - 1]]]
        # A rigid seat has stopped the point within the step before.
        speeds = [max(-steps.v[row - 1 : row + 1] @ robot.load_jacobian(steps.q[row])[14]) for row in touches]
        return float(steps.t[touches[np.argmax(speeds)]]), float(max(*speeds, 0.0))

    @cached_property
    def pitch_acceleration(self) -> Vector:
        """In deg/s2 at every step, averaged over 50 ms."""
        t, rate = self.trace.motion.t, np.degrees(self.trace.motion.v[:, PITCH])
        return (
            np.interp(t + _AVERAGING_TIME / 2, t, rate) - np.interp(t - _AVERAGING_TIME / 2, t, rate)
        ) / _AVERAGING_TIME

    @cached_property
    def torque_noise(self) -> float:
        """The RMS (N m) of the commands about their running mean over 50 ms, at the joint where it is largest."""
        steps = self.trace.motion
        mean = uniform_filter1d(steps.u, 2 * round(_AVERAGING_TIME / 2 / steps.t[1]) + 1, axis=0, mode="nearest")
        return float(np.sqrt(np.square(steps.u - mean).mean(axis=0)).max())

    @cached_property
    def criteria(self) -> Criteria:
        steps, plan, robot = self.trace.motion, self.plan.motion, self.scene.robot
        check, (least, most) = partial(check_rows, steps), self.plan.problem.limits.pitch_acceleration_deg
        planned = np.interp(self.trace.phase, plan.t, np.linalg.norm(plan.hand_force, axis=1))
        extra = np.linalg.norm(self.trace.assumed_hand_force, axis=1) - planned
        q = np.degrees(steps.q[:, JOINTS])
        inside = np.minimum(q - np.degrees(robot.lower), np.degrees(robot.upper) - q)
        return {
            "tracking": list(self._tracking()),
            "pitch_acceleration": [
                check("pitch acceleration", "deg/s2", self.pitch_acceleration, at_least=least, at_most=most)
            ],
            "hand_force": [
                check("hand force assumed beyond the plan's", "N", extra, at_most=_MORE_FORCE),
                *self._given(),
            ],
            "zmp": list(self._zmp())
            if self.plant == "ideal"
            else [self._per_foot("foot tilt", "deg", self.foot_tilt, 2)],
            "friction": list(self._friction_by_force() if self.plant == "ideal" else self._friction_by_slip()),
            "joint_limits": [
                check("joint inside its range", "deg", inside, at_least=0, subjects=steps.joint_names),
                joint_speed(robot, steps),
            ],
            "torque_limits": [sustained_torque(robot, steps)],
        } | {name: checks for name, checks in (("chair", [*self._chair()]), ("landing", [*self._landing()])) if checks}

    def _landing(self) -> Iterator[Check]:
        if self.landing:
            steps, (time, speed) = self.trace.motion, self.landing
            speeds = np.full(len(steps.t), speed)
            yield check_rows(steps, "landing speed", "m/s", speeds, at_most=MAX_LANDING_SPEED, rows=steps.t == time)

    def _chair(self) -> Iterator[Check]:
        if self.plan.problem.chair.solid:
            yield check_depth(self.scene.robot, self.plan.setup.hull, self.motion, self.scene.support)
            yield check_lean(self.plan.setup, self.motion)

    def _given(self) -> Iterator[Check]:
        """A wearer who holds on can make up for a poor controller, so what they really give is judged too."""
        plan, support = self.plan, self.plan.problem.support
        if support.real:
            steps, planned = self.trace.motion, plan.figures.peak_hand_force
            most = planned + max(_MORE_FORCE, _MORE_SHARE * planned)
            yield check_rows(
                steps, "hand force that the wearer gave", "N", np.linalg.norm(steps.hand_force, axis=1), at_most=most
            )
        if support.on == "floor":
            forces = arm_forces(struts_of(plan.setup, self.measures), self.motion.hand_force)
            yield self._per_foot(
                "crutch tip beyond friction", "N", beyond_friction(forces, self.scene.floor.friction), _TIP_WEIGHT
            )

    def _tracking(self) -> Iterator[Check]:
        """A controller that gave up is held to the plan only until then."""
        check, t, gave_up_at = partial(check_rows, self.motion), self.motion.t, self.trace.gave_up_at
        following = t <= (np.inf if gave_up_at is None else gave_up_at)
        yield check("pelvis from the plan", "cm", self.pelvis_error[:, 0], at_most=3, rows=following)
        yield check("pelvis turned from the plan", "deg", self.pelvis_error[:, 1], at_most=5, rows=following)
        if gave_up_at is None:
            yield check("pelvis from the plan at the end", "cm", self.pelvis_error[:, 0], at_most=1, rows=t == t[-1])
            yield check("pelvis turned at the end", "deg", self.pelvis_error[:, 1], at_most=2, rows=t == t[-1])

    def _per_foot(self, name: str, unit: str, values: Matrix, most: float) -> Check:
        return check_rows(self.motion, name, unit, values, at_most=most, subjects=SIDES)

    def _zmp(self) -> Iterator[Check]:
        """The chair counts while it or the hands bear, or the plan has them do so."""
        motion, plan = self.motion, self.plan
        planned = rows_touching(plan.setup, plan.motion, "seat") | rows_touching(plan.setup, plan.motion, "hands")
        with_chair = (np.interp(motion.t, plan.motion.t, planned, right=0) > 0) | (motion.seat_force[:, 2] > 0)
        depths = [self.scene.support.depth_inside(self.measures.zmp, chair) for chair in (True, False)]
        depth, loaded = 1000 * np.where(with_chair, *depths), np.isfinite(self.measures.zmp[:, 0])
        judged = loaded & ~(plan.problem.support.real & motion.hand_force.any(axis=1))
        yield check_rows(motion, "ZMP inside the support polygon", "mm", np.nan_to_num(depth), at_least=0, rows=judged)
        if not loaded.all():  # there is no ZMP while the fixed feet hold the robot down
            yield check_rows(
                motion, "total vertical load", "N", motion.loads[:, VERTICAL_LOADS].sum(axis=1), at_least=1
            )

    def _friction_by_force(self) -> Iterator[Check]:
        steps, floor = self.trace.motion, self.scene.floor
        check, feet = partial(check_rows, steps, at_most=0), np.stack([steps.loads[:, foot] for foot in FEET], axis=1)
        yield check(
            "foot force beyond friction",
            "N",
            (feet[..., :3] @ friction_rows(floor.friction).T).max(axis=-1),
            subjects=SIDES,
        )
        yield check(
            "foot torsion beyond friction", "N m", np.abs(feet[..., 5]) - floor.torsion * feet[..., 2], subjects=SIDES
        )
        slipping = steps.seat_force @ friction_rows(self.scene.support.chair.friction).T
        yield check("seat force beyond friction", "N", slipping.max(axis=-1))

    def _friction_by_slip(self) -> Iterator[Check]:
        yield self._per_foot("foot slip", "mm", self.foot_slip, 10)
        yield check_rows(self.motion, "seat slip", "mm", self.seat_slip, at_most=20)
