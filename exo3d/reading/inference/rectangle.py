"""The largest rectangle inside a convex outline."""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import ConvexHull

from exo3d.base.arrays import Matrix, Vector


def largest_rectangle(points: Matrix, centre: Vector | None = None) -> tuple[Vector, Vector]:
    """The centre and sides of the largest rectangle along the axes that lies in the hull of `points` (n, 2).

    If `centre` is given it is kept, and the sides are zero if it lies outside.
    """
    hull = ConvexHull(points)
    origin = points[hull.vertices].mean(axis=0) if centre is None else centre
    scale = np.ptp(points, axis=0)
    # In units of the outline's extent, the corners are inside if rows @ (shift, half sides) <= room.
    normals, room = hull.equations[:, :2] * scale, -(hull.equations[:, :2] @ origin + hull.equations[:, 2])
    if room.min() <= 0:
        return origin, np.zeros(2)
    rows, room = np.hstack([normals, np.abs(normals)]) / scale.max(), room / scale.max()
    shift = (-1.0, 1.0) if centre is None else (0.0, 0.0)
    start = 0.9 * np.min(room / rows[:, 2:].sum(axis=1))
    best = minimize(
        lambda x: (-np.log(x[2:]).sum(), np.concatenate([[0, 0], -1 / x[2:]])),
        np.array([0, 0, start, start]),
        jac=True,
        method="SLSQP",
        bounds=[shift, shift, (1e-9, 1), (1e-9, 1)],
        constraints={"type": "ineq", "fun": lambda x: room - rows @ x, "jac": lambda _: -rows},
        options={"ftol": 1e-13, "maxiter": 200},
    ).x
    # Whatever the optimiser's tolerance, the result is inside.
    fit = np.clip(np.min((room - rows[:, :2] @ best[:2]) / (rows[:, 2:] @ best[2:])), 0, 1)
    return origin + best[:2] * scale, 2 * fit * best[2:] * scale
