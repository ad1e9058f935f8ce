"""What the player shows, as plain data: rigid bodies and their poses over time. Metres, with z up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.documents import Table
from exo3d.model.description import Colour
from exo3d.report.parts import colours
from exo3d.report.parts.packing import json_numbers

_HEAD_RADIUS, _HEAD_LENGTH = 2.6, 6.0  # of an arrow, in shaft radii


@dataclass(frozen=True)
class Solid:
    """A box, cylinder, sphere, cone or mesh in its body's frame.

    `size` is as in `Shape`, and a cone's as a cylinder's. A mesh has a `surface`, from `packed_surface`.
    """

    kind: str
    size: tuple[float, ...]
    placement: pin.SE3
    rgba: Colour
    surface: Mapping[str, object] | None = None

    def as_table(self) -> Table:
        table = {"kind": self.kind, "size": self.size, "pose": json_numbers(pose(self.placement)), "rgba": self.rgba}
        return {**table, "surface": self.surface} if self.surface else table


@dataclass(frozen=True)
class Layer:
    """Bodies that the reader shows or hides together. A layer with a `marker` colour is drawn over everything else."""

    label: str
    marker: str | None = None
    in_ghost: bool = False  # whether it is drawn when its clip is another's ghost


DEVICE, WEARER = Layer("Device", in_ghost=True), Layer("Wearer", in_ghost=True)


@dataclass(frozen=True)
class Body:
    """Solids that move as one. `poses` is (frames, 7) and `scales` is (frames, 3); a single row holds throughout."""

    layer: Layer
    solids: Sequence[Solid]
    poses: Matrix = field(default_factory=lambda: pose(pin.SE3.Identity())[None])
    scales: Matrix = field(default_factory=lambda: np.ones((1, 3)))


@dataclass(frozen=True)
class Clip:
    """Something to play: bodies over a floor at z = 0, with frames at times `t` (s) and each domain's start and end."""

    caption: str
    t: Vector
    bodies: Sequence[Body]
    domains: Mapping[str, tuple[float, float]] = field(default_factory=dict)


def pose(frame: pin.SE3) -> Vector:
    """A frame as its position, then its quaternion (x, y, z, w)."""
    return pin.SE3ToXYZQUAT(frame)


def arrow(label: str, colour: str, tails: Matrix, vectors: Matrix, radius: float) -> list[Body]:
    """The shaft and head of an arrow that spans `vectors` from `tails`, both (frames, 3). It vanishes at length 0."""
    layer, rgba, up = Layer(label, colour), colours.rgba(colour), np.array([0.0, 0.0, 1.0])
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    directions = np.divide(vectors, lengths, out=np.tile(up, (len(vectors), 1)), where=lengths > 0)
    turns = np.array([pin.Quaternion.FromTwoVectors(up, direction).coeffs() for direction in directions])
    head_lengths = np.minimum(lengths, _HEAD_LENGTH * radius)
    shrink, shaft_lengths = head_lengths / (_HEAD_LENGTH * radius), lengths - head_lengths
    on_its_base = pin.SE3(np.eye(3), up / 2)
    return [
        Body(
            layer,
            [Solid("cylinder", (radius, 1.0), on_its_base, rgba)],
            np.hstack([tails, turns]),
            np.hstack([shrink, shrink, shaft_lengths]),
        ),
        Body(
            layer,
            [Solid("cone", (_HEAD_RADIUS * radius, 1.0), on_its_base, rgba)],
            np.hstack([tails + shaft_lengths * directions, turns]),
            np.hstack([shrink, shrink, head_lengths]),
        ),
    ]
