"""Which points of a device the optimiser must keep out of the chair."""

from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.model.landmarks import leg_landmarks, standing_straight
from exo3d.model.robot import Robot
from exo3d.motion.hull import Touch
from exo3d.motion.result import Result
from exo3d.motion.scene_checks import INTO_CHAIR
from exo3d.motion.setup import Setup

LEAST_SETBACK = 0.02  # of the leg's length: nobody sits on the very edge
_BAND, _OVER_SEAT = 0.03, 0.27  # of the leg's length: a thigh is watched at one point in each band, this far down
_TOUCHING, _NEAR = 0.003, 0.005  # m: in too far, and worth watching
_APART = 0.008  # m between watched points, seen from the side
_MOST_NEW = 4  # points for each link and part of the chair, in one place of the chair


class Watched(NamedTuple):
    """A point (m) in a link's frame that must stay out of one part of the chair."""

    link: str
    part: str
    point: tuple[float, ...]


def usual_points(setup: Setup, mirrored: bool) -> tuple[Watched, ...]:
    """The hindmost point above the legs, and the back of each thigh. With these, one solve is mostly enough."""
    robot, found = setup.robot, []
    placed, leg = (
        standing_straight(robot.description, robot.device),
        leg_landmarks(robot.description, robot.device, "left"),
    )

    def hindmost(links: set[str], part: str, low: float, high: float) -> list[Watched]:
        candidates = []
        for link in sorted(links & setup.hull.skins.keys()):
            points = setup.hull.skins[link].points
            x, y, z = (points @ placed[link].rotation.T + placed[link].translation).T
            if (inside := (low <= z) & (z < high) & (np.abs(y) < setup.problem.chair.width / 2)).any():
                best = np.where(inside, x.round(4) + 1e-6 * np.abs(z - (low + high) / 2), np.inf).argmin()
                candidates.append((x[best], Watched(link, part, tuple(points[best].round(6).tolist()))))
        return [min(candidates)[1]] if candidates else []

    hips, knees = (robot.coordinates_with_role(role) for role in ("hip_pitch", "knee"))
    above = set(placed) - _below(robot, hips[0]) - _below(robot, robot.legs[1].coordinates[0] if mirrored else hips[1])
    found += hindmost(above, "backrest", robot.device.seat[2], robot.device.seat[2] + setup.problem.chair.backrest)
    band = _BAND * robot.leg_length
    for hip, knee in zip(hips[: 1 if mirrored else 2], knees, strict=False):
        for top in leg.hip[2] + band / 2 - np.arange(0, _OVER_SEAT / _BAND) * band:
            found += hindmost(_below(robot, hip) - _below(robot, knee), "seat", top - band, top)
    return tuple(found)


def more_to_watch(result: Result, watched: tuple[Watched, ...], mirrored: bool) -> tuple[Watched, ...]:
    """If the motion touches the chair, the points of the device that come nearest to it and are not yet watched."""
    setup, robot, support = result.setup, result.robot, result.verification.support
    depth = next((check.value / 1000 for check in result.verification.checks if check.name == INTO_CHAIR), 0)
    if not depth > _TOUCHING:
        return ()
    right_leg = _below(robot, robot.legs[1].coordinates[0])
    # The chair will be pushed back, and its edge will then meet other points.
    seat = result.verification.measures.contact_positions[:, 2, 0].min() + LEAST_SETBACK * robot.leg_length
    found, poses = list(watched), result.motion.q[:: len(result.motion.t) // 60 + 1]
    for front in np.linspace(support.chair_front, min(max(seat, support.chair_front - 0.06), support.chair_front), 3):
        boxes = support.with_front_at(front).chair_boxes
        for touch in setup.hull.touches(robot, poses, boxes, _NEAR):
            if not (mirrored and touch.link in right_leg):
                found += _deepest(touch, found, robot.description.placements()[touch.link].rotation)
    return tuple(found[len(watched) :])


def _below(robot: Robot, coordinate: int) -> set[str]:
    """The links that a joint carries."""
    model, name = robot.description, robot.coordinate_names[coordinate]
    return {link for link in model.links if any(joint.name == name for joint in model.chain(link))}


def _deepest(touch: Touch, known: list[Watched], rotation: Matrix) -> list[Watched]:
    """The deepest point of each row, the deepest rows first, without those beside a point that is watched."""
    depths = touch.depth.max(axis=1)
    order = np.argsort(-depths)[: int((depths > -_NEAR).sum())]
    seen_from = rotation if "armrest" in touch.box.name else rotation[[0, 2]]
    taken = [one.point for one in known if (one.link, one.part) == (touch.link, touch.box.name)]
    new: list[Watched] = []
    for point in touch.points[touch.depth[order].argmax(axis=1)]:
        if len(new) < _MOST_NEW and all(np.linalg.norm(seen_from @ (point - other)) > _APART for other in taken):
            taken.append(tuple(point.tolist()))
            new.append(Watched(touch.link, touch.box.name, taken[-1]))
    return new
