"""LQR for the four-link chain."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.planar.control.lqr import Controller, fastest_poles, riccati_gains, time_grid
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.settings import Weights
from exo3d.planar.studies.neck.model import NeckReference

_INTERVAL = 0.01  # s
_NECK, _REST = [3, 7], [0, 1, 2, 4, 5, 6]


def design_neck_lqr(reference: NeckReference, weights: Weights, neck: Sequence[float], lightest: Vector) -> Controller:
    """The LQR with three-link `weights` and the five `neck` weights, on steps that suit the body `lightest` (17,)."""
    names = reference.headless.chain.input_names
    if len(weights.r) != len(names):
        raise InputError(f"neck.weights has {len(weights.r)} entries in r. Give one for each of {', '.join(names)}.")
    q, s = (
        np.insert(np.array(rest, float), [3, 6], own) for rest, own in ((weights.q, neck[:2]), (weights.s, neck[3:]))
    )
    r = np.r_[weights.r, neck[2]]
    pole, final_pole = fastest_poles(reference, q, r, np.diag(s))
    # The same gain makes a lighter head faster.
    margin = max(1, _head_inertia(reference.parameters) / _head_inertia(lightest))
    times, reported = time_grid(reference.duration, _INTERVAL, margin * pole, margin * final_pole)
    return Controller(reference, times, reported, riccati_gains(reference, times, q, r, s), pole)


def blind_to_neck(controller: Controller, headless: Reference, weights: Weights) -> Controller:
    """The three-link LQR unchanged, beside a neck that feeds back only its own angle and rate."""
    gains = np.zeros_like(controller.gains)
    q, r, s = np.array(weights.q), np.array(weights.r), np.array(weights.s)
    gains[:, :-1, _REST] = riccati_gains(headless, controller.times, q, r, s)
    gains[:, -1, _NECK] = controller.gains[:, -1, _NECK]
    return replace(controller, gains=gains)


def _head_inertia(parameters: Vector) -> float:
    return float(parameters[7] + parameters[3] * parameters[15] ** 2)
