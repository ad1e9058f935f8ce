"""The `[gain]` section."""

from typing import Annotated

from pydantic import Field

from exo3d.base.settings import Label, NonNegative, Number, Settings, Share, within
from exo3d.planar.settings_parts import Architecture, Space

_PRINTED_WEIGHT = (1, 1, 1, 10, 10, 10)


class GainSettings(Settings):
    """J_RP of each movement. `weights` names LQR weights by movement; others take "baseline"."""

    movements: Annotated[tuple[Label, ...], Field(min_length=1, max_length=10)] = ("sts1", "sts2")
    weights: dict[Label, Label] = Field(default_factory=lambda: {"sts2": "baseline_sts2"})
    architecture: Architecture = "hips"
    space: Space = "com"
    box: Label = "small"
    bandwidth: Annotated[Number, within(0.01, 1000, "hertz")] = 50.0
    output_weight: Annotated[tuple[NonNegative, ...], Field(min_length=6, max_length=6)] = _PRINTED_WEIGHT
    middle_time: Annotated[Number, within(0.1, 20, "seconds")] = 2.0
    final_share: Share = 0.7
