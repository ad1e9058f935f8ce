"""A chair and margins that suit a robot's size, in the proportions that the defaults have to the bundled device."""

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.model.landmarks import leg_landmarks
from exo3d.model.postures import bent_posture
from exo3d.model.robot import JOINTS, PITCH, Robot

_USUAL_HIP_FLEXION = np.radians(72)
_JOINT_RESERVE = np.radians(4)
# As shares of the leg's length.
_DEPTH, _WIDTH, _GAP, _SETBACK, _MARGIN = 0.45, 0.5, 0.1, 0.05, 0.02
_MARGIN_SHARE_OF_SOLE_WIDTH = 0.168
_TORSION_SHARE_OF_SOLE_LENGTH = 0.145


def scaled_settings(robot: Robot, chair_height: float | None = None) -> dict[str, float]:
    """Dotted problem settings (m) for `robot`. The gap suits `chair_height`, if the user chose one."""
    leg = robot.leg_length
    heights, clearances, unusual = _seated_poses(robot)
    if chair_height is None:
        cramped = np.maximum(_SETBACK * leg - clearances, 0)
        chair_height = round(float(heights[np.argmin(unusual + 100 * cramped)]), 2)
    room = clearances[np.abs(heights - chair_height) < 0.005 * leg].max(initial=-np.inf)
    gap = np.clip(room - _SETBACK * leg, 0, _GAP * leg) if np.isfinite(room) else _GAP * leg
    margin = min(_MARGIN * leg, _MARGIN_SHARE_OF_SOLE_WIDTH * robot.sole.width)
    lengths = {
        "chair.height": chair_height,
        "chair.gap": gap,
        "chair.depth": _DEPTH * leg,
        "chair.width": _WIDTH * leg,
        "floor.torsion": _TORSION_SHARE_OF_SOLE_LENGTH * robot.sole.length,
        "limits.cop_margin": margin,
        "limits.zmp_margin": margin,
    }
    return {key: round(float(length), 3) for key, length in lengths.items()}


def foremost_balance(robot: Robot, knee: float, pitch: float, margin: float) -> float:
    """How far the centre of mass can be ahead of the soles' centres when standing, as a share of the half sole.

    The knees are at `knee`, the trunk at `pitch`, and the ankles `margin` short of their limit (rad).
    """
    hips, ankles = (robot.coordinates_with_role(role) for role in ("hip_pitch", "ankle_pitch"))
    ends = robot.anatomical(np.pad([robot.lower, robot.upper], ((0, 0), (JOINTS.start, 0))), "ankle_pitch")
    q, further = bent_posture(robot, knee), ends.max(axis=0).min() - margin - knee / 2
    q[PITCH] = pitch
    q[ankles] += further / robot.leverage[ankles - JOINTS.start]
    q[hips] += (pitch - further) / robot.leverage[hips - JOINTS.start]
    return float(robot.centre_of_mass(q)[0] - robot.stance(q)[:, 0].mean()) / (robot.sole.length / 2)


def _seated_poses(robot: Robot) -> tuple[Vector, Vector, Vector]:
    """For upright poses on flat feet, seen from the side: the seat point's height and its distance behind the heels
    (m), and how far each pose is from the usual one (rad). Poses outside the joint limits are left out."""
    leg = leg_landmarks(robot.description, robot.device, "left")
    thigh, shank = (float(np.hypot(*span[[0, 2]])) for span in (leg.hip - leg.knee, leg.knee - leg.ankle))
    hip, ankle = (grid.ravel() for grid in np.meshgrid(np.radians(np.arange(0, 130, 0.5)), np.radians(range(-30, 16))))
    excess = np.zeros_like(hip)
    for role, angle in (("hip_pitch", hip), ("knee", hip + ankle), ("ankle_pitch", ankle)):
        for joint in robot.coordinates_with_role(role) - JOINTS.start:
            position = robot.neutral[joint] + angle / robot.leverage[joint]
            outside = np.maximum(robot.lower[joint] - position, position - robot.upper[joint]) + _JOINT_RESERVE
            excess = np.maximum(excess, outside)
    hip, ankle = (angle[excess <= excess.min()] for angle in (hip, ankle))
    seat = np.array(robot.device.seat) - leg.hip + leg.ankle - leg.sole.translation
    heights = seat[2] + thigh * np.cos(hip) + shank * np.cos(ankle)
    clearances = thigh * np.sin(hip) - shank * np.sin(ankle) - seat[0] - robot.sole.length / 2
    return heights, clearances, np.abs(hip - _USUAL_HIP_FLEXION) + np.abs(ankle)
