"""A controller's settings, as its TOML file gives them."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from exo3d.base.documents import read_extending, validated
from exo3d.base.settings import Count, Label, NonNegative, Number, Settings, Share, within

DEFAULT_CONTROLLER = "robust"

Gain = Annotated[Number, within(0.01, 1e5)]


class Gains(Settings):
    """The output dynamics of eq. 18."""

    stiffness: Gain = 400.0
    """In 1/s²."""
    damping: Gain = 40.0
    """In 1/s."""
    integral: NonNegative = 1000.0
    """On the knees, when stopping (1/s³)."""


class QpLimits(Settings):
    """What the QP keeps to, besides the hardware's torques."""

    contacts: Literal["each_foot", "zmp", "none"] = "each_foot"
    """Keep to the centre of pressure of `each_foot`, the overall `zmp`, or `none`."""
    cop_margin: Annotated[Number, within(0, 0.1, "metres")] = 0.005
    """Inside the sole (m)."""
    friction_share: Annotated[Number, within(0.01, 1)] = 0.85
    """Of the problem's friction."""
    min_foot_load_share: Annotated[Number, within(0, 0.5)] = 0.03
    """Of the total weight."""
    joints: Literal["always", "stopping", "never"] = "always"
    """When joints brake before their limits."""
    joint_margin_deg: Annotated[Number, within(0, 30, "degrees")] = 0.3
    """How far before."""


class QpSettings(Settings):
    """What the QP minimises, and how long it may try."""

    cost: Literal["loads", "torques"] = "loads"
    """Stay near the planned `loads` and let tracking yield, or near the planned `torques` and let the assumed hand
    force yield."""
    solver: Literal["osqp", "active_set"] = "osqp"
    """`active_set` is exact, and converges in mishaps where `osqp` does not."""
    hand_weight: Annotated[Number, within(1e-3, 1e9)] = 1e5
    """The paper's alpha."""
    max_iterations: Annotated[Count, within(1, 100_000)] = 400
    """In one step."""
    retry: bool = True
    """Run OSQP again from an unfinished answer."""


class Guards(Settings):
    """When the control domains end (Appendix D)."""

    seat_load_share: Share = 0.25
    """Sitting can end once the seat carries no more of the weight."""
    stopping_phase: Annotated[Number, within(0.5, 1)] = 0.95
    """Stopping begins at this share of the last profile."""


class Observer(Settings):
    """The momentum observer."""

    bandwidth: Annotated[Number, within(0.1, 500)] = 30.0
    """In rad/s."""
    compensate: bool = True
    """Cancel unexplained forces. Otherwise it only estimates a missing seat force."""


class SeatOff(Settings):
    """Giving up before seat-off, if the feet could not carry the rise."""

    decide: bool = True
    """Whether it may."""
    window: Annotated[Number, within(0.05, 5, "seconds")] = 0.3
    """From how long before seat-off (s)."""
    margin: Annotated[Number, within(-0.1, 0.1, "metres")] = 0.004
    """The least that the predicted centre of pressure must lie inside the sole (m)."""


class PaceSettings(Settings):
    """Keeping to the wearer's timing and strength."""

    follow: bool = False
    """Whether it does."""
    patience: Annotated[Number, within(0, 10, "seconds")] = 1.5
    """How long it waits (s)."""
    lean: Annotated[Number, within(0, 0.2, "metres")] = 0.04
    """How far it leans for a weak push (m)."""


class WayBack(Settings):
    """Sitting back when a rise is lost."""

    sit_back: bool = False
    """Whether it may."""
    margin: Annotated[Number, within(-0.2, 0.1, "metres")] = -0.025
    """Under what heel margin (m)."""
    wait: Annotated[Number, within(0, 1, "seconds")] = 0.02
    """After how long (s)."""


class ControllerSettings(Settings):
    """Every setting of a controller."""

    name: Label
    """The file's name, unless given."""
    description: str = ""
    """What it is."""
    law: Literal["model", "servo"] = "model"
    """`model`, or `servo`, which uses only `period`."""
    period: Annotated[Number, within(0.0002, 0.02, "seconds")] = 0.001
    """Between steps (s)."""
    outputs: Literal["designed", "literature-1", "literature-2"] = "designed"
    """What it tracks."""
    gains: Gains = Field(default_factory=Gains)
    """How output errors decay."""
    limits: QpLimits = Field(default_factory=QpLimits)
    """What the QP keeps to, besides the motors' torques."""
    qp: QpSettings = Field(default_factory=QpSettings)
    """What it minimises, and how."""
    guards: Guards = Field(default_factory=Guards)
    """When states end."""
    observer: Observer = Field(default_factory=Observer)
    """The momentum observer."""
    seat_off: SeatOff = Field(default_factory=SeatOff)
    """Staying seated if the feet could not carry the rise."""
    pace: PaceSettings = Field(default_factory=PaceSettings)
    """Keeping to the wearer's timing and strength."""
    way_back: WayBack = Field(default_factory=WayBack)
    """Sitting back when a rise is lost."""


def load_controller_settings(name: str | Path | ControllerSettings) -> ControllerSettings:
    """Read a bundled controller or a TOML file. A controller is named after its file."""
    if isinstance(name, ControllerSettings):
        return name
    table, path = read_extending(name, "controllers", "controller")
    return validated(ControllerSettings, {"name": path.stem, **table}, path)
