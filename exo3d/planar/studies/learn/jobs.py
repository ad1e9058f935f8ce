"""The long parts of the `learn` study, as jobs that workers run and a store keeps."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.stored_jobs import RESULT_FILE, run_stored
from exo3d.planar.studies.learn.search import ABORTED, Score, Search, begin, carry_on
from exo3d.planar.studies.learn.settings import OUTPUTS
from exo3d.planar.studies.learn.training import Training, Trial
from exo3d.planar.studies.learn.wearers import tuning_bodies
from exo3d.planar.study import Context

_BATCH = 50


class Outcome(NamedTuple):
    """What one wearer's trials came to. Trials count from 1, and None means that the trial was aborted, or all were."""

    aborted: int
    last_cost: float | None
    best_cost: float | None
    best_trial: int | None

    @classmethod
    def of(cls, trials: Iterable[Trial]) -> "Outcome":
        costs = [trial.cost if trial.finished else None for trial in trials]
        finished = [(cost, number) for number, cost in enumerate(costs, 1) if cost is not None]
        best = min(finished) if finished else (None, None)
        return cls(len(costs) - len(finished), costs[-1], *best)


class Batch(NamedTuple):
    """Wearers with the same gains: other `bodies`, who start from the nominal one's last loads, or recall `draws`."""

    gains: list[Any]
    bodies: list[list[float]]
    draws: list[int]
    decay: float


def batches(gains: Matrix, bodies: Matrix, draws: int, decay: float) -> list[Batch]:
    """Jobs whose outcomes are those of `bodies`, then those of the recall draws."""
    listed, numbers = gains.tolist(), list(range(draws))
    return [
        *(Batch(listed, bodies[first : first + _BATCH].tolist(), [], decay) for first in range(0, len(bodies), _BATCH)),
        *(Batch(listed, [], numbers[first : first + _BATCH], decay) for first in range(0, draws, _BATCH)),
    ]


def train(settings: PlanarSettings, context: Context, jobs: Sequence[Batch]) -> list[Outcome]:
    """The outcomes of all `jobs`, in order."""
    return [Outcome(*row) for rows in _run(_train, settings, context, "training wearers", jobs) for row in rows]


def tune_gains(settings: PlanarSettings, context: Context) -> list[Search]:
    """The best search of each round. All searches of the next round go on from it, each with its own random draws."""
    tuning = settings.learn.tuning
    history: list[Search] = []
    best = None
    for number in range(tuning.rounds):
        stage = f"tuning, round {number + 1} of {tuning.rounds}"
        if history and history[-1].score.value < ABORTED:
            stage += f", cost {history[-1].score.cost:.3f}"
        jobs = [(number, index, best) for index in range(tuning.searches)]
        best = min(_run(_search, settings, context, stage, jobs), key=lambda found: _restored(found).score.value)
        history.append(_restored(best))
    return history


def _run(
    work: Callable[[str, Any], dict[str, str]],
    settings: PlanarSettings,
    context: Context,
    stage: str,
    jobs: Sequence[Any],
) -> list[Any]:
    # No job depends on how many there are, so a longer study reuses a shorter one's.
    counts: Any = {"wearers": True, "recall_draws": True, "tune": True, "tuning": {"rounds", "searches"}}
    shared = settings.model_dump_json(exclude={"learn": counts})
    return run_stored(work, shared, jobs, context, stage, f"A job failed while {stage}")


@lru_cache(maxsize=1)
def _prepared(shared: str) -> Training:
    return Training(PlanarSettings.model_validate_json(shared))


def _train(shared: str, job: Batch) -> dict[str, str]:
    training, gains = _prepared(shared), np.array(job.gains)
    learned = list(training.trials(gains))[-1].inputs[:, 1:]
    runs = [training.trials(gains, np.array(body), learned) for body in job.bodies]
    runs += [training.trials(gains, recall=training.flawed_recall(job.decay, draw)) for draw in job.draws]
    return {RESULT_FILE: json.dumps([Outcome.of(trials) for trials in runs])}


def _search(shared: str, job: tuple[int, int, list[Any] | None]) -> dict[str, str]:
    training, (number, index, earlier) = _prepared(shared), job
    tuning = training.section.tuning
    random = np.random.default_rng([tuning.seed, number, index])
    bodies = tuning_bodies(PlanarSettings.model_validate_json(shared))
    if earlier is None:
        found = begin(training, bodies, OUTPUTS[tuning.structure], tuning.evaluations, random)
    else:
        found = carry_on(training, bodies, _restored(earlier), tuning.evaluations, random)
    return {RESULT_FILE: json.dumps([np.asarray(part).tolist() for part in found])}


def _restored(stored: list[Any]) -> Search:
    gains, score, mean, factor = stored
    return Search(np.array(gains), Score(*score), np.array(mean), np.array(factor))
