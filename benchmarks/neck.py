"""The `neck` study, then 500 of its runs with the controller's design, on kernels that are already built."""

import time
from collections.abc import Iterator

from benchmarks.planar import cpu_figure, study_time
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.control.closed_loop import run_batch
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.neck.control import design_neck_lqr
from exo3d.planar.studies.neck.model import NeckReference, neck_bounds


def measure() -> Iterator[str]:
    yield study_time("neck")
    _run(1)
    began = time.process_time()
    _run(500)
    yield cpu_figure("500 four-link runs alone", time.process_time() - began, 15)


def _run(samples: int) -> None:
    settings = load_planar()
    section, (lower, upper) = settings.neck, neck_bounds(settings)
    weights = settings.lqr_weights(section.weights)
    controller = design_neck_lqr(NeckReference(settings), weights, section.neck_weights, lower)
    if run_batch(controller, latin_hypercube(lower, upper, samples, section.seed)).diverged.any():
        raise RuntimeError("A four-link run diverged.")
