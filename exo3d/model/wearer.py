"""The wearer, as rigid segments strapped to the device's links."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, NamedTuple

import numpy as np
import pinocchio as pin
from pydantic import Field

from exo3d.base.arrays import Vector
from exo3d.base.settings import Number, Settings, within
from exo3d.model.description import Shape, placement, rod
from exo3d.model.device import BodyHeight, SegmentLength


class Hold(Settings):
    """How a wearer who holds a support answers the body's straying, with both arms. No source gives these."""

    stiffness: Annotated[Number, within(0, 1e5)] = 2000.0
    """Of both arms (N/m)."""
    damping: Annotated[Number, within(0, 1e4)] = 300.0
    """Of both arms (N s/m)."""
    delay: Annotated[Number, within(0.001, 1, "seconds")] = 0.1
    """Before the wearer reacts (s)."""
    strength: Annotated[Number, within(0, 2)] = 0.75
    """The most force, over body weight."""


class Wearer(Settings):
    """The person in the device. A mass of 0 adds no wearer. Lengths are in metres."""

    mass: Annotated[Number, within(0, 250, "kilograms")] = 73.0
    """In kg; 0 adds no wearer."""
    height: BodyHeight = 1.73
    """In metres."""
    sex: Literal["male", "female"] = "male"
    """Picks the table of body segments."""
    thigh: SegmentLength | None = None
    """Measured length, for an adjustable device (m). Unset, it follows the height."""
    shank: SegmentLength | None = None
    """As for `thigh`."""
    leg_offset: Annotated[Number, within(0, 0.5, "metres")] | None = None
    """From the midline to each leg (m). Unset, they are over the ankles."""
    arm_offset: Annotated[Number, within(0, 0.6, "metres")] = 0.2
    """From the midline to each arm (m)."""
    reach: Annotated[Number, within(0.1, 1.2, "metres")] | None = None
    """From shoulder to grip (m). Unset, it follows the height."""
    hold: Hold = Field(default_factory=Hold)
    """How the simulated wearer holds a support. All four are assumed."""


class _Proportions(NamedTuple):
    length: float  # m, on the reference body
    mass: float  # share of the body's
    centre: float  # share of the length, from the first end point
    radii: tuple[float, float, float]  # of gyration about the fore-aft, left-right and long axes; shares of the length


# De Leva (1996), J. Biomech. 29(9), as tabulated in BMClab/BMC.
_REFERENCE_HEIGHT = {"male": 1.741, "female": 1.735}
_PROPORTIONS = {
    "male": {
        "head": _Proportions(0.2429, 0.0694, 0.5002, (0.303, 0.315, 0.261)),
        "trunk": _Proportions(0.6033, 0.4346, 0.5138, (0.328, 0.306, 0.169)),
        "upper_arm": _Proportions(0.2817, 0.0271, 0.5772, (0.285, 0.269, 0.158)),
        "forearm": _Proportions(0.2689, 0.0162, 0.4574, (0.276, 0.265, 0.121)),
        "hand": _Proportions(0.0862, 0.0061, 0.7900, (0.628, 0.513, 0.401)),
        "thigh": _Proportions(0.4222, 0.1416, 0.4095, (0.329, 0.329, 0.149)),
        "shank": _Proportions(0.4340, 0.0433, 0.4459, (0.255, 0.249, 0.103)),
        "foot": _Proportions(0.2581, 0.0137, 0.4415, (0.257, 0.245, 0.124)),
    },
    "female": {
        "head": _Proportions(0.2437, 0.0668, 0.4841, (0.271, 0.295, 0.261)),
        "trunk": _Proportions(0.6148, 0.4257, 0.4964, (0.307, 0.292, 0.147)),
        "upper_arm": _Proportions(0.2751, 0.0255, 0.5754, (0.278, 0.260, 0.148)),
        "forearm": _Proportions(0.2643, 0.0138, 0.4559, (0.261, 0.257, 0.094)),
        "hand": _Proportions(0.0780, 0.0056, 0.7474, (0.531, 0.454, 0.335)),
        "thigh": _Proportions(0.3685, 0.1478, 0.3612, (0.369, 0.364, 0.162)),
        "shank": _Proportions(0.4323, 0.0481, 0.4416, (0.271, 0.267, 0.093)),
        "foot": _Proportions(0.2283, 0.0129, 0.4014, (0.299, 0.279, 0.139)),
    },
}
ARM_PARTS = ("upper_arm", "forearm", "hand")
_SHOULDER_SHARE_OF_TRUNK = 0.855  # de Leva's hip-to-shoulder over hip-to-C7 length
_FOOT_SHARE_OF_ANKLE_HEIGHT = 0.6  # the foot lies this far from the sole towards the ankle
_DRAWN_RADIUS = {"upper_arm": 0.042, "forearm": 0.035, "hand": 0.03, "thigh": 0.07, "shank": 0.048, "foot": 0.036}
_SKIN = (0.87, 0.72, 0.6, 1.0)
_CLOTH = (0.36, 0.55, 0.72, 1.0)


@dataclass(frozen=True)
class LegLandmarks:
    """Where one leg of the device is, standing straight, in the base frame, and the links that carry the wearer's."""

    hip: Vector
    knee: Vector
    ankle: Vector
    sole: pin.SE3
    thigh_link: str
    shank_link: str
    foot_link: str


@dataclass(frozen=True)
class BodySegment:
    """A part of the wearer, in the base frame with the device standing straight, and the link that carries it."""

    link: str
    inertia: pin.Inertia
    shapes: list[Shape]


def body_segments(wearer: Wearer, base_link: str, legs: list[LegLandmarks]) -> list[BodySegment]:
    """The wearer's segments, which add up to the wearer's mass. `legs` holds the left leg, then the right."""
    table = _PROPORTIONS[wearer.sex]
    scale = wearer.height / _REFERENCE_HEIGHT[wearer.sex]
    length = {name: row.length * scale for name, row in table.items()}
    total_share = sum(row.mass * (1 if name in ("head", "trunk") else 2) for name, row in table.items())
    up, left = np.array([0.0, 0.0, 1.0]), np.array([0.0, 1.0, 0.0])
    mid_hip = (legs[0].hip + legs[1].hip) / 2
    neck = mid_hip + up * length["trunk"]

    ends = [("head", base_link, neck + up * length["head"], neck), ("trunk", base_link, neck, mid_hip)]
    for leg, side in zip(legs, (1, -1), strict=True):
        joint = mid_hip + up * length["trunk"] * _SHOULDER_SHARE_OF_TRUNK + left * side * wearer.arm_offset
        for name in ARM_PARTS:
            ends.append((name, base_link, joint, joint - up * length[name]))
            joint = joint - up * length[name]
        y = leg.ankle[1] if wearer.leg_offset is None else mid_hip[1] + side * wearer.leg_offset
        hip, knee, ankle = (np.array([point[0], y, point[2]]) for point in (leg.hip, leg.knee, leg.ankle))
        height = leg.sole.actInv(leg.ankle)[2] * _FOOT_SHARE_OF_ANKLE_HEIGHT
        heel, toe = (leg.sole.act(np.array([x * length["foot"], 0.0, height])) for x in (-0.5, 0.5))
        ends += [("thigh", leg.thigh_link, hip, knee), ("shank", leg.shank_link, knee, ankle)]
        ends.append(("foot", leg.foot_link, heel, toe))

    girth = float(np.sqrt(wearer.mass / 73.0 / scale))
    return [
        BodySegment(
            link,
            _inertia(table[name], wearer.mass / total_share, start, end),
            [replace(shape, part=name) for shape in _shapes(name, start, end, girth)],
        )
        for name, link, start, end in ends
    ]


def _inertia(row: _Proportions, body_mass: float, start: Vector, end: Vector) -> pin.Inertia:
    length = np.linalg.norm(end - start)
    along = (end - start) / length
    fore_aft = np.cross([0.0, 1.0, 0.0], along)
    fore_aft /= np.linalg.norm(fore_aft)
    axes = np.column_stack([fore_aft, np.cross(along, fore_aft), along])
    mass = row.mass * body_mass
    tensor = axes @ np.diag(mass * (np.array(row.radii) * length) ** 2) @ axes.T
    return pin.Inertia(mass, start + row.centre * (end - start), tensor)


def _shapes(name: str, start: Vector, end: Vector, girth: float) -> list[Shape]:
    def ball(centre: Vector, radius: float, rgba: tuple[float, ...]) -> Shape:
        return Shape("sphere", (radius,), placement(centre), rgba, name="wearer")

    def capsule(first: Vector, second: Vector, radius: float, rgba: tuple[float, ...]) -> list[Shape]:
        return [rod(first, second, radius, rgba, "wearer"), ball(first, radius, rgba), ball(second, radius, rgba)]

    span = end - start
    if name == "head":
        radius = 0.42 * float(np.linalg.norm(span))
        return [
            ball(start + 0.42 * span, radius, _SKIN),
            rod(end - 0.3 * span, end + 0.3 * span, 0.045, _SKIN, "wearer"),
        ]
    if name == "trunk":
        offsets = (np.array([0.0, y * girth, 0.0]) for y in (-0.075, 0.0, 0.075))
        top, bottom = start + 0.2 * span, end - 0.03 * span
        return [shape for offset in offsets for shape in capsule(top + offset, bottom + offset, 0.095 * girth, _CLOTH)]
    return capsule(start, end, _DRAWN_RADIUS[name] * girth, _SKIN if name in ("forearm", "hand") else _CLOTH)
