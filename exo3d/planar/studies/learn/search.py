"""The derivative-free search for learning gains: CMA-ES on twelve numbers at first, and then on every entry."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.planar.studies.learn.training import Training

ABORTED = 1e6  # a score from here up means that the last trial was aborted
_LARGEST_GAIN = 1e6
_FIRST_SPREAD = 0.1  # of an entry's scale


class Search(NamedTuple):
    """The best gains so far with their score, and the normal distribution to go on from, over flattened gains."""

    gains: Matrix
    score: float
    mean: Vector
    factor: Matrix  # times its transpose, the covariance
    evaluations: int  # in the round that gave this


def score(training: Training, gains: Matrix) -> float:
    """The last trial's cost. If that is aborted, the search still needs a slope: how far the trials got."""
    trials = list(training.trials(gains))
    if trials[-1].finished:
        return min(trials[-1].cost, ABORTED - 1)
    return ABORTED * (2 - float(np.mean([len(trial.states) for trial in trials])) / len(training.plan.times))


def begin(training: Training, outputs: int, evaluations: int, random: np.random.Generator) -> Search:
    """Pair each load with one output, and search the logarithms of those six gains and the ratios of L to K."""
    masses, inertias, _, centres = training.reference.parameters.reshape(4, 3)
    # The inertia that each load moves. The arms' torque turns the torso the negative way.
    inertia = np.array([-(inertias[2] + masses[2] * centres[2] ** 2), masses.sum(), masses.sum()])

    def paired(point: Vector) -> Matrix:
        feedback = np.hstack([np.diag(inertia), np.diag(inertia)]) * 10 * np.exp(np.clip(point[:6], -9, 6))
        gains = np.zeros((2, 3, outputs))
        gains[:, :, :6] = feedback, feedback * point[6:] / 3
        return np.clip(gains, -_LARGEST_GAIN, _LARGEST_GAIN)

    gains, best, _, _, spent = _minimise(training, paired, 12, evaluations, random)
    # An entry's scale is the geometric mean of the paired gains of its load and of its output.
    sizes = np.sqrt(np.abs(gains[0, :, :6]).sum(axis=0)).reshape(2, 3)
    scales = np.hstack([*(np.outer(size, size) for size in sizes), 0.01 * np.outer(sizes[1], sizes[1])])[:, :outputs]
    return Search(gains, best, gains.ravel(), np.diag(_FIRST_SPREAD * np.tile(scales.ravel(), 2)), spent)


def carry_on(training: Training, search: Search, evaluations: int, random: np.random.Generator) -> Search:
    """Search every entry, in coordinates that make the earlier round's distribution a standard one."""

    def full(point: Vector) -> Matrix:
        return np.clip(search.mean + search.factor @ point, -_LARGEST_GAIN, _LARGEST_GAIN).reshape(search.gains.shape)

    gains, best, mean, factor, spent = _minimise(training, full, len(search.mean), evaluations, random)
    if search.score < best:
        gains, best = search.gains, search.score
    return Search(gains, best, full(mean).ravel(), search.factor @ factor, spent)


def _minimise(
    training: Training, gains_at: Callable[[Vector], Matrix], size: int, evaluations: int, random: np.random.Generator
) -> Search:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # cma warns that it cannot plot without matplotlib
        import cma

    options: dict[str, Any] = {"verbose": -9, "seed": np.nan, "randn": lambda *shape: random.standard_normal(shape)}
    strategy = cma.CMAEvolutionStrategy(np.zeros(size), 1, options)
    best, best_point = np.inf, np.zeros(size)
    while strategy.countevals < evaluations:
        points = strategy.ask()
        scores = [score(training, gains_at(point)) for point in points]
        strategy.tell(points, scores)
        if min(scores) < best:
            best, best_point = min(scores), points[int(np.argmin(scores))].copy()
    strategy.sm.update_now(-1)
    factor = strategy.sigma * np.reshape(strategy.sigma_vec.scaling, (-1, 1)) * strategy.sm.B * strategy.sm.D
    return Search(gains_at(best_point), best, strategy.mean, factor, int(strategy.countevals))
