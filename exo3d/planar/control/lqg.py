"""Finite-horizon LQG: the LQR acts on a Kalman-Bucy estimate made from noisy joint encoders.

The filter's covariance was printed as zero at the end. Here it starts from zero and runs forwards, as a filter must.
"""

from dataclasses import dataclass
from functools import cache

import casadi as ca
import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.compiling import machine_code
from exo3d.planar.control.closed_loop import DIVERGED_STATE, feedback
from exo3d.planar.control.lqr import MAX_STEPS, Controller, design_lqr
from exo3d.planar.model.chain import chain
from exo3d.planar.model.errors import DivergedError
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import STEP_TIMES_POLE, accumulate, rk4, step_rows
from exo3d.planar.model.settings import Architecture, Weights

_POLE_TIMES = 36


@dataclass(frozen=True)
class Noise:
    """Standard deviations of the 12 parameters and of an encoder (rad), whose error is held for `hold` seconds."""

    parameters: Vector
    encoder: float
    hold: float


class Lqg:
    """The loop for the encoders that `fitted` (ankle, knee, hip) marks with 1. Raises `DivergedError` if too stiff."""

    def __init__(self, reference: Reference, weights: Weights, fitted: Vector, noise: Noise) -> None:
        precision = fitted / noise.encoder**2
        holds = int(np.ceil(reference.duration / noise.hold - 1e-9))
        hold = reference.duration / holds
        pole = _fastest_pole(reference, noise.parameters, precision)
        substeps = int(np.ceil(hold * pole / STEP_TIMES_POLE))
        if holds * substeps > MAX_STEPS:
            raise DivergedError(
                f"The filter needs over {MAX_STEPS} steps. Raise sensors.accuracy_deg or sensors.noise_hold."
            )
        self.controller = controller = design_lqr(reference, weights, hold / substeps)
        self.filter_gains = _covariances(controller, noise.parameters, precision)[:, :, :3] * precision  # (2N+1, 6, 3)
        model = reference.linearised(controller.stage_times)
        parts = (controller.stages, (model.a - model.b @ controller.gains)[:, 3:], self.filter_gains)
        rows = step_rows(controller.steps, np.hstack([part.reshape(len(part), -1) for part in parts]))
        self._table = np.hstack([np.zeros((len(rows), 3)), rows])
        self._held = (controller.stage_times[1::2] / hold).astype(int)
        self._deviation = noise.encoder

    def run(self, body: Vector, random: np.random.Generator) -> Matrix | None:
        """States, then unlimited inputs, at `controller.times`: (N + 1, 6 + m). None if the run diverges."""
        controller = self.controller
        reference = controller.reference
        self._table[:, :3] = random.normal(0, self._deviation, (self._held[-1] + 1, 3))[self._held]
        both = accumulate(_loop_step(reference.architecture), np.r_[reference.start, np.zeros(6)], self._table, body)
        if not (np.abs(both) < DIVERGED_STATE).all():
            return None
        gains = controller.gains[::2]
        inputs = controller.stages[::2, 6 : 6 + gains.shape[1]] - np.einsum("tij,tj->ti", gains, both[:, 6:])
        return np.hstack([both[:, :6], inputs])


def _process_noise(sensitivity: Matrix, deviations: Vector) -> Matrix:
    scaled = sensitivity * deviations
    return np.asarray(scaled @ scaled.swapaxes(1, 2))


def _fastest_pole(reference: Reference, deviations: Vector, precision: Vector) -> float:
    """The fastest pole of the frozen-time filters, in 1/s."""
    model = reference.linearised(np.linspace(0, reference.duration, _POLE_TIMES))
    information = np.broadcast_to(np.diag(np.r_[precision, 0, 0, 0]), model.a.shape)
    process = _process_noise(model.b_parameters, deviations)
    return float(
        np.abs(np.linalg.eigvals(np.block([[model.a.swapaxes(1, 2), -information], [-process, -model.a]]))).max()
    )


def _covariances(controller: Controller, deviations: Vector, precision: Vector) -> Matrix:
    """The estimate's covariance at the stage times, forwards from zero, in half steps because it is twice as stiff."""
    times = controller.stage_times
    model = controller.reference.linearised(np.union1d(times, (times[:-1] + times[1:]) / 2))
    stages = np.concatenate([model.a[:, 3:], _process_noise(model.b_parameters[:, 3:], deviations)], axis=2)
    table = step_rows(np.diff(times), stages.reshape(len(stages), -1))
    covariances = accumulate(_covariance_step(), np.zeros(36), table, precision)
    if not np.isfinite(covariances).all():
        raise DivergedError("The filter's covariance diverges. Raise sensors.accuracy_deg or narrow the box.")
    return covariances.reshape(-1, 6, 6)


@cache
def _covariance_step() -> ca.Function:
    """A stage is the lower three rows of A, beside the covariance of the accelerations."""
    flat, row, precision = ca.SX.sym("covariance", 36), ca.SX.sym("row", 1 + 3 * 27), ca.SX.sym("precision", 3)

    def rate(covariance: ca.SX, stage: ca.SX) -> ca.SX:
        lower = ca.reshape(stage, 9, 3).T
        drift = ca.vertcat(covariance[3:, :], lower[:, :6] @ covariance)
        learned = covariance[:, :3] @ ca.diag(precision) @ covariance[:3, :]
        return ca.triu2symm(ca.triu(drift + drift.T - learned + ca.diagcat(ca.SX(3, 3), lower[:, 6:])))

    after = rk4(rate, ca.reshape(flat, 6, 6), row)
    return machine_code(ca.Function("covariance_step", [flat, row, precision], [ca.vec(after)]))


@cache
def _loop_step(architecture: Architecture) -> ca.Function:
    """The state is the body's, then the estimate of its deviation. A row is three encoder errors, then `rk4`'s.

    A stage is the LQR's, the lower three rows of A - B K, then the filter's gain.
    """
    model = chain(3, architecture)
    loop = feedback(model)
    width = loop.numel_in(2)
    state, body, row = ca.SX.sym("state", 12), ca.SX.sym("body", 12), ca.SX.sym("row", 4 + 3 * (width + 36))

    def rate(both: ca.SX, stage: ca.SX) -> ca.SX:
        x, estimate, planned = both[:6], both[6:], stage[:6]
        inputs = loop(planned + estimate, body, stage[:width])[1]
        predicted = ca.vertcat(estimate[3:], ca.reshape(stage[width : width + 18], 6, 3).T @ estimate)
        innovation = (x - planned - estimate)[:3] + row[:3]
        return ca.vertcat(model.rate(x, body, inputs), predicted + ca.reshape(stage[width + 18 :], 3, 6).T @ innovation)

    return machine_code(ca.Function("lqg_step", [state, row, body], [rk4(rate, state, row[3:])]))
