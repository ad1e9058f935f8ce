"""The bodies that gains are tested on, and the others that they are tuned on."""

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.learn.settings import Structure

_LENGTHS = slice(6, 9)
_TUNING_STREAM = (0, 0, 1)  # apart from every other draw, even where the seeds are equal


def tested_bodies(settings: PlanarSettings, name: Structure) -> Matrix:
    """The lightest body, the heaviest, and then the sampled ones: (2 + `learn.wearers`, 12)."""
    lower, upper = _bounds(settings, name)
    return np.vstack([lower, upper, latin_hypercube(lower, upper, settings.learn.wearers, settings.learn.seed)])


def tuning_bodies(settings: PlanarSettings) -> Matrix:
    """Bodies (`learn.tuning.wearers`, 12) from the same box as those that test the tuned gains."""
    tuning = settings.learn.tuning
    random = np.random.default_rng([tuning.seed, *_TUNING_STREAM])
    return latin_hypercube(*_bounds(settings, tuning.structure), tuning.wearers, random)


def _bounds(settings: PlanarSettings, name: Structure) -> tuple[Vector, Vector]:
    learner = settings.learn.learners[name]
    lower, upper = settings.bounds(learner.box)
    if learner.length_margin is not None:
        lengths = settings.body.parameters[_LENGTHS]
        lower[_LENGTHS], upper[_LENGTHS] = lengths - learner.length_margin, lengths + learner.length_margin
    return lower, upper
