"""Contact loads and their limits, written once for the optimiser, the checks and the controllers."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from exo3d.base.arrays import Matrix, Vector

GRAVITY = 9.81

# The 18 loads on the robot, in world axes, each about the origin of its link.
LEFT, RIGHT, SEAT, HANDS = slice(0, 6), slice(6, 12), slice(12, 15), slice(15, 18)
FEET = (LEFT, RIGHT)
LOAD_SLICES = (LEFT, RIGHT, SEAT, HANDS)
LOAD_NAMES = (
    *(f"{side}_{part}" for side in ("left", "right") for part in ("fx", "fy", "fz", "mx", "my", "mz")),
    *(f"{point}_{part}" for point in ("seat", "hands") for part in ("fx", "fy", "fz")),
)
VERTICAL_LOADS = [2, 8, 14, 17]


@dataclass(frozen=True)
class Sole:
    """A flat rectangular sole. Lengths in metres; its frame is at the centre of the underside, x to the toes."""

    length: float
    width: float

    def corners(self) -> Matrix:
        """The corners (4, 2) in the sole's frame, anticlockwise from the front left; the last heel corner is third."""
        return np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * [self.length / 2, self.width / 2]

    def outline(self, stance: Vector) -> Matrix:
        """The corners (4, 2) on the floor, for a sole at `stance` = (x, y, yaw)."""
        cos, sin = np.cos(stance[2]), np.sin(stance[2])
        return stance[:2] + self.corners() @ np.array([[cos, sin], [-sin, cos]])

    def tipping_rows(self, margin: float) -> Matrix:
        """Rows A (4, 6): A @ wrench_in_sole <= 0 keeps the centre of pressure `margin` inside the edges."""
        ahead, aside = self.length / 2 - margin, self.width / 2 - margin
        return np.array(
            [[0, 0, -ahead, 0, -1, 0], [0, 0, -ahead, 0, 1, 0], [0, 0, -aside, 1, 0, 0], [0, 0, -aside, -1, 0, 0]]
        )

    def twisting_rows(self, friction: float) -> Matrix:
        """Rows A (8, 6): A @ wrench_in_sole <= 0 keeps the moment about the vertical within the corners' grip.

        That is less when the load is near an edge, or friction is already in use. With a friction pyramid at each
        corner the rows are exact (Caron, Pham and Nakamura, ICRA 2015).
        """
        ahead, aside, slope = self.length / 2, self.width / 2, friction / np.sqrt(2)
        return np.array(
            [
                [x * aside, y * ahead, -slope * (ahead + aside), turn * x * slope, turn * y * slope, turn]
                for turn, x, y in product((1, -1), repeat=3)
            ]
        )


def friction_rows(coefficient: float) -> Matrix:
    """Rows A (4, 3): A @ force <= 0, in world axes, is the pyramid inscribed in the friction cone (eqs. 9, 10)."""
    slope = coefficient / np.sqrt(2)
    return np.array([[1, 0, -slope], [-1, 0, -slope], [0, 1, -slope], [0, -1, -slope]])


def torsion_rows(coefficient: float) -> Matrix:
    """Rows A (2, 6): A @ wrench <= 0 keeps the moment about the vertical within `coefficient` (m) times the load."""
    return np.array([[0, 0, -coefficient, 0, 0, 1], [0, 0, -coefficient, 0, 0, -1]])


def into_sole_axes(yaw: float) -> Matrix:
    """The matrix (6, 6) that turns a wrench from world axes into those of a flat sole at `yaw`."""
    cos, sin = np.cos(yaw), np.sin(yaw)
    return np.kron(np.eye(2), [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


def total_wrench_map(positions: Matrix) -> Matrix:
    """The matrix (..., 6, 18) that sums the loads about the world's origin, from their links' positions (..., 4, 3)."""
    total = np.zeros((*positions.shape[:-2], 6, len(LOAD_NAMES)))
    for index, columns in enumerate(LOAD_SLICES):
        force = slice(columns.start, columns.start + 3)
        total[..., : columns.stop - columns.start, columns] = np.eye(6)[
            : columns.stop - columns.start, : columns.stop - columns.start
        ]
        total[..., 3:, force] = np.cross(np.eye(3), positions[..., index, None, :])
    return total


def hull_edges(points: Matrix) -> Matrix:
    """Rows (a, b, c) of the convex hull of points (n, 2): a x + b y + c is the distance outside that edge."""
    # Trying every pair suits a dozen points, and importing scipy.spatial takes a tenth of a cold solve.
    points = np.unique(points.round(12), axis=0)
    first, second = np.nonzero(~np.eye(len(points), dtype=bool))
    along = points[second] - points[first]
    normals = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
    lines = np.column_stack([normals, -(normals * points[first]).sum(axis=1)])
    edges = lines[(lines[:, :2] @ points.T + lines[:, 2:]).max(axis=1) < 1e-10]
    return edges[~np.tril(np.abs(edges[:, None] - edges).max(axis=-1) < 1e-6, -1).any(axis=1)]
