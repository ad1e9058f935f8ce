"""A controller's settings, as its TOML file gives them."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from exo3d.base.documents import read_extending, validated
from exo3d.base.settings import Count, Label, NonNegative, Number, Settings, Share, within

DEFAULT_CONTROLLER = "robust"

Gain = Annotated[Number, within(0.01, 1e5)]


class Gains(Settings):
    """The output dynamics of eq. 18, in 1/s2 and 1/s. `integral` (1/s3) acts on the mean knee angle when stopping."""

    stiffness: Gain = 400.0
    damping: Gain = 40.0
    integral: NonNegative = 1000.0


class QpLimits(Settings):
    """What the QP keeps to, besides the hardware's torques."""

    contacts: Literal["each_foot", "zmp", "none"] = "each_foot"
    cop_margin: Annotated[Number, within(0, 0.1, "metres")] = 0.005
    friction_share: Annotated[Number, within(0.01, 1)] = 0.85
    min_foot_load_share: Annotated[Number, within(0, 0.5)] = 0.03
    joints: Literal["always", "stopping", "never"] = "always"
    joint_margin_deg: Annotated[Number, within(0, 30, "degrees")] = 0.3


class QpSettings(Settings):
    """What the QP minimises, and how long it may try. `hand_weight` is the paper's alpha."""

    cost: Literal["loads", "torques"] = "loads"
    solver: Literal["osqp", "active_set"] = "osqp"
    hand_weight: Annotated[Number, within(1e-3, 1e9)] = 1e5
    max_iterations: Annotated[Count, within(1, 100_000)] = 400
    retry: bool = True


class Guards(Settings):
    """When the control domains end (Appendix D)."""

    seat_load_share: Share = 0.25
    stopping_phase: Annotated[Number, within(0.5, 1)] = 0.95


class Observer(Settings):
    """The momentum observer. `bandwidth` is in rad/s. Without `compensate` it only estimates a missing seat force."""

    bandwidth: Annotated[Number, within(0.1, 500)] = 30.0
    compensate: bool = True


class SeatOff(Settings):
    """In the last `window` (s) before seat-off, give up if the predicted centre of pressure lacks its `margin` (m)."""

    decide: bool = True
    window: Annotated[Number, within(0.05, 5, "seconds")] = 0.3
    margin: Annotated[Number, within(-0.1, 0.1, "metres")] = 0.004


class PaceSettings(Settings):
    """Whether to `follow` the wearer's timing, for up to `patience` (s), and how far (m) to `lean` for a weak push."""

    follow: bool = False
    patience: Annotated[Number, within(0, 10, "seconds")] = 1.5
    lean: Annotated[Number, within(0, 0.2, "metres")] = 0.04


class WayBack(Settings):
    """Whether to `sit_back` once the heel margin has been under `margin` (m) for `wait` (s)."""

    sit_back: bool = False
    margin: Annotated[Number, within(-0.2, 0.1, "metres")] = -0.025
    wait: Annotated[Number, within(0, 1, "seconds")] = 0.02


class ControllerSettings(Settings):
    """Every setting of a controller. docs/controllers.md explains each key."""

    name: Label
    description: str = ""
    law: Literal["model", "servo"] = "model"
    period: Annotated[Number, within(0.0002, 0.02, "seconds")] = 0.001
    outputs: Literal["designed", "literature-1", "literature-2"] = "designed"
    gains: Gains = Field(default_factory=Gains)
    limits: QpLimits = Field(default_factory=QpLimits)
    qp: QpSettings = Field(default_factory=QpSettings)
    guards: Guards = Field(default_factory=Guards)
    observer: Observer = Field(default_factory=Observer)
    seat_off: SeatOff = Field(default_factory=SeatOff)
    pace: PaceSettings = Field(default_factory=PaceSettings)
    way_back: WayBack = Field(default_factory=WayBack)


def load_controller_settings(name: str | Path | ControllerSettings) -> ControllerSettings:
    """Read a bundled controller or a TOML file. A controller is named after its file."""
    if isinstance(name, ControllerSettings):
        return name
    table, path = read_extending(name, "controllers", "controller")
    return validated(ControllerSettings, {"name": path.stem, **table}, path)
