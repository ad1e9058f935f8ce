"""The `[tune]` section."""

from typing import Annotated, Literal, TypeAlias

from exo3d.base.settings import Count, Label, Number, within
from exo3d.planar.analysis.settings import LoopSettings

Ceiling: TypeAlias = Annotated[Number, within(1e-6, 1e9)]


class TuneSettings(LoopSettings):
    """A pool of weights below `ceilings` (q, r, s), then `searches` from the best, compared with the `rival` weights.

    `candidates`, `ceilings` and `rival` default to those published for the metric.
    """

    metric: Literal["j_p", "j_rp", "j_rp_identity"] = "j_p"  # J_RP takes its box, filter and times from [gain]
    candidates: Annotated[Count, within(1, 20_000)] | None = None
    ceilings: tuple[Ceiling, Ceiling, Ceiling] | None = None  # the least weight is 1/10,000 of each
    rival: Label | None = None
    screening_samples: Annotated[Count, within(2, 1000)] = 25  # bodies for screening and searching
    rescored: Annotated[Count, within(1, 200)] = 6  # the best candidates, scored again on all samples
    searches: Annotated[Count, within(0, 200)] = 2
    search_steps: Annotated[Count, within(1, 5000)] = 80
    # In 1/s; the metrics reward high gains, so a search stays below this or its start's.
    fastest_pole: Annotated[Number, within(1, 1e5)] = 900

    @property
    def pool_size(self) -> int:
        return self.candidates or (300 if self.metric == "j_p" else 1350)

    @property
    def pool_ceilings(self) -> tuple[float, float, float]:
        return self.ceilings or ((100, 0.01, 100) if self.metric == "j_p" else (1e4, 1, 1e4))

    @property
    def rival_name(self) -> str:
        return self.rival or (
            "star" if self.metric == "j_p" else "baseline_sts2" if self.movement == "sts2" else "baseline"
        )
