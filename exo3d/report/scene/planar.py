"""A planar chain as something to play. The chain's +x points backwards, and the player's forwards."""

from collections.abc import Iterator

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.description import placement
from exo3d.planar.study import Animation
from exo3d.report.parts import colours
from exo3d.report.scene.clip import Body, Clip, Layer, Solid
from exo3d.report.scene.playlist import Replay

_MOST_FRAMES = 200
_THICKNESS = 0.04  # of a link, in lengths of the chain
_CAPTION = "Each link stands for both sides of the body. The feet are pinned to the floor, and there is no chair."


def chain_replay(animation: Animation) -> Replay:
    """The animation and its plan, up to the last time at which each is finite."""
    lengths = np.asarray(animation.lengths, dtype=float)
    ghost = None if animation.planned is None else _clip(animation.t, animation.planned, lengths)
    return Replay(animation.key, animation.label, _clip(animation.t, animation.angles, lengths), ghost)


def _clip(t: Vector, angles: Matrix, lengths: Vector) -> Clip:
    count = int(np.isfinite(angles).all(axis=1).cumprod().sum())
    frames = np.unique(t.searchsorted(np.linspace(t[0], t[max(count - 1, 0)], _MOST_FRAMES)))
    return Clip(_CAPTION, t[frames], list(_bodies(np.nan_to_num(angles[frames]), lengths)))


def _bodies(angles: Matrix, lengths: Vector) -> Iterator[Body]:
    layer, size = Layer("Links", in_ghost=True), _THICKNESS * lengths.sum()
    ink = colours.rgba(colours.INK)
    yield Body(layer, [Solid("box", (4 * size, 2 * size, size / 2), placement((size, 0, size / 4)), ink)])
    zeros = np.zeros(len(angles))
    joint = np.column_stack([zeros, zeros, zeros + size])
    for index, (heading, length) in enumerate(zip(np.cumsum(angles, axis=1).T, lengths, strict=True)):
        colour = colours.rgba(colours.SERIES[index % len(colours.SERIES)])
        solids = [
            Solid("box", (size, size, length), placement((0, 0, length / 2)), colour),
            Solid("sphere", (0.8 * size,), placement(), ink),
        ]
        half_lean = (heading - np.pi / 2) / 2  # forwards from the vertical, about the player's y
        yield Body(layer, solids, np.column_stack([joint, zeros, np.sin(half_lean), zeros, np.cos(half_lean)]))
        joint = joint + length * np.column_stack([-np.cos(heading), zeros, np.sin(heading)])
