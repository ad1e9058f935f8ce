"""The keys that the `[track]` and `[gain]` sections share."""

from typing import Annotated

from pydantic import Field

from exo3d.base.settings import Label, Settings
from exo3d.planar.model.settings import Architecture, Space


class MovementsSettings(Settings):
    """Movements under LQR, over a box of bodies. `weights` names LQR weights by movement; others take "baseline"."""

    movements: Annotated[tuple[Label, ...], Field(min_length=1, max_length=10)] = ("sts1", "sts2")
    weights: dict[Label, Label] = Field(default_factory=lambda: {"sts2": "baseline_sts2"})
    architecture: Architecture = "hips"
    space: Space = "com"
    box: Label = "small"
