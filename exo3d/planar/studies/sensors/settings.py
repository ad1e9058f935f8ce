"""The `[sensors]` section."""

from typing import Annotated

from pydantic import Field

from exo3d.base.settings import Count, Label, Number, Range, Settings, within
from exo3d.planar.model.settings import Architecture, InputName, Space

_PUBLISHED_LIMITS = {"tau_h": (-200, 200), "tau_s": (-175, 50), "f_x": (-40, 40), "f_y": (0, 650)}


class SensorsSettings(Settings):
    """LQG with each set of encoders. The default limits are the published ones, which suit `sts1` with `hips`."""

    movement: Label = "sts1"
    architecture: Architecture = "hips"
    space: Space = "com"
    weights: Label = "star"
    boxes: Annotated[tuple[Label, ...], Field(min_length=1, max_length=5)] = ("thesis", "one_percent")
    samples: Annotated[Count, within(1, 5000)] = 500
    seed: Annotated[Count, within(0, 2**32)] = 0
    accuracy_deg: Annotated[Number, within(1e-4, 10, "degrees")] = 0.02
    noise_hold: Annotated[Number, within(1e-4, 0.1, "seconds")] = 0.002
    angle_limits_deg: tuple[Range, Range, Range] = ((80, 120), (-120, 0), (0, 130))
    rate_limits_deg: tuple[Range, Range, Range] = ((-20, 10), (-5, 60), (-70, 20))
    input_limits: dict[InputName, Range] = Field(default_factory=dict)
    pull_slack: Annotated[Number, within(0, 1000, "newtons")] = 0.5
    unchecked_end: Annotated[Number, within(0, 0.1, "seconds")] = 0.01

    @property
    def load_limits(self) -> dict[str, tuple[float, float]]:
        """`input_limits` laid over the published ones."""
        return {**_PUBLISHED_LIMITS, **{str(name): limit for name, limit in self.input_limits.items()}}
