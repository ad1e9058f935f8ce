"""Where a foot's underside is, and how large."""

from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.description import Joint
from exo3d.reading.source import Source

# As shares of the length from hip to ankle.
_ASSUMED_SIZE, _ASSUMED_DROP = np.array([0.30, 0.13]), 0.1
_FLATNESS, _LEAST_SIDE = 0.01, 0.03
_HEEL_SHARE = 0.25  # of a foot's length, behind its ankle
_SAME_HEADING = np.cos(np.radians(10))


@dataclass(frozen=True)
class FoundSole:
    """A sole in the URDF's root frame, standing straight, and where its place and size came from."""

    frame: pin.SE3
    size: Vector
    place_from: str
    size_from: str


def find_sole(
    source: Source, placed: dict[str, pin.SE3], ankle: Joint, axes: Matrix, reach: float, named: str | None
) -> FoundSole:
    """The sole below `ankle`. `reach` (m) is from hip to ankle, and `named` is the user's sole frame or foot link."""
    model = source.description
    foot = [name for name in model.links if any(joint is ankle for joint in model.chain(name))]
    level = pin.SE3(_level_axes(placed, ankle, axes, named), placed[ankle.child].translation)
    local = {name: level.actInv(placed[name]) for name in foot}
    outline = _underside(source, local, reach)
    frames = {name: local[name].translation for name in foot if _is_frame(source, name, reach)}
    if named in frames:
        frames = {named: frames[named]}
    else:
        heights = [point[2] for point in frames.values()] + ([] if outline is None else [outline[0, 2]])
        floor = min([*heights, -_LEAST_SIDE * reach]) + _FLATNESS * reach
        lowest = {name: point for name, point in frames.items() if point[2] <= floor}
        frames = {} if named and outline is not None else lowest

    size, size_from = _ASSUMED_SIZE * reach, "is assumed from the leg's length"
    if outline is not None:
        size, size_from = np.ptp(outline, axis=0)[:2], "comes from the feet's geometry"
    if len(frames) == 1:
        ((name, centre),) = frames.items()
        place_from = "" if name == named else f"is taken to be centred on the frame '{name}'"
        if outline is not None and ((inside := size - 2 * np.abs(centre - outline.mean(axis=0))[:2]) > size / 2).all():
            size = inside
    elif outline is not None:
        centre, place_from = outline.mean(axis=0), "is the underside of the foot's geometry"
    elif frames:
        marks = np.array(list(frames.values()))
        back, front = marks.min(axis=0), marks.max(axis=0)
        if back[0] > -_LEAST_SIDE * reach and front[0] > size[0] / 2:  # toes are marked, but no heel
            back[0] = -front[0] * _HEEL_SHARE / (1 - _HEEL_SHARE)
        if (marked := (front - back)[:2] > 0.75 * size).any():
            size, size_from = np.where(marked, (front - back)[:2], size), "is estimated from frames on the feet"
        centre, place_from = (back + front) / 2, f"is taken to lie among the frames {', '.join(frames)}"
    else:
        centre = np.array([(0.5 - _HEEL_SHARE) * size[0], 0.0, -_ASSUMED_DROP * reach])
        place_from = f"is assumed {-centre[2]:.3f} m below the ankle, as the foot has no frame or geometry to go by"
    return FoundSole(level * pin.SE3(np.eye(3), centre), size, place_from, size_from)


def _level_axes(placed: dict[str, pin.SE3], ankle: Joint, axes: Matrix, named: str | None) -> Matrix:
    """z up, and x to the toes: square to the ankle's axis, or along a level axis of the named frame close to that."""
    up = axes[:, 2]
    toes = np.cross(placed[ankle.child].rotation @ ankle.axis, up)
    toes *= np.sign(toes @ axes[:, 0]) / np.linalg.norm(toes)
    if named and np.abs(up @ (own := placed[named].rotation)).max() > 1 - 1e-6:
        toes = next((axis for axis in (*own.T, *-own.T) if axis @ toes > _SAME_HEADING), toes)
    left = np.cross(up, toes) / np.linalg.norm(np.cross(up, toes))
    return np.column_stack([np.cross(left, up), left, up])


def _is_frame(source: Source, name: str, reach: float) -> bool:
    """Whether a link only marks a place: it is fixed, and has no shape larger than a marker."""
    link = source.description.links[name]
    shapes = link.visuals + link.collisions
    small = all(shape.kind != "mesh" and max(shape.size) < 2 * _LEAST_SIDE * reach for shape in shapes)
    return small and len(link.collisions) < 2 and not source.description.chain(name)[-1].moves


def _underside(source: Source, local: dict[str, pin.SE3], reach: float) -> Matrix | None:
    """Two opposite corners (2, 3) of the foot's lowest face, from its collision shapes or else its visual ones."""
    for kind in ("collisions", "visuals"):
        clouds = []
        for name, frame in local.items():
            for shape in getattr(source.description.links[name], kind):
                if shape.kind == "sphere":
                    clouds.append([frame.act(shape.placement.translation) - [0, 0, shape.size[0]]])
                elif (points := source.points(shape)) is not None and len(points):
                    clouds.append(points @ frame.rotation.T + frame.translation)
        if clouds:
            points = np.concatenate(clouds)
            floor = points[:, 2].min()
            face = points[points[:, 2] < floor + _FLATNESS * reach, :2]
            if floor < 0 and np.ptp(face, axis=0).min() > _LEAST_SIDE * reach:
                return np.array([[*face.min(axis=0), floor], [*face.max(axis=0), floor]])
    return None
