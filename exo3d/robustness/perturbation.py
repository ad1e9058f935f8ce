"""What a case changes in the plant. The controller is never told."""

from typing import Annotated, Literal, TypeAlias

from exo3d.base.settings import Count, Number, Settings, Share, Triple, within
from exo3d.model.device import BodyHeight, Role
from exo3d.motion.furniture import Friction

Side: TypeAlias = Literal["left", "right", "both"]
Sensor: TypeAlias = Literal["gyro", "accelerometer", "left_foot", "right_foot", "left_knee", "right_hip", "encoders"]
Torque: TypeAlias = Annotated[Number, within(-1000, 1000)]
Seconds: TypeAlias = Annotated[Number, within(0, 60, "seconds")]
FromSeatOff: TypeAlias = Annotated[Number, within(-60, 60, "seconds")]
Shift: TypeAlias = Annotated[Number, within(-0.3, 0.3, "metres")]
Factor: TypeAlias = Annotated[Number, within(0, 100)]


class Perturbation(Settings):
    """Every way in which the world can differ from the plan.

    Times count from the planned seat-off, so that one suite suits every motion.
    """

    mass: Annotated[Number, within(0, 250, "kilograms")] | None = None
    """The real wearer's (kg)."""
    mass_change: Annotated[Number, within(-100, 100, "kilograms")] = 0.0
    """Added to it (kg)."""
    height: BodyHeight | None = None
    """The real wearer's (m). The device is not refitted."""
    chair: Annotated[Number, within(0.05, 1.5, "metres")] | None = None
    """Another seat height (m), for which the rise is re-planned."""
    chair_change: Shift = 0.0
    """Added to it, with no re-planning (m)."""
    sit_forward: Shift = 0.0
    """From the plan's first pose (m)."""
    trunk_lean_deg: Annotated[Number, within(-30, 30, "degrees")] = 0.0
    """From the plan's first pose."""
    chair_friction: Friction | None = None
    """The real coefficient."""
    floor_friction: Friction | None = None
    """The real coefficient."""
    hand_strength: Annotated[Number, within(0, 5)] = 1.0
    """A share of the planned force."""
    hand_delay: Annotated[Number, within(-10, 10, "seconds")] = 0.0
    """How late the hands are (s)."""
    hand_aim_deg: Annotated[Number, within(-90, 90, "degrees")] = 0.0
    """How far their force is off aim."""
    hand_aim_towards_deg: Annotated[Number, within(-360, 360, "degrees")] = 0.0
    """Which way: 0 is up, and 90 left."""
    hand_wobble: Share = 0.0
    """The share by which it swings, at 1 to 3 Hz."""
    hand_gap: Seconds = 0.0
    """For how long the hands let go (s)."""
    hand_gap_at: FromSeatOff = 0.0
    """When they do."""
    hand_gap_side: Side = "both"
    """Which hand."""
    hold_stiffness: Factor = 1.0
    """Scales the stiffness and damping of `wearer.hold`."""
    spasticity: Torque = 0.0
    """A constant torque that flexes the knee (N m)."""
    spasm: Torque = 0.0
    """A passing one (N m)."""
    spasm_at: FromSeatOff = 0.0
    """When it starts."""
    spasm_time: Seconds = 0.5
    """How long it lasts (s)."""
    spastic_side: Side = "both"
    """Which knee."""
    motor_strength: Annotated[Number, within(0, 2)] = 1.0
    """The share of the commanded torque that weak joints give."""
    weak_side: Side = "right"
    """Their leg."""
    weak_joints: tuple[Role, ...] = ()
    """Their roles. Empty means the whole leg."""
    push: Triple = (0.0, 0.0, 0.0)
    """A force at the hand point (N)."""
    push_at: FromSeatOff = 1.0
    """When it starts."""
    push_time: Seconds = 0.2
    """How long it lasts (s)."""
    noise: Factor = 0.0
    """At 1, white noise of 0.1 mm or mrad, 2 mm/s or mrad/s, 2 N and 0.2 N m."""
    foot_sensor_gain: Annotated[Number, within(0.5, 1.5)] = 1.0
    """Scales the measured wrenches."""
    foot_sensor_offset: Shift = 0.0
    """Moves their centres of pressure forwards (m)."""
    failed_sensor: Sensor | None = None
    """The one that fails, in a run on sensors."""
    sensor_failure: Literal["nan", "frozen", "wild"] = "nan"
    """What it then reads."""
    sensor_failure_at: FromSeatOff = 0.0
    """From when."""
    motor_lag: Annotated[Number, within(0, 0.5, "seconds")] = 0.0
    """A first-order lag (s)."""
    command_delay: Annotated[Number, within(0, 0.5, "seconds")] = 0.0
    """In seconds."""
    joint_friction: Annotated[Number, within(0, 1000)] = 0.0
    """Dry, at every joint (N m)."""
    seed: Annotated[Count, within(0, 2**32)] = 0
    """Of whatever is random."""
