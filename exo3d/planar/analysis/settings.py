"""The keys that several studies' sections share."""

from typing import Annotated

from pydantic import Field

from exo3d.base.settings import Count, Label, Settings, within
from exo3d.planar.model.settings import Architecture, Space

# The published limits, which suit sts1 with the architecture "hips". Angles and rates are ankle, knee, hip.
ANGLE_LIMITS_DEG = ((80, 120), (-120, 0), (0, 130))
RATE_LIMITS_DEG = ((-20, 10), (-5, 60), (-70, 20))
INPUT_LIMITS = ((-200, 200), (-175, 50), (-40, 40), (0, 650))  # tau_h and tau_s (N m), f_x and f_y (N)


class SampledSettings(Settings):
    """One reference, and the seed of the bodies that follow it."""

    movement: Label = "sts1"
    architecture: Architecture = "hips"
    space: Space = "com"
    seed: Annotated[Count, within(0, 2**32)] = 0


class LoopSettings(SampledSettings):
    """A movement under uncertainty. J_P is scaled so that the `baseline` weights score 6."""

    box: Label = "thesis"
    baseline: Label = "baseline"
    samples: Annotated[Count, within(2, 10_000)] = 500


class MovementsSettings(Settings):
    """Movements under LQR, over a box of bodies. `weights` names LQR weights by movement; others take "baseline"."""

    movements: Annotated[tuple[Label, ...], Field(min_length=1, max_length=10)] = ("sts1", "sts2")
    weights: dict[Label, Label] = Field(default_factory=lambda: {"sts2": "baseline_sts2"})
    architecture: Architecture = "hips"
    space: Space = "com"
    box: Label = "small"
