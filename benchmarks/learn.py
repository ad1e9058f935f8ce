"""The `learn` study, the bundled tuned gains on held-out wearers, and tuning those gains again from scratch."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import figure
from benchmarks.planar import cpu_figure, cpu_seconds, study_time
from exo3d.parallel.cluster import Cluster
from exo3d.planar.running import run_study
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.learn.jobs import tune_gains
from exo3d.planar.studies.learn.study import gains_of
from exo3d.planar.study import Context

PUBLISHED_COST = 8.29


def measure() -> Iterator[str]:
    yield study_time("learn")
    settings = load_planar("tuned")
    section, name = settings.learn, settings.learn.tuning.structure
    found = run_study("learn", settings, workers=1).summary["learners"][name]
    yield figure("tuned gains: nominal cost", found["nominal"]["last_cost"], "", PUBLISHED_COST, "published")
    counts, allowed = found["finishing"], 100 * (1 - section.required_share)
    never, at_last = (100 - 100 * counts[f"wearers_{kind}_trial"] / section.wearers for kind in ("any", "last"))
    yield figure(f"of {section.wearers} held-out wearers, those who finish no trial", never, "%", allowed)
    yield figure("and those who abort the last", at_last, "%")

    began = cpu_seconds()
    gains = tune_gains(settings, Context(cluster=Cluster(1)))[-1].gains
    yield cpu_figure("tuning them from scratch", cpu_seconds() - began, 1800)
    yield figure("largest difference from the bundled gains", float(np.abs(gains - gains_of(settings, name)).max()), "")
