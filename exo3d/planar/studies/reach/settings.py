"""The `[reach]` section."""

from typing import Annotated

from exo3d.base.settings import Count, Label, Settings, within
from exo3d.planar.model.settings import Architecture, Space


class LoopSettings(Settings):
    """A movement under uncertainty. J_P is scaled so that the `baseline` weights score 6."""

    movement: Label = "sts1"
    architecture: Architecture = "hips"
    space: Space = "com"
    box: Label = "thesis"
    baseline: Label = "baseline"
    samples: Annotated[Count, within(2, 10_000)] = 500
    seed: Annotated[Count, within(0, 2**32)] = 0


class ReachSettings(LoopSettings):
    """Bounds for the controller with the named `weights`, at evenly spaced `times`."""

    weights: Label = "baseline"
    times: Annotated[Count, within(2, 1001)] = 351
    falsification_rounds: Annotated[Count, within(0, 200)] = 5
    fresh_samples: Annotated[Count, within(1, 10_000)] = 500
