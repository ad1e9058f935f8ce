"""The `[learn]` section."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from exo3d.base.settings import ORDERED, Count, Label, Number, Settings, Share, within
from exo3d.planar.analysis.settings import ANGLE_LIMITS_DEG, INPUT_LIMITS, RATE_LIMITS_DEG

Structure: TypeAlias = Literal["3x6", "3x9"]
OUTPUTS = {"3x6": 6, "3x9": 9}
Bounded: TypeAlias = Annotated[Number, within(-1e6, 1e6)]
Limits: TypeAlias = Annotated[tuple[Bounded, Bounded], ORDERED]
GainRow: TypeAlias = Annotated[tuple[Bounded, ...], Field(min_length=6, max_length=9)]


class Learner(Settings):
    """The gains K and L of one structure, and the flawed recall and the bodies that they are tested with.

    With `length_margin` (m), link lengths stay that close to the body's, whatever the box says.
    """

    feedback: tuple[GainRow, GainRow, GainRow]  # K, on the present errors
    feedforward: tuple[GainRow, GainRow, GainRow]  # L, on the last trial's
    recall_decay: Share  # what is left of the flaws in recall after each trial
    box: Label
    length_margin: Annotated[Number, within(0, 0.009, "metres")] | None = None


class TuningSettings(Settings):
    """The search for gains. Each of `searches` makes about `evaluations` trainings in each of `rounds`.

    The gains are fitted to the nominal wearer and to `wearers` others. `seed` draws those and the search's moves.
    """

    structure: Structure = "3x6"
    searches: Annotated[Count, within(1, 256)] = 2
    rounds: Annotated[Count, within(1, 200)] = 3
    evaluations: Annotated[Count, within(20, 20_000)] = 800
    wearers: Annotated[Count, within(1, 1000)] = 60
    seed: Annotated[Count, within(0, 2**32)] = 1


class LearnSettings(Settings):
    """Trials of a wearer who learns the shoulder loads. The published `learners` are in the published case."""

    movement: Label = "sts1"
    weights: Label = "star"
    learners: dict[Structure, Learner] = Field(default_factory=dict)
    trials: Annotated[Count, within(1, 200)] = 30
    # The wearer holds the loads for a step; costs compare only at the same step.
    step: Annotated[Number, within(0.001, 0.01, "seconds")] = 0.004
    rate_weight: Share = 1e-4  # of the loads' rate in the cost
    input_limits: tuple[Limits, Limits, Limits, Limits] = INPUT_LIMITS  # where tau_h, tau_s, f_x and f_y saturate
    angle_limits_deg: tuple[Limits, Limits, Limits] = ANGLE_LIMITS_DEG  # these and the rate limits abort a trial
    rate_limits_deg: tuple[Limits, Limits, Limits] = RATE_LIMITS_DEG
    recall_error: Share = 0.05  # the largest flaw in an entry of the recall matrix
    recall_draws: Annotated[Count, within(1, 2000)] = 100
    wearers: Annotated[Count, within(1, 10_000)] = 500
    required_share: Share = 0.95  # of the sampled wearers, how many must finish some trial
    seed: Annotated[Count, within(0, 2**32)] = 0
    tune: bool = False  # also search for gains from scratch, and test them as "tuned"
    tuning: TuningSettings = TuningSettings()
