"""The device file: what a URDF cannot say about an exoskeleton."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from exo3d.base.settings import ORDERED, Count, NonNegative, Number, Point, Range, Settings, Triple, within

Role: TypeAlias = Literal["hip_roll", "hip_yaw", "hip_pitch", "knee", "ankle_pitch", "ankle_roll", "other"]
SoleSide: TypeAlias = Annotated[Number, within(0.01, 0.8, "metres")]
SegmentLength: TypeAlias = Annotated[Number, within(0.1, 0.9, "metres")]
BodyHeight: TypeAlias = Annotated[Number, within(1.0, 2.3, "metres")]
StanceSide: TypeAlias = Annotated[Number, within(0.01, 1.5, "metres")]
StanceWidth: TypeAlias = Annotated[tuple[StanceSide, StanceSide], ORDERED]
Axis: TypeAlias = Literal["x", "y", "z", "+x", "+y", "+z", "-x", "-y", "-z"]
Angle: TypeAlias = Annotated[Number, within(-180, 180, "degrees")]
Positive: TypeAlias = Annotated[Number, within(0.001, 1e6)]

SIDES = ("left", "right")
MAIN_ROLES = ("hip_pitch", "knee", "ankle_pitch")


class Passive(Settings):
    """What holds a joint that has no motor. With none of these, it is free. Angles are anatomical."""

    spring: NonNegative = 0.0
    """In N m/rad."""
    rest_deg: Angle = 0.0
    """Where the spring is slack."""
    stop_deg: Angle | None = None
    """A stop, which replaces the nearer end of the range."""
    locked_deg: Angle | None = None
    """Where it is locked."""
    stiffness: Annotated[Number, within(1, 20_000, "N m/rad")] = 6000.0
    """Of the stop or lock, with the frame around it (N m/rad). Assumed."""

    @property
    def has_stop_or_lock(self) -> bool:
        return self.stop_deg is not None or self.locked_deg is not None

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.locked_deg is not None and (self.spring or self.stop_deg is not None):
            raise ValueError("is locked, so its spring or stop could not act. Keep one or the other.")
        if self.rest_deg and not self.spring:
            raise ValueError("has rest_deg but no spring. Give the spring's stiffness in N m/rad.")
        return self

    def __str__(self) -> str:
        kinds = (
            (self.spring or None, "a spring of {:g} N m/rad"),
            (self.stop_deg, "a stop at {:g} deg"),
            (self.locked_deg, "locked at {:g} deg"),
        )
        return " and ".join(text.format(value) for value, text in kinds if value is not None) or "free"


def _flag_as_table(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(
            f"is {value!r}. Write true for a free joint, or a table: {{ spring = 600 }}, {{ stop_deg = 15 }} or "
            "{ locked_deg = 0 }."
        )
    return {} if value is True else None if value is False else value


FLAG_AS_TABLE = BeforeValidator(_flag_as_table)


class Servos(Settings):
    """The drives in position mode."""

    stiffness: Annotated[Number, within(1, 1e6, "N m/rad")] = 2000.0
    """In N m/rad."""
    damping: Annotated[Number, within(0.001, 1e4, "N m s/rad")] | None = None
    """In N m s/rad. Unset, it is 100, or less for a light joint."""
    rate: Annotated[Number, within(10, 5000, "hertz")] = 200.0
    """Commands a second."""


class Sensors(Settings):
    """How good the sensors are."""

    encoder_bits: Annotated[Count, within(8, 32)] = 14
    """For one turn."""
    encoder_offset_deg: Annotated[Number, within(0, 5, "degrees")] = 0.2
    """Each encoder is off by this, either way."""
    gyro_bias: Annotated[Number, within(0, 0.5, "rad/s")] = 0.01
    """In rad/s."""
    gyro_noise: Annotated[Number, within(0, 0.5, "rad/s")] = 0.003
    """In rad/s."""
    accelerometer_bias: Annotated[Number, within(0, 2, "m/s2")] = 0.05
    """In m/s²."""
    accelerometer_noise: Annotated[Number, within(0, 2, "m/s2")] = 0.03
    """In m/s²."""
    force_noise: Annotated[Number, within(0, 100, "newtons")] = 2.0
    """Under a foot (N)."""
    moment_noise: Annotated[Number, within(0, 20, "N m")] = 0.2
    """Under a foot (N m)."""
    feet: bool = True
    """Whether the feet have sensors."""


class LegJoint(Settings):
    """One joint of a leg.

    Its anatomical angle is `sign * (position - neutral)`: zero when standing straight, and positive for flexion,
    dorsiflexion, abduction, turning the toes out and eversion.
    """

    role: Role
    """Each leg needs a hip pitch, a knee and an ankle pitch."""
    sign: Literal[1, -1]
    """1 if a positive angle flexes, dorsiflexes, abducts, turns the toes out or everts; else -1."""
    neutral_deg: Number = 0.0
    """Its position when standing straight. The anatomical angle is sign * (position - neutral)."""
    nominal_torque: NonNegative | None = None
    """For `limits.nominal_torque_for` (N m)."""
    rotor_inertia: NonNegative = 0.0
    """Reflected through the gears (kg m²)."""
    passive: Annotated[Passive | None, FLAG_AS_TABLE] = None
    """No motor: `true` if it swings freely, or this table. Angles are anatomical."""
    range_deg: Range | None = None
    """Replaces the URDF's range, in the URDF's sense."""
    max_torque: Positive | None = None
    """Replaces the URDF's effort (N m)."""
    max_speed: Positive | None = None
    """Replaces the URDF's velocity (rad/s)."""
    stall_torque: Positive | None = None
    """One end of the torque-speed line, at the joint (N m)."""
    no_load_speed: Positive | None = None
    """Its other end (rad/s)."""

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        if (self.stall_torque is None) != (self.no_load_speed is None):
            raise ValueError("has only one of stall_torque and no_load_speed. A torque-speed line needs both.")
        return self


class Frame(Settings):
    """A frame fixed to a link of the URDF."""

    link: str
    """The link that carries it."""
    position: Point = (0.0, 0.0, 0.0)
    """In that link (m)."""
    rpy_deg: Triple = (0.0, 0.0, 0.0)
    """In that link."""


class Soles(Settings):
    """Both soles: flat rectangles, each with its frame at the centre of the underside, x to the toes and z up."""

    length: SoleSide
    """In metres."""
    width: SoleSide
    """In metres."""
    left: Frame
    """The centre of its underside, with x to the toes and z up."""
    right: Frame
    """As for `left`."""


class Fit(Settings):
    """Thigh and shank lengths (m) for a wearer of `height`. They and the hand point scale with the wearer's height."""

    height: BodyHeight
    """Of the reference wearer (m)."""
    thigh: SegmentLength
    """At that height (m)."""
    shank: SegmentLength
    """At that height (m)."""


class Device(Settings):
    """A device file. `seat` and `hands` are points in the `base` frame: x forward, y left, z up."""

    urdf: str
    """The URDF, xacro or MJCF file, relative to this one."""
    base: Frame
    """A frame above both hips, on the midline."""
    seat: Point
    """Where the chair bears, in the base frame (m)."""
    hands: Point
    """Where the hand force acts, in the base frame (m)."""
    stance_width: StanceWidth
    """The range between the soles' centres (m)."""
    soles: Soles
    """Two flat rectangles."""
    joints: dict[str, LegJoint]
    """Each joint of the legs, by its name in the URDF."""
    locked: dict[str, Number] = Field(default_factory=dict)
    """By name, where other joints are held (deg, or m for a slider). Unset, nearest to 0."""
    fit: Fit | None = None
    """With this, thighs, shanks and `hands` scale with the wearer's height."""
    servos: Servos = Field(default_factory=Servos)
    """The drives in position mode."""
    sensors: Sensors = Field(default_factory=Sensors)
    """Assumed errors. A bias is drawn within its bound, and noise is RMS."""
    scale_defaults: bool = False
    """Default to no wearer, and to a chair and margins that suit the legs."""
    notes: tuple[str, ...] = ()
    """What was guessed. Every solve prints them."""


class Hints(Settings):
    """What the user says about a URDF that has no device file. Axes are those of the URDF's root link."""

    soles: tuple[str, str] | None = None
    """With `urdf`: the left and right sole frames or foot links."""
    sole_size: tuple[SoleSide, SoleSide] | None = None
    """With `urdf`: length and width (m)."""
    forward: Axis | None = None
    """With `urdf`: an axis of its root link, such as `-y`."""
    up: Axis | None = None
    """As for `forward`."""
