"""Tuning the learning gains from scratch on two cores."""

import time
from collections.abc import Iterator

from benchmarks.measuring import figure
from exo3d.parallel.cluster import Cluster
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.learn.jobs import tune_gains
from exo3d.planar.studies.learn.training import Training
from exo3d.planar.study import Context


def measure() -> Iterator[str]:
    began = time.perf_counter()
    settings = load_planar()
    history = tune_gains(settings, Context(cluster=Cluster(2)))
    yield figure("tuning the learning gains from scratch", (time.perf_counter() - began) / 60, "min", 15)
    yield figure("the cost reached, against the reference's", history[-1].score, "", Training(settings).reference_cost)
