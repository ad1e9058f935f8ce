"""The `tune` study: LQR weights from a Latin hypercube pool, refined by local search.

The table `pool` has every candidate and its screening score. One too stiff to simulate is marked as diverged.
"""

from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Array
from exo3d.base.errors import InputError, NoMotionError
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.analysis.uncertain_loop import Draw
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.tune.jobs import Scored, Scorer, refine, score
from exo3d.planar.studies.tune.results import tuned_study
from exo3d.planar.study import Context, Study

_BATCH = 10


class Pool(NamedTuple):
    screened: Scored
    rescored: Scored


def search_pool(settings: PlanarSettings, context: Context, scorer: Scorer) -> Pool:
    """Screen every candidate on a few samples, and rescore the best on the full set."""
    section = settings.tune
    scorer.metric(Draw.SCREENING)  # finds bad input, and builds the kernels once for all workers
    candidates = latin_hypercube(*scorer.ranges, section.pool_size, scorer.loop.random(Draw.POOL))
    screened = score(settings, context, "screening", candidates, Draw.SCREENING, _BATCH)
    if not np.isfinite(screened.costs).any():
        raise NoMotionError("Every candidate diverges or is too stiff to simulate. Change tune.ceilings or the box.")
    if section.metric != "j_p":  # nothing is sampled, so the first score is final
        return Pool(screened, screened)
    return Pool(screened, score(settings, context, "rescoring", screened.best(section.rescored), Draw.BOUNDS))


def tune(settings: PlanarSettings, context: Context) -> Study:
    """Choose weights, and only then score them and the rival on fresh samples."""
    section = settings.tune
    try:
        context.progress("preparing the kernels")
        scorer = Scorer(settings)
        rival = _rival(settings, scorer)
        pool = search_pool(settings, context, scorer)
        refined = refine(settings, context, pool.rescored.best(section.searches))
        finalists = Scored(*(np.concatenate(parts) for parts in zip(pool.rescored, refined, strict=True)))
        if not np.isfinite(pool.rescored.costs).any():
            raise NoMotionError("Every rescored candidate diverges. Raise tune.screening_samples or tune.rescored.")
        compared = np.vstack([finalists.best(1), pool.rescored.best(1), rival])
        final = score(settings, context, "comparison", compared, Draw.FRESH)
        return tuned_study(settings, scorer.loop, pool.screened, final)
    except NoMotionError as error:
        return Study("tune", settings, "No weights were chosen.", {"weights": None}, failures=[str(error)])


def _rival(settings: PlanarSettings, scorer: Scorer) -> Array:
    name = settings.tune.rival_name
    vector = np.asarray(settings.lqr_weights(name).vector, dtype=float)
    if len(vector) != len(scorer.ranges.low):
        inputs = ", ".join(scorer.loop.reference.chain.input_names)
        raise InputError(f"weights.{name}.r needs one entry for each of {inputs}. Set tune.rival to weights that fit.")
    return vector
