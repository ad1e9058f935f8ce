"""The `[reach]` section."""

from typing import Annotated

from exo3d.base.settings import Count, Label, within
from exo3d.planar.analysis.settings import LoopSettings


class ReachSettings(LoopSettings):
    """Bounds for the controller with the named `weights`, at evenly spaced `times`."""

    weights: Label = "baseline"
    times: Annotated[Count, within(2, 1001)] = 351
    falsification_rounds: Annotated[Count, within(0, 200)] = 5  # 0 skips falsification
    fresh_samples: Annotated[Count, within(1, 10_000)] = 500  # bodies that check the bounds
