"""The planar studies' three long jobs. Kernels are built beforehand, as they are after a first run."""

import time
from collections.abc import Iterator

from benchmarks.measuring import figure
from exo3d.parallel.cluster import Cluster
from exo3d.planar.analysis.uncertain_loop import UncertainLoop
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.reach.study import estimate
from exo3d.planar.studies.tune.jobs import Scorer
from exo3d.planar.studies.tune.study import search_pool
from exo3d.planar.study import Context


def measure() -> Iterator[str]:
    _reach(samples=2)
    yield figure("reachability, 500 samples at 351 times, with falsification", _reach(samples=500), "s", 5)
    yield figure("J_P over 300 candidates, the best rescored with 500 samples", _pool("j_p", 300), "s", 120)
    yield figure("J_RP over 1,350 candidates", _pool("j_rp", 1350), "s", 180)


def _reach(samples: int) -> float:
    began = time.perf_counter()
    settings = load_planar(None, {"reach.samples": samples, "reach.times": 351})
    estimate(settings, UncertainLoop(settings, settings.reach))
    return time.perf_counter() - began


def _pool(metric: str, candidates: int) -> float:
    began = time.perf_counter()
    settings = load_planar(None, {"tune.metric": metric, "tune.candidates": candidates})
    search_pool(settings, Context(cluster=Cluster(2)), Scorer(settings))
    return time.perf_counter() - began
