"""Checking a motion against a solid chair and a real support."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from exo3d.base.arrays import Mask, Matrix
from exo3d.model.device import SIDES
from exo3d.model.robot import PITCH, Robot
from exo3d.motion.arms import Arms, arm_forces, beyond_friction
from exo3d.motion.check import Check, check_once, check_rows
from exo3d.motion.hull import Hull
from exo3d.motion.measures import Measures
from exo3d.motion.motion import Motion
from exo3d.motion.problem import Problem
from exo3d.motion.setup import Setup
from exo3d.motion.support import Support

INTO_CHAIR = "device into the chair"
_MAX_DEPTH_MM = 5.0
_MAX_MISPLACED_MM = 1.0
_ROUNDING = 0.01  # N


def left_out(problem: Problem, peak_hand_force: float) -> Iterator[str]:
    """What no check covers with this chair and support."""
    if not problem.chair.solid:
        yield "collisions of the device with the chair"
    if problem.support.on == "floor":
        yield "whether the crutches clear the chair"
    if not problem.support.real and peak_hand_force >= 1:
        yield "what the hands hold: nothing bears their force (choose a --support)"


def check_depth(robot: Robot, hull: Hull, motion: Motion, support: Support) -> Check:
    """How far any part of the device goes into any part of the chair."""
    touches = list(hull.touches(robot, motion.q, support.chair_boxes))
    depths = np.zeros((len(motion.t), 1 + len(touches)))
    for column, touch in enumerate(touches, start=1):
        depths[touch.rows, column] = touch.depth.max(axis=1, initial=0)
    depths[~np.isfinite(motion.q).all(axis=1)] = np.nan
    subjects = ["", *(f"{touch.link} in the {touch.box.name}" for touch in touches)]
    return check_rows(motion, INTO_CHAIR, "mm", 1000 * depths, at_most=_MAX_DEPTH_MM, subjects=subjects)


def check_lean(setup: Setup, motion: Motion) -> Check:
    most = setup.problem.limits.max_lean_back_deg
    return check_rows(motion, "trunk leans back", "deg", -np.degrees(motion.q[:, PITCH]), at_most=most)


def check_chair(setup: Setup, motion: Motion, support: Support) -> Iterator[Check]:
    chair = setup.problem.chair
    if chair.solid:
        yield check_depth(setup.robot, setup.hull, motion, support)
        yield check_lean(setup, motion)
        beyond = _outside(support.chair.gap, chair.gap, chair.gap + chair.perch)
        yield check_once("chair outside its range of gaps", "mm", 1000 * beyond, _MAX_MISPLACED_MM)


def struts_of(setup: Setup, measures: Measures) -> Matrix:
    """From each anchor to its shoulder, (rows, 2, 3). It is NaN where the anchors are missing."""
    anchors = np.array(setup.placed.anchors or np.full((2, 3), np.nan))
    return Arms(setup.problem).shoulders(measures.contact_positions[:, 3], measures.leftwards) - anchors


def check_support(setup: Setup, motion: Motion, measures: Measures, support: Support, holding: Mask) -> Iterator[Check]:
    """`holding` marks the rows in which the hands are on it."""
    problem, arms, check = setup.problem, Arms(setup.problem), partial(check_rows, motion)
    struts, force, (shortest, longest) = struts_of(setup, measures), motion.hand_force, arms.lengths
    yield check_once("anchors off their support", "mm", 1000 * _misplacement(setup, support), _MAX_MISPLACED_MM)
    lengths, middle = np.linalg.norm(struts, axis=-1), struts.mean(axis=1)
    if holding.any():
        yield check("anchor in reach", "m", lengths, at_least=shortest, at_most=longest, subjects=SIDES, rows=holding)
    moment = np.linalg.norm(np.cross(middle, force), axis=1)
    yield check("moment at the wrists", "N m", moment, at_most=problem.support.wrist_moment)
    if not problem.support.pulls:
        pushed = (middle * force).sum(axis=1) / np.linalg.norm(middle, axis=1)
        yield check("arms only push", "N", pushed, at_least=-_ROUNDING)
    if problem.support.on == "floor":
        slipping = beyond_friction(arm_forces(struts, force), problem.floor.friction * problem.limits.friction_share)
        yield check("crutch tip beyond friction", "N", slipping, at_most=_ROUNDING, subjects=SIDES)


def _misplacement(setup: Setup, support: Support) -> float:
    if not setup.placed.anchors:
        return np.inf
    arms, x = Arms(setup.problem), setup.placed.anchors[0][0]
    return max(
        float(np.abs(arms.anchors(x) - setup.placed.anchors).max()),
        _outside(x - support.heels, *setup.problem.support.ahead),
        _outside(support.chair_front - x, *arms.behind_chair_front),
    )


def _outside(value: float, lower: float, upper: float) -> float:
    return max(lower - value, value - upper, 0.0)
