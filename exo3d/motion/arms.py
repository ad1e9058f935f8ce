"""The wearer's arms, with any crutches, as struts from the shoulders to two anchors."""

from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.motion.problem import Problem

# Assumed, for a wearer of 1.73 m: the arm with what the shoulder adds by moving, and the arm folded.
_REFERENCE_HEIGHT, _REACH, _FOLDED = 1.73, 0.70, 0.20
_PALM, _BESIDE_CHAIR = 0.04, 0.05  # m: from a grip to an armrest's end, and from a crutch's tip to the chair
_LEAST_SPACING = 0.7  # m between crutch tips, to clear a device's hips


@dataclass(frozen=True)
class Arms:
    """The geometry (m) that a problem's support and wearer give."""

    problem: Problem

    @property
    def lengths(self) -> tuple[float, float]:
        """The shortest and longest that a strut can be."""
        wearer = self.problem.wearer
        scale = wearer.height / _REFERENCE_HEIGHT
        return self.crutch + _FOLDED * scale, self.crutch + (wearer.reach or _REACH * scale)

    @property
    def crutch(self) -> float:
        """From grip to tip; 0 without crutches."""
        return self.problem.support.length * self.problem.wearer.height / _REFERENCE_HEIGHT

    @property
    def half_spacing(self) -> float:
        support, chair = self.problem.support, self.problem.chair
        outside = chair.armrests.spacing / 2 + chair.armrests.width if chair.armrests else chair.width / 2
        if support.on == "armrests" and chair.armrests:
            return outside - chair.armrests.width / 2
        return support.spacing / 2 if support.spacing else max(outside + _BESIDE_CHAIR, _LEAST_SPACING / 2)

    def anchor_height(self, seat: float) -> float:
        """Above the floor, with the seat at that height."""
        support, armrests = self.problem.support, self.problem.chair.armrests
        return seat + armrests.height if support.on == "armrests" and armrests else support.height

    @property
    def behind_chair_front(self) -> tuple[float, float]:
        """The range in which the anchors may lie. Only armrests bound it."""
        chair = self.problem.chair
        if self.problem.support.on != "armrests" or chair.armrests is None:
            return -np.inf, np.inf
        return chair.armrests.setback + _PALM, chair.depth - _PALM

    def anchors(self, x: float) -> Matrix:
        """The left and right anchors (2, 3) at that x."""
        height = self.anchor_height(self.problem.chair.height)
        return np.array([[x, side * self.half_spacing, height] for side in (1, -1)])

    def shoulders(self, hand_point: Matrix, leftwards: Matrix) -> Matrix:
        """Both (..., 2, 3), from the hand point (..., 3) and the trunk's y axis."""
        return hand_point[..., None, :] + self.problem.wearer.arm_offset * leftwards[..., None, :] * [[1], [-1]]


def arm_forces(struts: Matrix, force: Matrix) -> Matrix:
    """Each arm's part (..., 2, 3) of the hand `force` (..., 3), from the struts (..., 2, 3) from anchor to shoulder.

    Struts that splay also squeeze the shoulders, which the force on the body does not show.
    """
    middle = struts.mean(axis=-2, keepdims=True)
    pushed = (force[..., None, :] * middle).sum(axis=-1, keepdims=True) / np.square(middle).sum(axis=-1, keepdims=True)
    return (force[..., None, :] + pushed * (struts - middle)) / 2


def beyond_friction(forces: Matrix, friction: float) -> Vector:
    """How far (N) forces (..., 3) on crutch tips lie outside the floor's cone."""
    return np.linalg.norm(forces[..., :2], axis=-1) - friction * forces[..., 2]
