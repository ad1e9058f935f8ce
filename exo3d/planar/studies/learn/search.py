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
_MET = 3  # wearers that a generation meets; drawing them anew for each is cheap, and fits the gains to none


class Score(NamedTuple):
    """`value` is what the search lowers. `cost` is the nominal wearer's last, and is infinite if that is aborted."""

    value: float
    cost: float
    aborted_share: float  # of the other wearers' trials


class Search(NamedTuple):
    """The best gains so far with their score, and the normal distribution to go on from, over flattened gains."""

    gains: Matrix
    score: Score
    mean: Vector
    factor: Matrix  # times its transpose, the covariance


def score(training: Training, gains: Matrix, bodies: Matrix) -> Score:
    """The nominal wearer's last cost, times one plus the share of the trials of `bodies` (S, 12) that are aborted.

    If the nominal wearer aborts the last trial, the search still needs a slope: how far the trials got.
    """
    trials = list(training.trials(gains))
    last = trials[-1]
    if not last.finished:
        reached = float(np.mean([len(trial.states) for trial in trials])) / len(training.plan.times)
        return Score(ABORTED * (2 - reached), last.cost, 1)
    others = (trial for body in bodies for trial in training.trials(gains, body, last.inputs[:, 1:]))
    share = float(np.mean([not trial.finished for trial in others]))
    return Score(min(last.cost * (1 + share), ABORTED - 1), last.cost, share)


def begin(training: Training, bodies: Matrix, outputs: int, evaluations: int, random: np.random.Generator) -> Search:
    """Pair each load with one output, and search the logarithms of those six gains and the ratios of L to K."""
    masses, inertias, _, centres = training.reference.parameters.reshape(4, 3)
    # The inertia that each load moves. The arms' torque turns the torso the negative way.
    inertia = np.array([-(inertias[2] + masses[2] * centres[2] ** 2), masses.sum(), masses.sum()])

    def paired(point: Vector) -> Matrix:
        feedback = np.hstack([np.diag(inertia), np.diag(inertia)]) * 10 * np.exp(np.clip(point[:6], -9, 6))
        gains = np.zeros((2, 3, outputs))
        gains[:, :, :6] = feedback, feedback * point[6:] / 3
        return np.clip(gains, -_LARGEST_GAIN, _LARGEST_GAIN)

    gains, best, _, _ = _minimise(training, bodies, paired, 12, evaluations, random)
    # An entry's scale is the geometric mean of the paired gains of its load and of its output.
    sizes = np.sqrt(np.abs(gains[0, :, :6]).sum(axis=0)).reshape(2, 3)
    scales = np.hstack([*(np.outer(size, size) for size in sizes), 0.01 * np.outer(sizes[1], sizes[1])])[:, :outputs]
    return Search(gains, best, gains.ravel(), np.diag(_FIRST_SPREAD * np.tile(scales.ravel(), 2)))


def carry_on(
    training: Training, bodies: Matrix, search: Search, evaluations: int, random: np.random.Generator
) -> Search:
    """Search every entry, in coordinates that make the earlier round's distribution a standard one."""

    def full(point: Vector) -> Matrix:
        return np.clip(search.mean + search.factor @ point, -_LARGEST_GAIN, _LARGEST_GAIN).reshape(search.gains.shape)

    gains, best, mean, factor = _minimise(training, bodies, full, len(search.mean), evaluations, random)
    if search.score.value < best.value:
        gains, best = search.gains, search.score
    return Search(gains, best, full(mean).ravel(), search.factor @ factor)


def _minimise(
    training: Training,
    bodies: Matrix,
    gains_at: Callable[[Vector], Matrix],
    size: int,
    evaluations: int,
    random: np.random.Generator,
) -> Search:
    """The mean and factor are in the coordinates of `gains_at`. The score is on all of `bodies`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # cma warns that it cannot plot without matplotlib
        import cma

    options: dict[str, Any] = {"verbose": -9, "seed": np.nan, "randn": lambda *shape: random.standard_normal(shape)}
    strategy = cma.CMAEvolutionStrategy(np.zeros(size), 1, options)
    while strategy.countevals < evaluations:
        points, met = strategy.ask(), random.permutation(bodies)[:_MET]
        values = [score(training, gains_at(point), met).value for point in points]
        strategy.tell(points, values)
    strategy.sm.update_now(-1)
    factor = strategy.sigma * np.reshape(strategy.sigma_vec.scaling, (-1, 1)) * strategy.sm.B * strategy.sm.D
    # Scores of different generations do not compare, so the finalists are the centre and the last winner.
    finalists = [gains_at(strategy.mean), gains_at(points[int(np.argmin(values))])]
    found = (Search(gains, score(training, gains, bodies), strategy.mean, factor) for gains in finalists)
    return min(found, key=lambda search: search.score.value)
