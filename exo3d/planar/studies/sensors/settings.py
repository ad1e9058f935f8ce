"""The `[sensors]` section."""

from typing import Annotated

from pydantic import Field

from exo3d.base.settings import Count, Label, Number, Range, within
from exo3d.planar.analysis.settings import ANGLE_LIMITS_DEG, INPUT_LIMITS, RATE_LIMITS_DEG, SampledSettings
from exo3d.planar.model.settings import InputName


class SensorsSettings(SampledSettings):
    """LQG with each set of encoders. The default limits are the published ones, which suit `sts1` with `hips`.

    `accuracy_deg` is three standard deviations of an encoder's error, and each error lasts `noise_hold`, for which no
    value was published. The filter's process noise has a third of the box's largest distance from the body as its
    standard deviation. `f_y` may fall `pull_slack` below its limit, on which the plan ends. Loads in the last
    `unchecked_end`, where the gain soars, are reported but not judged.
    """

    weights: Label = "star"
    boxes: Annotated[tuple[Label, ...], Field(min_length=1, max_length=5)] = ("thesis", "one_percent")
    samples: Annotated[Count, within(1, 5000)] = 500
    accuracy_deg: Annotated[Number, within(1e-4, 10, "degrees")] = 0.02
    noise_hold: Annotated[Number, within(1e-4, 0.1, "seconds")] = 0.002
    angle_limits_deg: tuple[Range, Range, Range] = ANGLE_LIMITS_DEG
    rate_limits_deg: tuple[Range, Range, Range] = RATE_LIMITS_DEG
    input_limits: dict[InputName, Range] = Field(default_factory=dict)
    pull_slack: Annotated[Number, within(0, 1000, "newtons")] = 0.5
    unchecked_end: Annotated[Number, within(0, 0.1, "seconds")] = 0.01

    @property
    def load_limits(self) -> dict[str, tuple[float, float]]:
        """`input_limits` laid over the published ones."""
        published = dict(zip(("tau_h", "tau_s", "f_x", "f_y"), INPUT_LIMITS, strict=True))
        return {**published, **{str(name): limit for name, limit in self.input_limits.items()}}
