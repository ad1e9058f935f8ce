"""A mesh made small enough for a page."""

from functools import lru_cache

import numpy as np

from exo3d.base.documents import Table
from exo3d.reading.meshes import Mesh

_GRID_STEPS = 4096  # along the mesh's longest side
_FEWEST_TRIANGLES = 100


@lru_cache(maxsize=128)  # every clip of a page shows the same robot
def packed_surface(mesh: Mesh, share: float) -> Table:
    """About `share` of a readable mesh's triangles, as viz/stage.js reads them.

    A vertex is `corner` plus `step` times its three whole numbers. Each of `faces` adds to the index before it.
    """
    import fast_simplification

    assert mesh.triangles
    vertices, faces = mesh.triangles
    corner, step = vertices.min(axis=0), float(np.ptp(vertices, axis=0).max()) / _GRID_STEPS or 1.0
    # STL repeats each vertex for each of its triangles, and only a joined surface can be simplified.
    grid, joined = np.unique(np.rint((vertices - corner) / step), axis=0, return_inverse=True)
    faces = joined.ravel()[faces]
    if len(faces) > (target := max(int(share * len(faces)), _FEWEST_TRIANGLES)):
        fewer = fast_simplification.simplify(grid / _GRID_STEPS, faces, target_count=target)
        if len(fewer[1]):
            grid, faces = fewer[0] * _GRID_STEPS, fewer[1]
    return {
        "corner": corner.tolist(),
        "step": step,
        "vertices": np.rint(grid).astype(int).ravel().tolist(),
        "faces": np.diff(faces.ravel(), prepend=0).tolist(),
    }
