"""Where the soles and the chair stand on the floor."""

from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.contact import Sole, hull_edges
from exo3d.motion.problem import Chair


@dataclass(frozen=True)
class Support:
    """The soles at `stance` ((x, y, yaw) of the left and right), facing +x, with the chair behind them."""

    sole: Sole
    stance: Matrix
    chair: Chair

    @property
    def sole_outlines(self) -> Matrix:
        """The corners (2, 4, 2) of the left and right soles."""
        return np.array([self.sole.outline(foot) for foot in self.stance])

    @property
    def chair_front(self) -> float:
        """The x of the chair's front edge."""
        return float(self.sole_outlines[..., 0].min() - self.chair.gap)

    @property
    def chair_centre(self) -> Vector:
        """The (x, y) of the middle of the seat."""
        return np.array([self.chair_front - self.chair.depth / 2, self.stance[:, 1].mean()])

    @property
    def chair_outline(self) -> Matrix:
        """The corners (4, 2) of the seat."""
        return self.chair_centre + Sole(self.chair.depth, self.chair.width).corners()

    def corners(self, with_chair: bool) -> Matrix:
        """The points (n, 2) whose convex hull is the support polygon."""
        return np.concatenate([*self.sole_outlines, *([self.chair_outline] if with_chair else [])])

    def depth_inside(self, points: Matrix, with_chair: bool) -> Vector:
        """How far (m) each point (n, 2) lies inside the support polygon; negative outside."""
        edges = hull_edges(self.corners(with_chair))
        return -(points @ edges[:, :2].T + edges[:, 2]).max(axis=-1)

    def depth_on_seat(self, points: Matrix) -> Vector:
        """How far (m) each point (n, 2) lies inside the seat's edges; negative outside."""
        return (np.array([self.chair.depth, self.chair.width]) / 2 - np.abs(points - self.chair_centre)).min(axis=-1)
