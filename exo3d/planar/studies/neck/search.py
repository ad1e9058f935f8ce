"""The search for the neck's five LQR weights, in jobs that workers run and a store keeps."""

import json
from functools import lru_cache

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.control.closed_loop import run_batch
from exo3d.planar.model.errors import DivergedError
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.stored_jobs import RESULT_FILE, run_stored
from exo3d.planar.studies.neck.control import design_neck_lqr
from exo3d.planar.studies.neck.model import NeckReference, neck_bounds
from exo3d.planar.study import Context

WEIGHT_NAMES = ("q_angle", "q_rate", "r", "s_angle", "s_rate")
# The published ranges, except that q and s start above zero.
_LOWER, _UPPER = np.array([0.01, 0.01, 1e-4, 0.01, 0.01]), np.array([100, 100, 1e-2, 100, 100])
_BATCH = 5


def search(settings: PlanarSettings, context: Context) -> dict[str, Vector]:
    """A row for each candidate: its weights, and its peak neck torque (N m) and angle (rad) on the screening bodies.

    On the nominal body every candidate gives the planned torque, so sampled bodies must tell them apart.
    The peaks of a candidate that diverges, or is too stiff to simulate, are infinite.
    """
    pool = latin_hypercube(_LOWER, _UPPER, settings.neck.candidates, settings.neck.seed + 1)
    shared = settings.model_dump_json()
    batches = [pool[first : first + _BATCH].tolist() for first in range(0, len(pool), _BATCH)]
    done = run_stored(_work, shared, batches, context, "search", "A job of the search failed")
    rows = [row for batch in done for row in batch]
    torque, angle = np.array([row or [np.inf, np.inf] for row in rows]).T
    peaks = {"diverged": np.isinf(torque), "neck_torque": torque, "neck_angle": angle}
    return dict(zip(WEIGHT_NAMES, pool.T, strict=True)) | peaks


def choose(pool: dict[str, Vector], most_angle: float) -> list[float] | None:
    """The weights with the least peak torque, among those that keep the neck within `most_angle` (rad)."""
    torque = np.where(pool["neck_angle"] <= most_angle, pool["neck_torque"], np.inf)
    return [float(pool[name][torque.argmin()]) for name in WEIGHT_NAMES] if np.isfinite(torque).any() else None


@lru_cache(maxsize=1)
def _prepared(shared: str) -> tuple[PlanarSettings, NeckReference, Vector, Matrix]:
    settings = PlanarSettings.model_validate_json(shared)
    lower, upper = neck_bounds(settings)
    bodies = latin_hypercube(lower, upper, settings.neck.screening_samples, settings.neck.seed + 2)
    return settings, NeckReference(settings), lower, bodies


def _work(shared: str, batch: list[list[float]]) -> dict[str, str]:
    return {RESULT_FILE: json.dumps([_peaks(shared, neck) for neck in batch])}


def _peaks(shared: str, neck: list[float]) -> list[float] | None:
    settings, reference, lightest, bodies = _prepared(shared)
    try:
        controller = design_neck_lqr(reference, settings.lqr_weights(settings.neck.weights), neck, lightest)
    except DivergedError:
        return None
    runs = run_batch(controller, bodies)
    if runs.diverged.any():
        return None
    return [float(np.abs(runs.inputs[:, :, -1]).max()), float(np.abs(runs.states[:, :, 3]).max())]
