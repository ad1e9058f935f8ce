"""Points that cover a shape's surface."""

from itertools import product

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.description import Shape

SPACING = 0.006  # m between points. Nothing square goes over half of that into a surface without meeting one
_MOST_STEPS = 200


def primitive_surface(shape: Shape) -> Matrix:
    """Points (n, 3) on a box, cylinder, capsule or sphere, in its own frame."""
    if shape.kind == "box":
        spans = [_spread(-side / 2, side / 2) for side in shape.size]
        faces = (
            np.meshgrid(*(span[[end]] if index == axis else span for index, span in enumerate(spans)))
            for axis, end in product(range(3), (0, -1))
        )
        return np.concatenate([np.stack(face, axis=-1).reshape(-1, 3) for face in faces])
    radius, half = shape.size[0], shape.size[1] / 2 if len(shape.size) > 1 else 0.0
    if shape.kind == "cylinder":
        ends = [(ring, half) for ring in _spread(0, radius)]
    else:
        arcs = _spread(0, radius * np.pi / 2) / (radius or 1)
        ends = list(zip(radius * np.sin(arcs), half + radius * np.cos(arcs), strict=True))
    rings = [*((ring, side * z) for ring, z in ends for side in (1, -1)), *((radius, z) for z in _spread(-half, half))]
    around = _spread(0, 2 * np.pi * radius)[1:] / (radius or 1)
    radii, heights = np.transpose(rings)[..., None]
    return np.stack(np.broadcast_arrays(radii * np.cos(around), radii * np.sin(around), heights), -1).reshape(-1, 3)


def mesh_surface(vertices: Matrix, faces: Indices) -> Matrix:
    """Points (n, 3) on triangles: about one for each cube of `SPACING` that they pass through."""
    corners = vertices[faces]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).max(axis=1)
    steps = np.minimum(2 ** np.ceil(np.log2(np.maximum(longest / SPACING, 1))), _MOST_STEPS).astype(int)
    found = [thinned(vertices[np.unique(faces)], SPACING / 2)]
    for count in np.unique(steps[steps > 1]):
        first, second = np.triu_indices(count + 1)
        weights, group = np.column_stack([first, second - first, count - second]) / count, corners[steps == count]
        for part in np.array_split(group, len(group) * len(weights) // 1_000_000 + 1):
            found.append(thinned((weights @ part).reshape(-1, 3), SPACING))
    return thinned(np.concatenate(found), SPACING * 0.7)


def thinned(points: Matrix, spacing: float) -> Matrix:
    """The first point in each cube of that size."""
    return points[np.sort(np.unique(cube_numbers(points, spacing), return_index=True)[1])]


def cube_numbers(points: Matrix, size: float) -> Indices:
    """A number for each point, which those in one cube of a grid share."""
    return np.floor(points / size).astype(np.int64) @ np.array([1 << 40, 1 << 20, 1])


def _spread(start: float, end: float) -> Vector:
    return np.linspace(start, end, min(int(np.ceil(abs(end - start) / SPACING)), _MOST_STEPS) + 1)
