"""The device file: what a URDF cannot say about an exoskeleton."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from exo3d.base.settings import ORDERED, NonNegative, Number, Point, Range, Settings, Triple, within

Role: TypeAlias = Literal["hip_roll", "hip_yaw", "hip_pitch", "knee", "ankle_pitch", "ankle_roll", "other"]
SoleSide: TypeAlias = Annotated[Number, within(0.01, 0.8, "metres")]
SegmentLength: TypeAlias = Annotated[Number, within(0.1, 0.9, "metres")]
BodyHeight: TypeAlias = Annotated[Number, within(1.0, 2.3, "metres")]
StanceSide: TypeAlias = Annotated[Number, within(0.01, 1.5, "metres")]
StanceWidth: TypeAlias = Annotated[tuple[StanceSide, StanceSide], ORDERED]
Axis: TypeAlias = Literal["x", "y", "z", "+x", "+y", "+z", "-x", "-y", "-z"]
Positive: TypeAlias = Annotated[Number, within(0.001, 1e6)]

SIDES = ("left", "right")
MAIN_ROLES = ("hip_pitch", "knee", "ankle_pitch")


class LegJoint(Settings):
    """One driven joint of a leg.

    Its anatomical angle is `sign * (position - neutral)`: zero when standing straight, and positive for flexion,
    dorsiflexion, abduction, turning the toes out and eversion.
    """

    role: Role
    sign: Literal[1, -1]
    neutral_deg: Number = 0.0
    nominal_torque: NonNegative | None = None  # N m
    rotor_inertia: NonNegative = 0.0  # kg m2, reflected through the gears
    passive: bool = False  # it has no motor
    # These replace the URDF's limits.
    range_deg: Range | None = None  # of the URDF's position, not of the anatomical angle
    max_torque: Positive | None = None  # N m
    max_speed: Positive | None = None  # rad/s


class Frame(Settings):
    """A frame fixed to a link of the URDF."""

    link: str
    position: Point = (0.0, 0.0, 0.0)
    rpy_deg: Triple = (0.0, 0.0, 0.0)


class Soles(Settings):
    """Both soles: flat rectangles, each with its frame at the centre of the underside, x to the toes and z up."""

    length: SoleSide
    width: SoleSide
    left: Frame
    right: Frame


class Fit(Settings):
    """Thigh and shank lengths (m) for a wearer of `height`. They and the hand point scale with the wearer's height."""

    height: BodyHeight
    thigh: SegmentLength
    shank: SegmentLength


class Device(Settings):
    """A device file. `seat` and `hands` are points in the `base` frame: x forward, y left, z up."""

    urdf: str
    base: Frame
    seat: Point
    hands: Point
    stance_width: StanceWidth
    soles: Soles
    joints: dict[str, LegJoint]
    locked: dict[str, Number] = Field(default_factory=dict)  # deg, or m for a sliding joint
    fit: Fit | None = None
    scale_defaults: bool = False  # no wearer, and a chair and margins to suit the legs, unless the user sets them
    notes: tuple[str, ...] = ()  # what was guessed in writing the file


class Hints(Settings):
    """What the user says about a URDF that has no device file. Axes are those of the URDF's root link."""

    soles: tuple[str, str] | None = None
    sole_size: tuple[SoleSide, SoleSide] | None = None
    forward: Axis | None = None
    up: Axis | None = None
