"""500 four-link runs, with the controller's design. Kernels are built beforehand, as they are after a first run."""

import time
from collections.abc import Iterator

from benchmarks.measuring import figure
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.control.closed_loop import run_batch
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.neck.control import design_neck_lqr
from exo3d.planar.studies.neck.model import NeckReference, neck_bounds


def measure() -> Iterator[str]:
    _run(1)
    wall, cpu = time.perf_counter(), time.process_time()
    _run(500)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    yield figure("500 four-link runs", wall, "s", 15)
    yield figure("the same, in CPU time", cpu, "s")


def _run(samples: int) -> None:
    settings = load_planar()
    section, (lower, upper) = settings.neck, neck_bounds(settings)
    weights = settings.lqr_weights(section.weights)
    controller = design_neck_lqr(NeckReference(settings), weights, section.neck_weights, lower)
    if run_batch(controller, latin_hypercube(lower, upper, samples, section.seed)).diverged.any():
        raise RuntimeError("A four-link run diverged.")
