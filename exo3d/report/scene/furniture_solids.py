"""What is drawn for the chair and a rail. A solid chair's parts lie in the boxes that were checked, or behind them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Matrix
from exo3d.model.description import Colour, placement, rod
from exo3d.motion.furniture import Armrests, Chair
from exo3d.motion.support import Support
from exo3d.report.scene.clip import Solid

STEEL = (0.62, 0.65, 0.69, 1.0)
RUBBER = (0.16, 0.17, 0.19, 1.0)
_WOOD = (0.66, 0.55, 0.43, 1.0)
_CANVAS = (0.2, 0.27, 0.33, 1.0)
_PORCELAIN = (0.93, 0.93, 0.9, 1.0)
_LID = (0.76, 0.8, 0.8, 1.0)
_RAIL_RADIUS, _RAIL_OVERHANG = 0.017, 0.25  # m; the posts stand that far outside the grips


def chair_solids(support: Support) -> list[Solid]:
    """The chair where it stands. Its parts are laid out from the floor under the middle of the seat's front edge."""
    chair = support.chair
    if chair.solid:
        parts = [*{"wheelchair": _wheelchair, "toilet": _toilet}.get(chair.name or "", _dining_chair)(chair)]
        if chair.armrests:
            parts += _armrests(chair, chair.armrests)
    else:
        parts = [*_stool(chair)]  # nothing but its top was checked
    origin = placement((support.chair_front, support.chair_centre[1], 0))
    return [replace(part, placement=origin * part.placement) for part in parts]


def rail_solids(anchors: Matrix) -> list[Solid]:
    """A bar through the left and right anchors (2, 3), on two posts."""
    ends = anchors + np.outer([1, -1], [0, _RAIL_OVERHANG, 0])
    feet = ends * [1, 1, 0]
    plates = [tube(foot, foot + np.array([0, 0, 0.01]), 4 * _RAIL_RADIUS, STEEL) for foot in feet]
    return [*_bent_tube([feet[0], *ends, feet[1]], _RAIL_RADIUS, STEEL), *plates]


def tube(start: ArrayLike, end: ArrayLike, radius: float, rgba: Colour) -> Solid:
    """A cylinder between two distinct points."""
    shape = rod(np.asarray(start, dtype=float), np.asarray(end, dtype=float), radius)
    return Solid("cylinder", shape.size, shape.placement, rgba)


def ball(centre: ArrayLike, radius: float, rgba: Colour) -> Solid:
    return Solid("sphere", (radius,), placement(centre), rgba)


def _bent_tube(points: list[ArrayLike], radius: float, rgba: Colour) -> Iterator[Solid]:
    yield from (tube(start, end, radius, rgba) for start, end in pairwise(points))
    yield from (ball(bend, radius, rgba) for bend in points[1:-1])


def _block(x: tuple[float, float], y: tuple[float, float], z: tuple[float, float], rgba: Colour) -> Solid:
    spans = np.array([x, y, z])
    return Solid("box", tuple(np.ptp(spans, axis=1).tolist()), placement(spans.mean(axis=1)), rgba)


def _thickness(chair: Chair) -> float:
    return 0.07 * min(chair.height, chair.depth, chair.width)


def _stool(chair: Chair) -> Iterator[Solid]:
    thick, side, back = _thickness(chair), chair.width / 2, -chair.depth
    yield _block((back, 0), (-side, side), (chair.height - thick, chair.height), _WOOD)
    for x in (back + thick / 2, -1.5 * thick):
        for y in (-side + thick / 2, side - 1.5 * thick):
            yield _block((x, x + thick), (y, y + thick), (0, chair.height - thick), _WOOD)


def _dining_chair(chair: Chair) -> Iterator[Solid]:
    yield from _stool(chair)
    if chair.backrest:
        thick, side, top = _thickness(chair), chair.width / 2, chair.height + chair.backrest
        x = (-chair.depth - thick, -chair.depth)
        for y in (-side, side - thick):
            yield _block(x, (y, y + thick), (chair.height - thick, top), _WOOD)
        for below in (0, 0.35, 0.7):
            z = top - below * chair.backrest
            yield _block(x, (thick - side, side - thick), (z - 0.2 * chair.backrest, z), _WOOD)


def _toilet(chair: Chair) -> Iterator[Solid]:
    height, side, back, thick = chair.height, chair.width / 2, -chair.depth, _thickness(chair)
    radius = min(side, chair.depth / 2)
    layers = ((1.0, height - thick, height, _LID), (0.95, 0.62 * height, height - thick, _PORCELAIN))
    for share, low, high, rgba in (*layers, (0.8, 0.48 * height, 0.62 * height, _PORCELAIN)):
        yield tube((-radius, 0, low), (-radius, 0, high), share * radius, rgba)
        yield _block((back, -radius), (-share * radius, share * radius), (low, high), rgba)
    yield tube((-radius, 0, height - thick), (-radius, 0, height + 0.001), 0.6 * radius, STEEL)  # the opening
    yield tube((-radius, 0, 0), (-radius, 0, 0.5 * height), 0.6 * radius, _PORCELAIN)
    cistern = back - 0.4 * chair.depth
    yield _block((cistern, -radius), (-0.6 * radius, 0.6 * radius), (0, height - thick), _PORCELAIN)
    if chair.backrest:
        top = height + chair.backrest
        yield _block(
            (cistern, back - thick / 3), (-0.95 * side, 0.95 * side), (height - thick, top - thick), _PORCELAIN
        )
        yield _block((cistern - thick / 3, back), (-side, side), (top - thick, top), _LID)


def _wheelchair(chair: Chair) -> Iterator[Solid]:
    height, side, back, thick = chair.height, chair.width / 2, -chair.depth, _thickness(chair)
    pipe, caster = 0.4 * thick, 0.14 * min(height, chair.depth)
    headroom = height + (chair.armrests.height if chair.armrests else 0)  # a wheel is under an armrest, or the seat
    wheel = min(0.62 * height, 0.7 * chair.depth, headroom / 2)
    track = (chair.armrests.spacing + chair.armrests.width) / 2 if chair.armrests else side - pipe
    rear, top = back - pipe, height + chair.backrest
    yield _block((back, 0), (-side, side), (height - 1.6 * thick, height), _CANVAS)
    if chair.backrest:
        yield _block((back - thick, back), (-side, side), (height + 0.15 * chair.backrest, top), _CANVAS)
    # Nothing was checked between the seat and the armrests, so the axle crosses that gap behind the backrest.
    yield tube((rear, -track, wheel), (rear, track, wheel), pipe, STEEL)
    for sign in (1, -1):
        y = sign * (side - pipe)
        yield from _bent_tube(
            [(-caster, y, height - thick), (-caster, y, 2.4 * caster), (rear, y, wheel), (rear, y, top)], pipe, STEEL
        )
        yield tube((rear, y, top - pipe), (rear - 4 * thick, y, top - pipe), 1.3 * pipe, RUBBER)
        yield tube((-caster, y, caster), (-caster, y, 2.4 * caster), 0.7 * pipe, STEEL)
        yield tube((-caster, y - pipe, caster), (-caster, y + pipe, caster), caster, RUBBER)
        hub, turns = np.array([rear, sign * track, wheel]), np.linspace(0, 2 * np.pi, 25)
        rim = hub + (wheel - pipe) * np.column_stack([np.cos(turns), 0 * turns, np.sin(turns)])
        yield from _bent_tube([*rim, rim[1]], pipe, RUBBER)
        yield from (tube(hub, point, pipe / 4, STEEL) for point in rim[:-1:2])


def _armrests(chair: Chair, armrests: Armrests) -> Iterator[Solid]:
    frame, pad = (_WOOD, _WOOD) if chair.name not in ("wheelchair", "toilet") else (STEEL, RUBBER)
    top, radius = chair.height + armrests.height, min(0.4 * _thickness(chair), armrests.width / 2)
    front, rear, under = -armrests.setback - radius, -chair.depth - radius, top - 2 * radius
    low = 0.62 * chair.height if chair.name == "wheelchair" else radius
    middle = (armrests.spacing + armrests.width) / 2
    yield tube((rear, -middle, chair.height), (rear, middle, chair.height), radius, frame)
    for y in (middle, -middle):
        across = (y - armrests.width / 2, y + armrests.width / 2)
        yield _block((rear - radius, -armrests.setback), across, (under, top), pad)
        yield from _bent_tube([(front, y, under), (front, y, low), (rear, y, low), (rear, y, under)], radius, frame)
