"""The `[track]` section."""

from typing import Annotated

from pydantic import Field

from exo3d.base.settings import Count, Label, Number, Settings, within
from exo3d.planar.settings_parts import Architecture, Space


class TrackSettings(Settings):
    """Monte Carlo runs of both controllers. `weights` names LQR weights by movement; others take "baseline"."""

    movements: Annotated[tuple[Label, ...], Field(min_length=1, max_length=10)] = ("sts1", "sts2")
    weights: dict[Label, Label] = Field(default_factory=lambda: {"sts2": "baseline_sts2"})
    architecture: Architecture = "hips"
    space: Space = "com"
    box: Label = "small"
    samples: Annotated[Count, within(1, 2000)] = 200
    seed: Annotated[Count, within(0, 2**32)] = 0
    linearisation_effort: Annotated[Number, within(1e-4, 100)] = 0.01
    final_offset: Annotated[Number, within(0, 1, "metres")] = 0.005
    final_speed: Annotated[Number, within(0, 1, "metres a second")] = 0.01
    limit_slack: Annotated[Number, within(0, 1000, "N or N m")] = 0.5
