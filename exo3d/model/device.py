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

    spring: NonNegative = 0.0  # N m/rad
    rest_deg: Angle = 0.0  # at which the spring is slack
    stop_deg: Angle | None = None  # it takes the place of the nearer end of the joint's range
    locked_deg: Angle | None = None
    stiffness: Annotated[Number, within(1, 20_000, "N m/rad")] = 6000.0  # of the stop or lock, with the frame around it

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
    """The drives in position mode. With no `damping`, each gets 100 N m s/rad, or less if its inertia needs that."""

    stiffness: Annotated[Number, within(1, 1e6, "N m/rad")] = 2000.0
    damping: Annotated[Number, within(0.001, 1e4, "N m s/rad")] | None = None
    rate: Annotated[Number, within(10, 5000, "hertz")] = 200.0  # of the commands


class Sensors(Settings):
    """How good the sensors are. Offsets and biases are drawn within these bounds; noise is the RMS of each reading."""

    encoder_bits: Annotated[Count, within(8, 32)] = 14
    encoder_offset_deg: Annotated[Number, within(0, 5, "degrees")] = 0.2
    gyro_bias: Annotated[Number, within(0, 0.5, "rad/s")] = 0.01
    gyro_noise: Annotated[Number, within(0, 0.5, "rad/s")] = 0.003
    accelerometer_bias: Annotated[Number, within(0, 2, "m/s2")] = 0.05
    accelerometer_noise: Annotated[Number, within(0, 2, "m/s2")] = 0.03
    force_noise: Annotated[Number, within(0, 100, "newtons")] = 2.0
    moment_noise: Annotated[Number, within(0, 20, "N m")] = 0.2
    feet: bool = True  # whether there are sensors under the feet


class LegJoint(Settings):
    """One joint of a leg.

    Its anatomical angle is `sign * (position - neutral)`: zero when standing straight, and positive for flexion,
    dorsiflexion, abduction, turning the toes out and eversion.
    """

    role: Role
    sign: Literal[1, -1]
    neutral_deg: Number = 0.0
    nominal_torque: NonNegative | None = None  # N m
    rotor_inertia: NonNegative = 0.0  # kg m2, reflected through the gears
    passive: Annotated[Passive | None, FLAG_AS_TABLE] = None  # it has no motor
    # These replace the URDF's limits.
    range_deg: Range | None = None  # of the URDF's position, not of the anatomical angle
    max_torque: Positive | None = None  # N m
    max_speed: Positive | None = None  # rad/s
    # The motor's torque-speed line, at the joint.
    stall_torque: Positive | None = None  # N m
    no_load_speed: Positive | None = None  # rad/s

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        if (self.stall_torque is None) != (self.no_load_speed is None):
            raise ValueError("has only one of stall_torque and no_load_speed. A torque-speed line needs both.")
        return self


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
    servos: Servos = Field(default_factory=Servos)
    sensors: Sensors = Field(default_factory=Sensors)
    scale_defaults: bool = False  # no wearer, and a chair and margins to suit the legs, unless the user sets them
    notes: tuple[str, ...] = ()  # what was guessed in writing the file


class Hints(Settings):
    """What the user says about a URDF that has no device file. Axes are those of the URDF's root link."""

    soles: tuple[str, str] | None = None
    sole_size: tuple[SoleSide, SoleSide] | None = None
    forward: Axis | None = None
    up: Axis | None = None
