"""Finite-horizon LQR about a reference, on a time grid that suits the controller's own stiffness."""

from dataclasses import dataclass
from functools import cache, cached_property

import casadi as ca
import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.base.compiling import machine_code
from exo3d.base.errors import InputError
from exo3d.planar.model.errors import DivergedError
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import STEP_TIMES_POLE, accumulate, rk4, step_rows
from exo3d.planar.model.settings import Weights

MAX_STEPS = 40_000
_LONGEST_STEP = 0.004
_REFINED_STEPS = 3
_SHRINK = 0.6
_POLE_TIMES = 15


@dataclass(frozen=True)
class Controller:
    """u = u_ref - K (x - x_ref), with K (2N + 1, m, 6) at the ends and middles of N Runge-Kutta steps."""

    reference: Reference
    times: Vector  # (N + 1,), s
    reported: Indices  # where `times` is a multiple of the reporting interval
    gains: Matrix
    fastest_pole: float  # 1/s, away from the end

    @property
    def steps(self) -> Vector:
        """The length of each step, (N,)."""
        return np.diff(self.times)

    @property
    def stage_times(self) -> Vector:
        """The times of `gains`, (2N + 1,)."""
        return _with_middles(self.times)

    @cached_property
    def stages(self) -> Matrix:
        """For each stage time: x_ref, u_ref, then K row by row."""
        samples = self.reference.at(self.stage_times)
        return np.hstack([samples.states, samples.inputs, self.gains.reshape(len(self.gains), -1)])

    @cached_property
    def step_table(self) -> Matrix:
        """For each step: its length, then the stages at its start, middle and end."""
        return step_rows(self.steps, self.stages)


def design_lqr(reference: Reference, weights: Weights, interval: float = 0.01) -> Controller:
    """Solve the Riccati equation backwards. `interval` (s) shrinks, if it must, to divide the duration."""
    names = reference.chain.input_names
    if len(weights.r) != len(names):
        raise InputError(
            f"The LQR weights have {len(weights.r)} entries in r, but '{reference.architecture}' has {len(names)} "
            f"inputs. Give one for each of {', '.join(names)}."
        )
    q, r, s = np.array(weights.q), np.array(weights.r), np.diag(weights.s)
    pole, final_pole = fastest_poles(reference, q, r, s)
    times, reported = time_grid(reference.duration, interval, pole, final_pole)
    return Controller(reference, times, reported, riccati_gains(reference, times, q, r, np.diag(s)), pole)


def fastest_poles(reference: Reference, q: Vector, r: Vector, s: Matrix) -> tuple[float, float]:
    """The fastest pole of the frozen-time regulators along the way, and that of the final gain."""
    model = reference.linearised(np.linspace(0, reference.duration, _POLE_TIMES))
    authority = model.b / r @ model.b.swapaxes(1, 2)
    cost = np.broadcast_to(np.diag(q), authority.shape)
    hamiltonian = np.block([[model.a, -authority], [-cost, -model.a.swapaxes(1, 2)]])
    final = model.a[-1] - authority[-1] @ s
    return float(np.abs(np.linalg.eigvals(hamiltonian)).max()), float(np.abs(np.linalg.eigvals(final)).max())


def time_grid(duration: float, interval: float, pole: float, final_pole: float) -> tuple[Vector, Indices]:
    """Even steps that shrink geometrically at the end, where the gain rises by orders of magnitude.

    An even grid gets the final inputs wrong, however fine it is. Also returns the indices of the reported times.
    """
    intervals = int(np.ceil(duration / interval - 1e-9))
    substeps = int(np.ceil(duration / intervals / min(_LONGEST_STEP, STEP_TIMES_POLE / pole) - 1e-9))
    if intervals * substeps > MAX_STEPS:
        raise DivergedError(
            f"These LQR weights give a pole at {pole:.3g} 1/s, which needs over {MAX_STEPS} steps. Raise r or lower q."
        )
    even = np.linspace(0, duration, intervals * substeps + 1)
    last_step = min(1e-6, 10 ** np.floor(np.log10(0.5 / final_pole)))
    if last_step < 1e-12:
        raise DivergedError(f"These LQR weights give a final pole at {final_pole:.3g} 1/s. Raise r or lower s.")
    refined = _REFINED_STEPS * even[1]
    shrinkings = np.arange(1, np.ceil(np.log(last_step / refined) / np.log(_SHRINK)) + 1)
    times = np.union1d(even, duration - refined * _SHRINK**shrinkings)
    return times, np.searchsorted(times, even[::substeps])


def _with_middles(times: Vector) -> Vector:
    return np.insert(times, np.arange(1, len(times)), (times[:-1] + times[1:]) / 2)


def riccati_gains(reference: Reference, times: Vector, q: Vector, r: Vector, s: Vector) -> Matrix:
    """The gains at the ends and middles of the steps. The Riccati equation is twice as stiff, and takes half steps."""
    stage_times, n = _with_middles(times), len(q)
    model = reference.linearised(_with_middles(stage_times))
    lower_rows = np.concatenate([model.a[:, n // 2 :], model.b[:, n // 2 :]], axis=2).reshape(len(model.a), -1)
    table = step_rows(np.diff(stage_times)[::-1], lower_rows[::-1])
    costs = accumulate(_riccati_step(n // 2, len(r)), np.diag(s).ravel(), table, np.r_[q, 1 / r])[::-1]
    if not np.isfinite(costs).all():
        raise DivergedError("The Riccati equation diverges with these LQR weights. Bring them closer together.")
    return np.asarray(model.b[::2].swapaxes(1, 2) @ costs.reshape(-1, n, n) / r[:, None])


@cache
def _riccati_step(links: int, inputs: int) -> ca.Function:
    """One step backwards. A stage is the lower half of [A B]; the upper half is constant."""
    n = 2 * links
    flat, weights = ca.SX.sym("cost", n * n), ca.SX.sym("weights", n + inputs)
    row = ca.SX.sym("row", 1 + 3 * links * (n + inputs))

    def rate(cost: ca.SX, stage: ca.SX) -> ca.SX:
        lower = ca.reshape(stage, n + inputs, links).T
        drift = cost @ ca.vertcat(ca.horzcat(ca.SX(links, links), ca.SX.eye(links)), lower[:, :n])
        push = cost[:, links:] @ lower[:, n:]
        return _symmetric(drift + drift.T - push @ ca.diag(weights[n:]) @ push.T + ca.diag(weights[:n]))

    after = _symmetric(rk4(rate, _symmetric(ca.reshape(flat, n, n)), row))
    return machine_code(ca.Function("riccati_step", [flat, row, weights], [ca.vec(after)]))


def _symmetric(matrix: ca.SX) -> ca.SX:
    return ca.triu2symm(ca.triu(matrix))
