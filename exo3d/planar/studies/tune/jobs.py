"""Scoring and refining LQR weights in jobs that workers run and a store keeps."""

import json
from collections.abc import Callable, Sequence
from functools import lru_cache
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Array
from exo3d.base.errors import NoMotionError
from exo3d.planar.analysis.gain import GainMetric
from exo3d.planar.analysis.reachability import Interval
from exo3d.planar.analysis.uncertain_loop import Draw, UncertainLoop, j_p
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.settings import Weights
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.stored_jobs import RESULT_FILE, run_stored
from exo3d.planar.studies.tune.search import local_search
from exo3d.planar.study import Context

_FLOOR = 1e-4  # of the ceiling: a weight of zero gives no controller


class Scorer:
    """The metric of `[tune]` for weight vectors (q, r, s), which lie in `ranges`."""

    def __init__(self, settings: PlanarSettings) -> None:
        self._settings, section = settings, settings.tune
        self.loop = UncertainLoop(settings, section)
        ceilings = np.repeat(np.array(section.pool_ceilings, float), [6, len(self.loop.reference.chain.input_names), 6])
        self.ranges = Interval(_FLOOR * ceilings, ceilings)
        self._metrics: dict[Draw, Callable[[Weights], float]] = {}

    def metric(self, draw: Draw) -> Callable[[Weights], float]:
        """J_P on the samples of `draw`, scaled by the baseline on those same samples, or J_RP, which needs none."""
        if draw not in self._metrics:
            settings, section, loop = self._settings, self._settings.tune, self.loop
            if section.metric == "j_p":
                samples = loop.samples(draw, section.screening_samples if draw is Draw.SCREENING else section.samples)
                baseline = loop.terms(settings.lqr_weights(section.baseline), samples)
                j_p(baseline, baseline)  # refuses a box without volume
                self._metrics[draw] = lambda weights: j_p(loop.terms(weights, samples), baseline)
            else:
                gain = GainMetric(settings, loop.reference)
                self._metrics[draw] = lambda weights: getattr(gain(weights), section.metric)
        return self._metrics[draw]

    def cost(self, draw: Draw, vector: Array) -> float:
        """Infinite for a candidate that diverges or is too stiff to simulate."""
        metric = self.metric(draw)
        try:
            value = metric(Weights.from_vector(vector))
        except NoMotionError:
            return inf
        return value if isfinite(value) else inf

    def search(self, start: Array, index: int) -> Array:
        """Where a local search on the screening samples ends.

        The metrics reward ever higher gains, so no move may pass `fastest_pole`, or the start's if that is faster.
        """
        section = self._settings.tune
        limit = max(section.fastest_pole, self._pole(start))

        def cost(vector: Array) -> float:
            return self.cost(Draw.SCREENING, vector) if self._pole(vector) <= limit else inf

        return local_search(cost, start, self.ranges, section.search_steps, self.loop.random(Draw.SEARCH, index))[0]

    def _pole(self, vector: Array) -> float:
        reference = self.loop.reference
        try:
            return design_lqr(reference, Weights.from_vector(vector), reference.duration).fastest_pole
        except NoMotionError:
            return inf


class Scored(NamedTuple):
    """Weight vectors (n, weights) and their costs (n,)."""

    vectors: Array
    costs: Array

    def best(self, count: int) -> Array:
        """Up to `count` vectors that did not diverge, the best first."""
        order = np.argsort(self.costs, kind="stable")[:count]
        return self.vectors[order[np.isfinite(self.costs[order])]]


class _Job(NamedTuple):
    vectors: list[list[float]]
    draw: Draw
    search: int | None


def score(settings: PlanarSettings, context: Context, stage: str, vectors: Array, draw: Draw, batch: int = 1) -> Scored:
    """The costs of `vectors`, `batch` to a job."""
    jobs = [_Job(vectors[first : first + batch].tolist(), draw, None) for first in range(0, len(vectors), batch)]
    return _run(settings, context, stage, jobs, vectors.shape[1])


def refine(settings: PlanarSettings, context: Context, starts: Array) -> Scored:
    """Search from each start on the screening samples, and score where it ends on the full set."""
    jobs = [_Job([start.tolist()], Draw.BOUNDS, index) for index, start in enumerate(starts)]
    return _run(settings, context, "local search", jobs, starts.shape[1])


def _run(settings: PlanarSettings, context: Context, stage: str, jobs: Sequence[_Job], width: int) -> Scored:
    done = run_stored(_work, settings.model_dump_json(), jobs, context, stage, f"A job of the {stage} failed")
    rows = [row for batch in done for row in batch]
    vectors = np.array([vector for vector, _ in rows]).reshape(-1, width)
    return Scored(vectors, np.array([inf if cost is None else cost for _, cost in rows]))


@lru_cache(maxsize=1)
def _prepared(shared: str) -> Scorer:
    """A worker keeps its reference and baselines from job to job."""
    return Scorer(PlanarSettings.model_validate_json(shared))


def _work(shared: str, job: _Job) -> dict[str, str]:
    scorer = _prepared(shared)
    vectors = np.array(job.vectors)
    if job.search is not None:
        vectors[0] = scorer.search(vectors[0], job.search)
    costs = [scorer.cost(job.draw, vector) for vector in vectors]
    rows = [(vector.tolist(), cost if isfinite(cost) else None) for vector, cost in zip(vectors, costs, strict=True)]
    return {RESULT_FILE: json.dumps(rows)}
