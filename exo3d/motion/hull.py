"""The outside of a device as points on its links, and how far they go into boxes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Array, Indices, Matrix, Vector
from exo3d.model.description import Description, Shape
from exo3d.model.kinematics import link_frames
from exo3d.model.postures import bent_posture
from exo3d.model.robot import JOINTS, PITCH, Robot
from exo3d.model.stand_ins import assumed_shapes
from exo3d.model.surfaces import cube_numbers, primitive_surface
from exo3d.reading.source import Source

_PATCH = 0.03  # m: points are first looked at in cubes of this size
_TRAVEL = 0.008  # m: and in rows that lie this far apart
_NEAR_SEAT, _SEAT_CLEARANCE, _MOST_DROP = 0.04, 0.008, 0.15  # of the leg's length


class Box(NamedTuple):
    """A solid part of the scene, between two corners (m) in world axes. A side that is infinite has no way out."""

    name: str
    low: Vector
    high: Vector

    def depth(self, points: Array) -> Array:
        """How far points (..., 3, n) are inside; negative outside, by no more than their distance."""
        inside = [points[..., axis, :] - low for axis, low in enumerate(self.low) if low > -np.inf]
        inside += [high - points[..., axis, :] for axis, high in enumerate(self.high) if high < np.inf]
        return reduce(np.minimum, inside)


class Touch(NamedTuple):
    """`points` (n, 3) in a link's frame, and their `depth` (len(rows), n) in a box, in the `rows` where it matters."""

    link: str
    box: Box
    points: Matrix
    rows: Indices
    depth: Matrix


class _Skin:
    def __init__(self, points: Matrix) -> None:
        _, first, self.patch = np.unique(cube_numbers(points, _PATCH), return_index=True, return_inverse=True)
        self.points, self.centres = points, (np.floor(points[first] / _PATCH) + 0.5) * _PATCH
        self.size = float(np.linalg.norm(points, axis=1).max())


@dataclass(frozen=True)
class Hull:
    """`assumed` names the links that have no shapes of their own, so that rods stand in for them."""

    skins: dict[str, _Skin]
    assumed: tuple[str, ...]

    @classmethod
    def of(cls, model: Description, source: Source, robot: Robot) -> "Hull":
        """From the visual shapes of each link of an assembled `model`, or else its collision shapes."""

        def surfaces(shapes: list[Shape]) -> Iterator[Matrix]:
            for shape in (shape for shape in shapes if shape.name != "wearer"):
                mesh = source.meshes.get(shape.filename)
                if shape.kind != "mesh":
                    yield _placed(primitive_surface(shape), shape)
                elif mesh and (points := mesh.surface(shape.size, source.largest_part)) is not None:
                    yield _placed(points, shape)

        own = {name: [*surfaces(link.visuals)] or [*surfaces(link.collisions)] for name, link in model.links.items()}
        rods = {name: [*surfaces(shapes)] for name, shapes in assumed_shapes(robot, own).items()}
        skins = {name: _Skin(np.concatenate(found)) for name, found in (own | rods).items() if found}
        return cls(skins, tuple(rods))

    def touches(self, robot: Robot, q: Matrix, boxes: list[Box], within: float = 0.0) -> Iterator[Touch]:
        """At least every point that comes `within` that distance (m) of a box, in any row of `q`."""
        frames = link_frames(robot, q)
        for link, skin in self.skins.items():
            rotations, positions = frames[link]
            # Rows are taken in stretches, over each of which no point travels further than `_TRAVEL`.
            travel = np.linalg.norm(np.diff(positions, axis=0), axis=1)
            travel += skin.size * np.linalg.norm(np.diff(rotations, axis=0), axis=(1, 2)) / np.sqrt(2)
            _, firsts, stretch = np.unique(np.append(0, travel.cumsum()) // _TRAVEL, True, True)
            few, reach = (rotations[firsts], positions[firsts]), within + _TRAVEL
            centres = _in_world(skin.centres, *few)
            for box in boxes:
                near = box.depth(centres) > -reach - _PATCH * np.sqrt(3) / 2
                if not (looked_at := np.asarray(near.any(axis=1))).any():
                    continue
                points = skin.points[near.any(axis=0)[skin.patch]]
                near = box.depth(_in_world(points, few[0][looked_at], few[1][looked_at])) > -reach
                if len(points := points[near.any(axis=0)]):
                    looked_at[looked_at] = near.any(axis=1)
                    rows = np.flatnonzero(looked_at[stretch])
                    yield Touch(link, box, points, rows, box.depth(_in_world(points, rotations[rows], positions[rows])))


def _placed(points: Matrix, shape: Shape) -> Matrix:
    return points @ shape.placement.rotation.T + shape.placement.translation


def _in_world(points: Matrix, rotations: Array, positions: Matrix) -> Array:
    """Points (n, 3) of a link in each of its poses, (rows, 3, n)."""
    return (rotations.reshape(-1, 3) @ points.T).reshape(len(rotations), 3, -1) + positions[..., None]


def seat_point_below(robot: Robot, hull: Hull) -> list[float] | None:
    """A lower seat point (m, in the base frame), if the robot would sit on its own shapes before the one it has."""
    poses = np.tile(bent_posture(robot, 0.0), (3, 1))
    poses[:, PITCH] = np.radians([-4, 0, 20])
    hips, knees = (robot.coordinates_with_role(role) for role in ("hip_pitch", "knee"))
    poses[:, hips] += (np.radians(80) + poses[:, [PITCH]]) / robot.leverage[hips - JOINTS.start]
    poses[:, knees] += np.radians(80) / robot.leverage[knees - JOINTS.start]
    frames, lower_legs = link_frames(robot, poses), {robot.coordinate_names[knee] for knee in knees}
    drop, scale = 0.0, robot.leg_length
    for link, skin in hull.skins.items():
        if not lower_legs & {joint.name for joint in robot.description.chain(link)}:
            x, y, z = (_in_world(skin.points, *frames[link]) - frames["seat"][1][..., None]).swapaxes(0, 1)
            sunk = np.where((x < _NEAR_SEAT * scale) & (np.abs(y) < 0.25 * scale), _SEAT_CLEARANCE * scale - z, 0)
            drop = max(drop, float((sunk / np.cos(poses[:, [PITCH]])).max()))
    drop = min(drop, _MOST_DROP * scale)  # what hangs lower is nothing to sit on, and the solve will name it
    return [*robot.device.seat[:2], round(robot.device.seat[2] - drop - 5e-4, 3)] if drop else None
