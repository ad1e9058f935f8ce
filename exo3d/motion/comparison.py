"""A motion beside the table that it follows, and beside the optimum for the same scene."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError

from exo3d.base.arrays import Mask
from exo3d.base.documents import Table
from exo3d.base.settings import Settings
from exo3d.model.poses import pose_on_floor
from exo3d.model.robot import JOINTS, PITCH
from exo3d.motion.followed import JUMP, LEAST_KNEE_DEG, Target
from exo3d.motion.motion import Motion
from exo3d.motion.setup import Setup
from exo3d.motion.table_rise import completed
from exo3d.motion.verification import Verification

_NOTED_DEG, _NOTED_SHIFT = 1.0, 0.01  # deg and m
_NEARBY = 0.3  # s
# The optimiser keeps a little spare, so this near a limit is at it: a share, deg and m.
_NEARLY, _LEAN_LEFT_DEG, _TIPPING_LEFT = 0.98, 2.2, 0.005
_SAGITTAL = ("hip_pitch", "knee", "ankle_pitch")


class Optimum(Settings):
    """The optimal motion for the same scene, as it was solved. Its series are evenly spaced in time."""

    peak_hand_force: float
    peak_torque: float
    duration: float
    seat_off: float
    hand_force: tuple[float, ...]
    pitch_deg: tuple[float, ...]

    @classmethod
    def of(cls, motion: Motion, peak_torque: float, seat_off: float) -> "Optimum":
        t, force = np.linspace(0, motion.duration, 80), np.linalg.norm(motion.hand_force, axis=1)
        hands, pitch = (
            np.interp(t, motion.t, one).round(2).tolist() for one in (force, np.degrees(motion.q[:, PITCH]))
        )
        figures = {"peak_hand_force": force.max(), "peak_torque": peak_torque, "duration": motion.duration}
        return cls(**figures, seat_off=seat_off, hand_force=hands, pitch_deg=pitch)


class Departure(NamedTuple):
    """How far (deg) a joint is from the table at most and as an RMS, when (s) it is furthest, and the likely reason."""

    joint: str
    largest_deg: float
    rms_deg: float
    time: float
    why: str

    @property
    def cells(self) -> list[str]:
        return [self.joint, f"{self.largest_deg:.1f}", f"{self.rms_deg:.1f}", f"{self.time:.2f}", self.why]


DEPARTURE_COLUMNS = ("Joint", "From the table (deg)", "RMS", "At (s)", "Likely reason")


@dataclass(frozen=True)
class Comparison:
    """`findings` say what in the table cannot be done. Times are the motion's, in which the table starts at `start`."""

    statement: str
    start: float
    findings: tuple[str, ...]
    departures: tuple[Departure, ...]
    optimum: Optimum | None

    def as_table(self) -> Table:
        departures = [one._asdict() for one in self.departures]
        return {"statement": self.statement, "start": self.start, "findings": self.findings, "departures": departures}


def compared(setup: Setup, motion: Motion, checked: Verification, target: Target, stored: object) -> Comparison:
    """`stored` is the solver's record of the optimum, if it found one."""
    try:
        optimum = Optimum.model_validate(stored)
    except ValidationError:
        optimum = None
    yours = f"Yours needs {np.linalg.norm(motion.hand_force, axis=1).max():.0f} N from the hands"
    statement = f"{yours}; {optimum.peak_hand_force:.0f} N would do." if optimum else f"{yours}. No optimum was found."
    table, robot = _Table(setup, motion, checked, target), setup.robot
    errors = np.abs(np.degrees(robot.leverage * (motion.q[:, JOINTS] - target.at(motion.t))))
    departures = []
    for joint in np.flatnonzero(~np.isnan(errors[0])).tolist():
        error = errors[:, joint]
        largest, rms, t = float(error.max()), float(np.sqrt(np.mean(error**2))), float(motion.t[error.argmax()])
        why = table.why(joint, t) if largest >= _NOTED_DEG else ""
        departures.append(Departure(robot.joint_names[joint], largest, rms, t, why))
    departures.sort(key=lambda one: -one.largest_deg)
    return Comparison(statement, float(target.t[0]), tuple(table.findings()), tuple(departures), optimum)


class _Table:
    """The table taken literally, with flat soles."""

    def __init__(self, setup: Setup, motion: Motion, checked: Verification, target: Target) -> None:
        self._setup, self._motion, self._checked, self._target, robot = setup, motion, checked, target, setup.robot
        self._poses = np.array([pose_on_floor(robot, row) for row in completed(robot, target.angles)])
        places = np.array([[frame.translation for frame in robot.contact_placements(q)] for q in self._poses])
        apart, self._seat = places[:, 0] - places[:, 1], places[:, 2]
        whole = not np.isnan(target.angles[0, [role in ("hip_roll", *_SAGITTAL) for role in robot.roles]]).any()
        self._feet_move = np.linalg.norm(apart - apart[0], axis=1).max() * whole
        self._misplaced = np.linalg.norm(apart - np.subtract(*checked.measures.contact_positions[0, :2]), axis=1)
        from_rest = np.pad(np.nan_to_num(target.angles), ((1, 1), (0, 0)), "edge")
        changes = np.abs(np.diff(from_rest, 2, axis=0)).max(axis=1) / (target.t[1] - target.t[0])
        self._jumps = np.where(changes > np.maximum(JUMP, 8 * np.median(changes)), changes, 0)
        self._seat_off = float(motion.t[motion.seat_force[:, 2] > 0].max(initial=0))

    def findings(self) -> Iterator[str]:
        target, robot = self._target, self._setup.robot
        if self._feet_move > _NOTED_SHIFT:
            yield f"The table moves the feet {100 * self._feet_move:.0f} cm from each other. Loaded feet stay put."
        if self._jumps.any():
            size, at = np.degrees(self._jumps.max()), target.t[self._jumps.argmax()]
            yield f"Its speed jumps by up to {size:.0f} deg/s, at {at:.2f} s."
        if abs((height := self._setup.problem.chair.height) - self._seat[0, 2]) > _NOTED_SHIFT:
            yield f"Its first pose suits a seat of {self._seat[0, 2]:.2f} m, and this one is {height:g} m."
        if target.t[0] > 0:
            yield f"The motion starts {target.t[0]:.2f} s before the table, to move the weight from the seat."
        if missing := [
            name for name, angle in zip(robot.joint_names, target.angles[0], strict=True) if np.isnan(angle)
        ]:
            yield f"It has no column for {', '.join(missing)}, so the optimiser chose them."

    def why(self, joint: int, t: float) -> str:
        setup, target, motion = self._setup, self._target, self._motion
        near, rows = np.abs(target.t - np.clip(t, *target.t[[0, -1]])) <= _NEARBY, np.abs(motion.t - t) <= _NEARBY
        (lower, upper), (angle,) = np.array(setup.joint_range)[:, joint], target.at(np.array([t]))[:, joint]
        role, knees = setup.robot.roles[joint], np.degrees(setup.robot.anatomical(self._poses[near], "knee"))
        misplaced = role not in _SAGITTAL and self._misplaced[near].max() > _NOTED_SHIFT
        slid = np.linalg.norm(self._seat[near] - [*self._seat[0, :2], setup.problem.chair.height], axis=1).max()
        reasons = {
            "the table is beyond the joint's usable range": not lower <= angle <= upper,
            "the feet cannot move, or stand where the table has them": misplaced,
            "a straighter knee cannot be controlled": role == "knee" and knees.min() < LEAST_KNEE_DEG,
            "the seat point must stay on the seat until it lifts": t <= self._seat_off and slid > _NOTED_SHIFT,
            "the speed cannot jump": self._jumps[near].any(),
            **self._at_limits(rows),
        }
        return "; ".join([reason for reason, holds in reasons.items() if holds][:2]) or "it makes up for another joint"

    def _at_limits(self, rows: Mask) -> dict[str, bool]:
        setup, motion, limits = self._setup, self._motion, self._setup.problem.limits
        pitching, (least, most) = np.degrees(motion.a[rows, PITCH]), _NEARLY * setup.pitch_acceleration
        lean_left = limits.max_lean_back_deg + np.degrees(motion.q[rows, PITCH].min())
        tipping_left = np.nanmin(self._checked.measures.cop_depth[rows]) - limits.cop_margin
        return {
            "a motor is at its limit": bool((np.abs(motion.u[rows]) > _NEARLY * setup.max_torque).any()),
            "the trunk may lean back no further": lean_left < _LEAN_LEFT_DEG,
            "the trunk's acceleration is at its limit": pitching.min() < least or pitching.max() > most,
            "the feet would tip": tipping_left < _TIPPING_LEFT,
        }
