from math import inf

import numpy as np
import pytest

from exo3d.base.errors import InputError
from exo3d.parallel.cluster import Cluster
from exo3d.planar.analysis.reachability import Interval
from exo3d.planar.analysis.uncertain_loop import Draw, UncertainLoop, j_p
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.settings import Weights
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.tune.jobs import Scorer
from exo3d.planar.studies.tune.search import local_search
from exo3d.planar.studies.tune.study import tune
from exo3d.planar.study import Context

SMALL = {
    "tune.candidates": 20,
    "tune.screening_samples": 4,
    "tune.samples": 15,
    "tune.rescored": 2,
    "tune.searches": 1,
    "tune.search_steps": 30,
}


def test_local_search_finds_a_known_minimum_beside_a_region_that_diverges():
    def cost(point):
        return inf if point[0] > 12 else float(np.sum(np.log(point / [10, 1e-4]) ** 2))

    box = Interval(np.full(2, 1e-3), np.full(2, 100.0))
    best, _ = local_search(cost, np.ones(2), box, 200, np.random.default_rng(0))
    np.testing.assert_allclose(best, [10, 1e-3], rtol=0.05)


@pytest.mark.long
def test_tuning_beats_the_published_winner_on_fresh_samples_and_resumes(tmp_path, monkeypatch):
    settings, context = load_planar(None, SMALL), Context(cluster=Cluster(1), store=tmp_path)
    study = tune(settings, context)
    assert study.summary["beats_rival"]
    loop = UncertainLoop(settings, settings.tune.model_copy(update={"seed": 99}))
    samples = loop.samples(Draw.FRESH, 50)
    chosen, star, baseline = (
        loop.terms(weights, samples)
        for weights in (Weights(**study.summary["weights"]), settings.weights["star"], settings.weights["baseline"])
    )
    assert j_p(chosen, baseline) < j_p(star, baseline)

    monkeypatch.setattr("exo3d.parallel.dispatch.dispatch", lambda *_: pytest.fail("a stored job ran again"))
    assert tune(settings, context).summary == study.summary


def test_j_rp_ranks_candidates_and_those_that_diverge_cost_infinity():
    settings = load_planar(None, {"tune.metric": "j_rp"})
    scorer, baseline = Scorer(settings), settings.weights["baseline"].vector
    assert scorer.cost(Draw.SCREENING, baseline) == pytest.approx(0.3147, rel=0.01)
    assert scorer.cost(Draw.SCREENING, np.where(baseline < 1, 1e-11, baseline)) == inf


def test_a_pool_that_all_diverges_is_reported():
    settings = load_planar(None, {**SMALL, "tune.candidates": 2, "tune.ceilings": [1e9, 1e-6, 1]})
    assert "Every candidate diverges" in tune(settings, Context(cluster=Cluster(1))).failures[0]


def test_a_rival_for_another_architecture_is_refused():
    with pytest.raises(InputError, match=r"tune\.rival"):
        tune(load_planar(None, {"tune.architecture": "full"}), Context())


def test_the_search_does_not_stiffen_the_loop_past_the_limit():
    settings = load_planar(None, {"tune.metric": "j_rp", "tune.search_steps": 8, "tune.fastest_pole": 1})
    scorer, start = Scorer(settings), settings.weights["baseline"]
    end = Weights.from_vector(scorer.search(start.vector, 0))
    before, after = (design_lqr(scorer.loop.reference, weights).fastest_pole for weights in (start, end))
    assert after <= before
