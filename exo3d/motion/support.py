"""Where the soles and the chair stand on the floor."""

from dataclasses import dataclass, replace

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.contact import Sole, hull_edges
from exo3d.motion.furniture import Chair
from exo3d.motion.hull import Box


def chair_parts(chair: Chair) -> list[Box]:
    """The solid parts, about the middle of the seat's front edge."""
    back, side = -chair.depth, chair.width / 2
    parts: list[tuple[str, tuple[float, ...], tuple[float, ...]]] = [("seat", (-np.inf, -side, -np.inf), (0, side, 0))]
    if chair.backrest:
        parts.append(("backrest", (-np.inf, -side, -np.inf), (back, side, chair.backrest)))
    if arms := chair.armrests:
        inner = arms.spacing / 2
        parts.append(("left armrest", (back, inner, -np.inf), (-arms.setback, np.inf, arms.height)))
        parts.append(("right armrest", (back, -np.inf, -np.inf), (-arms.setback, -inner, arms.height)))
    return [Box(name, np.array(low), np.array(high)) for name, low, high in parts]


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
    def heels(self) -> float:
        """The x of the hindmost corner of the soles."""
        return float(self.sole_outlines[..., 0].min())

    def with_front_at(self, x: float) -> "Support":
        return replace(self, chair=self.chair.model_copy(update={"gap": self.heels - x}))

    @property
    def chair_boxes(self) -> list[Box]:
        """The chair's solid parts. Nothing is tucked under the seat."""
        centre = np.array([self.chair_front, self.chair_centre[1], self.chair.height])
        return [Box(box.name, box.low + centre, box.high + centre) for box in chair_parts(self.chair)]

    @property
    def chair_front(self) -> float:
        """The x of the chair's front edge."""
        return self.heels - self.chair.gap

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
