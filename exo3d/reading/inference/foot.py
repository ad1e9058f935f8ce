"""A foot's shapes and frames, and the part of it that touches a flat floor."""

from dataclasses import dataclass

import numpy as np
import pinocchio as pin
from scipy.spatial import ConvexHull, QhullError

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.description import Joint, Shape
from exo3d.reading.inference.limbs import Placed, links_below
from exo3d.reading.source import Source

FLATNESS = 0.001  # m: what is higher than this above the lowest point does not touch
LEAST_SIDE = 0.03  # of the length from hip to ankle: anything narrower is a line
_SAME_FLOOR = 0.01  # of that length
_MOST_TILT = np.cos(np.radians(35))
_FACES_TRIED = 12
# A hull also has faces that bridge from a flat part to a raised toe. A face counts for more if it is level as drawn,
# and for less if it is square to no shape of the foot.
_AS_DRAWN, _BRIDGING = 1.5, 0.3
_NEARLY_SQUARE, _NEARLY = np.cos(np.radians(0.6)), 0.8  # a moulded sole rests a little off its mesh's axes
_RIM = np.radians(np.arange(0, 360, 5))


@dataclass(frozen=True)
class Solid:
    """A shape in the foot's frame. `vertices` are those of a box or a mesh."""

    shape: Shape
    frame: pin.SE3
    vertices: Matrix | None

    def extremes(self, down: Vector) -> Matrix:
        """Points (n, 3) among which are all that would touch a floor. A round side touches at a point or a line."""
        if self.vertices is not None:
            return self.vertices
        radius, axis = self.shape.size[0], self.frame.rotation[:, 2]
        half = 0.0 if self.shape.kind == "sphere" else self.shape.size[1] / 2
        ends = self.frame.translation + np.outer([-half, half], axis)
        if self.shape.kind != "cylinder":
            return np.asarray(ends + radius * down)
        sideways = down - axis * (axis @ down)
        if 2 * radius * np.linalg.norm(sideways) > FLATNESS:
            return np.asarray(ends + radius * sideways / np.linalg.norm(sideways))
        rim = radius * np.column_stack([np.cos(_RIM), np.sin(_RIM)]) @ self.frame.rotation[:, :2].T
        return np.concatenate([end + rim for end in ends])


@dataclass(frozen=True)
class Foot:
    """All that is fixed to the link `link`, in its frame."""

    link: str
    solids: list[Solid]
    frames: dict[str, pin.SE3]  # links that only mark a place
    normal: Vector | None  # out of the flat underside, if there is one

    def touching(self, down: Vector) -> Matrix:
        """The points (n, 3) on a floor whose normal into the ground is `down`."""
        return _lowest(np.concatenate([solid.extremes(down) for solid in self.solids]), down)


def read_foot(source: Source, last: Joint, placed: Placed, down: Vector, reach: float) -> Foot:
    """The foot below the leg's `last` driven joint. `down` is in the root's frame, and `reach` is from hip to ankle."""
    model, frame = source.description, placed[last.child]
    down = frame.rotation.T @ down
    local = {name: frame.actInv(placed[name]) for name in links_below(model, last)}
    frames = {name: place for name, place in local.items() if _is_frame(source, name, reach)}
    colliding, all_colliding = _solids(source, local, "collisions")
    drawn, all_drawn = _solids(source, {name: local[name] for name in local if name not in frames}, "visuals")
    marked = max((place.translation @ down for place in frames.values()), default=0.0)
    deepest = max(marked - LEAST_SIDE * reach, _depth(colliding, down) - 2 * FLATNESS, 0.0)
    if _depth(drawn, down) > _depth(colliding, down) + 2 * LEAST_SIDE * reach:
        colliding = []  # they stop short of the sole
    # Shapes that stay above the floor, as a motor's do, are not the sole.
    choices = [solids for solids in (colliding, drawn) if _depth(solids, down) > deepest]
    for solids in choices:
        if (normal := _underside(solids, down, reach)) is not None:
            return Foot(last.child, solids, frames, normal)
    complete = all_colliding and (all_drawn or bool(colliding))  # else the sole may be in a mesh that is missing
    return Foot(last.child, choices[0] if choices and complete else [], frames, None)


def lowest_frames(foot: Foot, down: Vector, reach: float) -> dict[str, pin.SE3]:
    """The frames that may mark the sole."""
    depths = {name: frame.translation @ down for name, frame in foot.frames.items()}
    floor = max([*depths.values(), _depth(foot.solids, down), LEAST_SIDE * reach]) - _SAME_FLOOR * reach
    return {name: foot.frames[name] for name, depth in depths.items() if depth >= floor}


def _is_frame(source: Source, name: str, reach: float) -> bool:
    """Whether a link only marks a place: it is fixed, and has no shape larger than a marker."""
    link = source.description.links[name]
    shapes = link.visuals + link.collisions
    small = all(shape.kind != "mesh" and max(shape.size) < 2 * LEAST_SIDE * reach for shape in shapes)
    return small and len(link.collisions) < 2 and not source.description.chain(name)[-1].moves


def _solids(source: Source, local: Placed, kind: str) -> tuple[list[Solid], bool]:
    """The collision or visual shapes that can be read, and whether that is all of them."""
    solids, complete = [], True
    for name, frame in local.items():
        for shape in getattr(source.description.links[name], kind):
            if shape.kind not in ("box", "mesh"):
                solids.append(Solid(shape, frame * shape.placement, None))
            elif (points := source.points(shape)) is not None and len(points):
                solids.append(Solid(shape, frame * shape.placement, points @ frame.rotation.T + frame.translation))
            else:
                complete = False
    return solids, complete


def _depth(solids: list[Solid], down: Vector) -> float:
    return max((float((solid.extremes(down) @ down).max()) for solid in solids), default=-np.inf)


def _lowest(points: Matrix, down: Vector) -> Matrix:
    depths = points @ down
    return points[depths >= depths.max() - FLATNESS]


def _underside(solids: list[Solid], down: Vector, reach: float) -> Vector | None:
    """The normal of the largest flat face that looks roughly `down`."""
    own = [axis for solid in solids for axis in (*solid.frame.rotation.T, *-solid.frame.rotation.T)]
    weighted = [(down, _AS_DRAWN), *((axis, 1.0) for axis in own if axis @ down > _MOST_TILT)]
    weighted += [
        (normal, max([_BRIDGING, *(_NEARLY * weight for axis, weight in weighted if axis @ normal > _NEARLY_SQUARE)]))
        for normal in _hull_normals(solids, down)
    ]
    best, most = None, 0.0
    for normal, weight in weighted:
        points = _lowest(np.concatenate([solid.extremes(normal) for solid in solids]), normal)
        if (score := weight * _flat_area(points, normal, LEAST_SIDE * reach)) > most * (1 + 1e-6):
            best, most = normal, score
    return best


def _hull_normals(solids: list[Solid], down: Vector) -> Matrix:
    points = np.concatenate([solid.extremes(down) for solid in solids])
    points = np.vstack([points, points.mean(axis=0) - down])  # gives the hull of a few spheres a volume
    try:
        hull = ConvexHull(points)
    except QhullError:
        return np.zeros((0, 3))
    first, second, third = points[hull.simplices].swapaxes(0, 1)
    normals = hull.equations[np.argsort(-np.linalg.norm(np.cross(second - first, third - first), axis=1)), :3]
    return np.asarray(normals[normals @ down > _MOST_TILT][:_FACES_TRIED])


def _flat_area(points: Matrix, normal: Vector, least_width: float) -> float:
    """The area (m2) that the points span, or 0 if they are narrower than `least_width` in any direction."""
    flat = points @ pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), normal).matrix()[:, :2]
    try:
        hull = ConvexHull(flat)
    except QhullError:
        return 0.0
    widths = np.ptp(flat[hull.vertices] @ hull.equations[:, :2].T, axis=0)
    return float(hull.volume) if widths.min() > least_width else 0.0
