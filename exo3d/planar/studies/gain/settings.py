"""The `[gain]` section."""

from typing import Annotated

from pydantic import Field

from exo3d.base.settings import NonNegative, Number, Share, within
from exo3d.planar.analysis.settings import MovementsSettings

_PRINTED_WEIGHT = (1, 1, 1, 10, 10, 10)


class GainSettings(MovementsSettings):
    """J_RP of each movement.

    Parameter errors are a signal of unit energy through a first-order low-pass filter of `bandwidth`, scaled by half
    the box's width. `output_weight` is on the knee angle (rad), the centre of mass's x and y (m), then their rates.
    J_RP is the gain at the end times `final_share`, plus that at `middle_time` times the rest.
    """

    bandwidth: Annotated[Number, within(0.01, 1000, "hertz")] = 50.0
    output_weight: Annotated[tuple[NonNegative, ...], Field(min_length=6, max_length=6)] = _PRINTED_WEIGHT
    middle_time: Annotated[Number, within(0.1, 20, "seconds")] = 2.0
    final_share: Share = 0.7
