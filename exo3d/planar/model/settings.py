"""The tables that every planar study shares: body, movement, uncertainty and weights."""

from typing import Annotated, Literal, TypeAlias

import numpy as np
from pydantic import Field

from exo3d.base.arrays import Vector
from exo3d.base.settings import NonNegative, Number, Range, Settings, within

Architecture: TypeAlias = Literal["hips", "knees_hips", "full"]
Space: TypeAlias = Literal["com", "joint"]
InputName: TypeAlias = Literal["tau_a", "tau_k", "tau_h", "tau_s", "f_x", "f_y"]

Mass: TypeAlias = Annotated[Number, within(0.1, 300, "kilograms")]
Inertia: TypeAlias = Annotated[Number, within(1e-4, 100, "kg m^2")]
Length: TypeAlias = Annotated[Number, within(0.01, 2, "metres")]
Offset: TypeAlias = Annotated[Number, within(-2, 2, "metres")]
Degrees: TypeAlias = Annotated[Number, within(-180, 180, "degrees")]
Weight: TypeAlias = Annotated[Number, within(1e-12, 1e12)]
Spread: TypeAlias = tuple[NonNegative, NonNegative, NonNegative]


class Body(Settings):
    """Shanks, thighs and torso of wearer and device together. `centres` run from each link's lower joint.

    `inertias` are about each link's centre of mass.
    """

    masses: tuple[Mass, Mass, Mass]
    inertias: tuple[Inertia, Inertia, Inertia]
    lengths: tuple[Length, Length, Length]
    centres: tuple[Length, Length, Length]

    @property
    def parameters(self) -> Vector:
        """The chain's parameter vector, (12,)."""
        return np.array([*self.masses, *self.inertias, *self.lengths, *self.centres])


class Spreads(Settings):
    """How far each of the body's parameters may lie from its nominal value."""

    masses: Spread = (0, 0, 0)
    inertias: Spread = (0, 0, 0)
    lengths: Spread = (0, 0, 0)
    centres: Spread = (0, 0, 0)

    @property
    def vector(self) -> Vector:
        """In the order of `Body.parameters`."""
        return np.array([*self.masses, *self.inertias, *self.lengths, *self.centres], dtype=float)


class Box(Settings):
    """Parameter uncertainty: from `lower` to `upper` (default: the body), widened by a `share` and a `margin`."""

    lower: Body | None = None
    upper: Body | None = None
    share: Spreads = Spreads()
    margin: Spreads = Spreads()


class Movement(Settings):
    """From rest at ankle, knee and hip angles to rest at a knee angle and a centre of mass (x backwards, y up)."""

    start_deg: tuple[Degrees, Degrees, Degrees]
    final_knee_deg: Degrees
    final_com: tuple[Offset, Offset]
    duration: Annotated[Number, within(0.2, 20, "seconds")]


class Weights(Settings):
    """Diagonals of the LQR weights on the state (`q`), the inputs (`r`) and the final state (`s`)."""

    q: Annotated[tuple[Weight, ...], Field(min_length=6, max_length=6)]
    r: Annotated[tuple[Weight, ...], Field(min_length=3, max_length=5)]
    s: Annotated[tuple[Weight, ...], Field(min_length=6, max_length=6)]

    @property
    def vector(self) -> Vector:
        """`q`, `r` and `s` in a row."""
        return np.array([*self.q, *self.r, *self.s])

    @classmethod
    def from_vector(cls, vector: Vector) -> "Weights":
        """The inverse of `vector`."""
        values = tuple(map(float, vector))
        return cls(q=values[:6], r=values[6:-6], s=values[-6:])


class Allocation(Settings):
    """How a load is shared among the inputs: least weighted squares within limits. Unlisted weights are 1."""

    weights: dict[InputName, Annotated[Number, within(1e-3, 1e3)]]
    limits: dict[InputName, Range]
