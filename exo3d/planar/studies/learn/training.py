"""Iterative learning control as a stand-in for a wearer who learns the shoulder loads, trial by trial.

The published costs need these conventions, which were not printed and may not have been the authors'. The cost is a sum
over samples, not an integral, of the norm of the six errors of position and velocity and the weighted norm of the
loads' rate. Beyond the last trial's abort feedback stays on, and only the feedforward becomes a line, from its updated
value. The sample at the final time is neither costed nor checked: checking it would abort most late trials.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.compiling import call
from exo3d.base.errors import InputError
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import evaluate, step_rows
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.learn.step import perception, trial_function


@dataclass(frozen=True)
class Trial:
    """The samples up to the last that is within the state limits. An aborted trial costs infinity.

    States are (n, 6), inputs (n, 4) and output errors (n, 6 or 9). The sample at the final time is left out.
    """

    states: Matrix
    inputs: Matrix
    errors: Matrix
    cost: float

    @property
    def finished(self) -> bool:
        return self.cost < inf


class Training:
    """The movement, hip controller and limits of `[learn]`, sampled at its step."""

    def __init__(self, settings: PlanarSettings) -> None:
        self.section = section = settings.learn
        self.reference = reference = Reference(settings, section.movement)
        count = int(np.ceil(reference.duration / section.step - 1e-9))
        self.step = reference.duration / count
        controller = design_lqr(reference, settings.lqr_weights(section.weights), self.step / 2)
        halves = controller.times[controller.reported]
        staged = reference.at(halves)
        stages = np.hstack([staged.states, staged.inputs[:, :1], controller.gains[2 * controller.reported, 0]])
        self.plan = plan = reference.at(halves[:-1:2])
        planned = evaluate(perception(), plan.states, plan.accelerations, reference.parameters)[0]
        self._rows = np.hstack([step_rows(np.full(count, self.step), stages), planned])
        self._final_loads = staged.inputs[-1, 1:]
        self._lower, self._upper = np.radians([*section.angle_limits_deg, *section.rate_limits_deg]).T
        if (outside := (plan.states < self._lower) | (plan.states > self._upper)).any():
            sample, state = np.argwhere(outside)[0]
            raise InputError(
                f"The plan's own {reference.chain.state_names[state]} is beyond its limit at {plan.times[sample]:.2f} "
                f"s. Widen learn.{'angle' if state < 3 else 'rate'}_limits_deg, or change the movement."
            )

    @property
    def reference_cost(self) -> float:
        """The cost of the planned loads, tracked exactly."""
        return self._cost(np.zeros((1, 6)), self.plan.inputs[:, 1:])

    def trials(
        self, gains: Matrix, body: Vector | None = None, loads: Matrix | None = None, recall: Matrix | None = None
    ) -> Iterator[Trial]:
        """Each trial in turn. `gains` are K, then L: (2, 3, 6 or 9).

        `loads` (n, 3) are what the wearer knows at first, by default a line between the plan's first and last.
        `recall` (trials, 3, 3) distorts the remembered loads.
        """
        count, start, outputs = len(self._rows), self.reference.start, gains.shape[2]
        body = self.reference.parameters if body is None else body
        constants = np.tile(np.r_[body, np.ravel(self.section.input_limits, "F"), gains[0].ravel()], (count, 1))
        if loads is None:
            loads = np.linspace(self.plan.inputs[0, 1:], self._final_loads, count, endpoint=False)
        errors = np.zeros((count, outputs))
        for index in range(self.section.trials):
            feedforward = (loads if recall is None else loads @ recall[index].T) + errors @ gains[1].T
            if (unknown := count - len(loads)) > 0:
                line = np.linspace(feedforward[-1], self._final_loads, unknown + 1, endpoint=False)
                feedforward = np.vstack([feedforward[:-1], line])
            ends, inputs, errors = call(trial_function(outputs, count), start, self._rows, feedforward, constants)
            ends = ends[:-1]  # the LQR's gain soars within the last step, which therefore does not resolve its end
            inside = ((ends >= self._lower) & (ends <= self._upper)).ravel()  # NaN is outside
            finished = inside.all()
            kept = count if finished else int(inside.argmin()) // 6 + 1
            loads, errors = inputs[:kept, 1:], errors[:kept]
            cost = self._cost(errors, loads) if finished else inf
            yield Trial(np.vstack([start, ends[: kept - 1]]), inputs[:kept], errors, cost)

    def flawed_recall(self, decay: float, draw: int) -> Matrix:
        """Recall matrices (trials, 3, 3) whose random errors shrink by `decay` from trial to trial."""
        size, trials = self.section.recall_error, self.section.trials
        flaws = np.random.default_rng([self.section.seed, draw]).uniform(-size, size, (trials, 3, 3))
        return np.asarray(np.eye(3) + decay ** np.arange(trials)[:, None, None] * flaws)

    def _cost(self, errors: Matrix, loads: Matrix) -> float:
        return _sum_of_norms(errors[:, :6]) + self.section.rate_weight / self.step * _sum_of_norms(
            np.diff(loads, axis=0)
        )


def _sum_of_norms(rows: Matrix) -> float:
    return float(np.sqrt(np.einsum("ij,ij->i", rows, rows)).sum())
