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
    """Every way in which the world can differ from the plan. docs/suites.md explains each key.

    Times count from the planned seat-off, so that one suite suits every motion.
    """

    mass: Annotated[Number, within(0, 250, "kilograms")] | None = None
    mass_change: Annotated[Number, within(-100, 100, "kilograms")] = 0.0
    height: BodyHeight | None = None
    chair: Annotated[Number, within(0.05, 1.5, "metres")] | None = None
    chair_change: Shift = 0.0
    sit_forward: Shift = 0.0
    trunk_lean_deg: Annotated[Number, within(-30, 30, "degrees")] = 0.0
    chair_friction: Friction | None = None
    floor_friction: Friction | None = None
    hand_strength: Annotated[Number, within(0, 5)] = 1.0
    hand_delay: Annotated[Number, within(-10, 10, "seconds")] = 0.0
    hand_aim_deg: Annotated[Number, within(-90, 90, "degrees")] = 0.0
    hand_aim_towards_deg: Annotated[Number, within(-360, 360, "degrees")] = 0.0
    hand_wobble: Share = 0.0
    hand_gap: Seconds = 0.0
    hand_gap_at: FromSeatOff = 0.0
    hand_gap_side: Side = "both"
    hold_stiffness: Factor = 1.0
    spasticity: Torque = 0.0
    spasm: Torque = 0.0
    spasm_at: FromSeatOff = 0.0
    spasm_time: Seconds = 0.5
    spastic_side: Side = "both"
    motor_strength: Annotated[Number, within(0, 2)] = 1.0
    weak_side: Side = "right"
    weak_joints: tuple[Role, ...] = ()  # none means the whole leg
    push: Triple = (0.0, 0.0, 0.0)
    push_at: FromSeatOff = 1.0
    push_time: Seconds = 0.2
    noise: Factor = 0.0
    foot_sensor_gain: Annotated[Number, within(0.5, 1.5)] = 1.0
    foot_sensor_offset: Shift = 0.0
    failed_sensor: Sensor | None = None
    sensor_failure: Literal["nan", "frozen", "wild"] = "nan"
    sensor_failure_at: FromSeatOff = 0.0
    motor_lag: Annotated[Number, within(0, 0.5, "seconds")] = 0.0
    command_delay: Annotated[Number, within(0, 0.5, "seconds")] = 0.0
    joint_friction: Annotated[Number, within(0, 1000)] = 0.0
    seed: Annotated[Count, within(0, 2**32)] = 0
