"""From a team's table to a problem that follows it: whether it is a rise, from what seat, and when it leaves that."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.base.bundled import bundled_names, find_toml
from exo3d.base.documents import read_toml
from exo3d.base.errors import InputError
from exo3d.model.poses import pose_on_floor
from exo3d.model.robot import JOINTS, Robot
from exo3d.motion.holding import with_support
from exo3d.motion.loading import load_problem
from exo3d.motion.problem import Problem
from exo3d.motion.setup import set_up
from exo3d.reading.tables.angles import read_angles

_ROWS = 151
_LEAST_RISE, _STEPPING, _UNEVEN = np.radians([20, 25, 2])  # of the knees
_USUAL_SHIN = 0.15  # of the knee's flexion
_LIFTED = 0.005  # of the leg's length


def load_following(
    table: str | Path,
    name: str | Path,
    settings: Mapping[str, Any],
    columns: Sequence[str] | None = None,
    rate: float | None = None,
    degrees: bool = False,
) -> Problem:
    """`load_problem(name, settings)`, made to follow the table. Unless a chair is given, the table sets its height."""
    problem, path = load_problem(name, settings), Path(table)
    setup = set_up(problem.changed({"support": "free"}))
    robot, others = setup.robot, set(setup.hardware.description.joints) - set(setup.robot.joint_names)
    found = read_angles(path, robot, others, columns, rate, degrees)
    t = np.linspace(0, found.t[-1], _ROWS)
    angles = np.column_stack([np.interp(t, found.t, column) for column in found.angles.T])
    _check_rise(path, robot, angles, degrees)
    heights = seat_points(robot, angles)[:, 2]
    if not _chair_is_given(name, settings):
        if not 0.05 <= heights[0] <= 1.5:
            raise InputError(f"{path}: its first pose has the seat {heights[0]:.2f} m up. Check its signs and zeros.")
        problem = load_problem(name, {**settings, "chair.height": round(float(heights[0]), 3)})
    on_seat = np.flatnonzero(heights[:-1] < heights[0] + _LIFTED * robot.leg_length)
    padded = np.pad(angles, ((0, 0), (JOINTS.start, 0)))
    uneven = max(np.abs(np.diff(np.nan_to_num(robot.anatomical(padded, role)))).max(initial=0) for role in robot.roles)
    follow = {
        "source": path.name,
        "duration": round(float(t[-1]), 6),
        "seat_off": round(float(t[on_seat[-1]]), 6),
        "angles": {
            name: column.round(6).tolist()
            for name, column in zip(robot.joint_names, angles.T, strict=True)
            if not np.isnan(column[0])
        },
        "domains": [domain.model_dump() for domain in (problem.follow or with_support(problem)).domains],
    }
    return problem.changed({"follow": follow, "solver.symmetry": problem.solver.symmetry and bool(uneven < _UNEVEN)})


def _chair_is_given(name: str | Path, settings: Mapping[str, Any]) -> bool:
    own = {} if name in bundled_names("problems") else read_toml(find_toml(name, "problems", "problem"))
    chairs = [chair for chair in (own.get("chair"), settings.get("chair")) if chair is not None]
    return "chair.height" in settings or any(isinstance(one, str) or {"height", "extends"} & set(one) for one in chairs)


def _check_rise(path: Path, robot: Robot, angles: Matrix, degrees: bool) -> None:
    knees = robot.anatomical(np.pad(angles, ((0, 0), (JOINTS.start, 0))), "knee")
    mean, (start, end) = knees.mean(axis=1), np.degrees(knees[[0, -1]].mean(axis=1))
    if degrees and np.abs(knees).max() < np.radians(np.pi):
        raise InputError(f"{path}: its knees bend by under 3.2 deg. If its angles are radians, drop --degrees.")
    if (apart := np.abs(np.diff(knees)).max()) > _STEPPING:
        fault = f"its knees differ by up to {np.degrees(apart):.0f} deg, as in a walk"
    elif mean[0] - mean[-1] < _LEAST_RISE:
        fault = f"its knees go from {start:.0f} to {end:.0f} deg of flexion, and do not straighten"
    elif (mean - np.minimum.accumulate(mean)).max() > _STEPPING:
        fault = "its knees bend again after they have straightened"
    else:
        return
    raise InputError(f"{path} is not a rise: {fault}. Give one rise, from sitting to standing on still feet.")


def completed(robot: Robot, angles: Matrix) -> Matrix:
    """The angles with the joints that were left out set so that the trunk is upright."""
    padded = np.pad(angles, ((0, 0), (JOINTS.start, 0)))
    hip, knee, ankle = (robot.anatomical(padded, role) for role in ("hip_pitch", "knee", "ankle_pitch"))
    ankle = np.where(
        np.isnan(ankle), np.minimum(np.nan_to_num(knee - hip, nan=np.inf).clip(min=0), 2 * _USUAL_SHIN * knee), ankle
    )
    filled = np.where(np.isnan(angles), robot.neutral, angles)
    for role, values in (("ankle_pitch", ankle), ("hip_pitch", np.where(np.isnan(hip), knee - ankle, hip))):
        joints = robot.coordinates_with_role(role) - JOINTS.start
        filled[:, joints] = robot.neutral[joints] + values / robot.leverage[joints]
    return filled


def seat_points(robot: Robot, angles: Matrix) -> Matrix:
    """Where (rows, 3) the table has the seat point, from midway between flat soles."""
    return np.array(
        [robot.contact_placements(pose_on_floor(robot, row))[2].translation for row in completed(robot, angles)]
    )
