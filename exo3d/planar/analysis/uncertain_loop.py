"""The LQR loop as a parametrised ODE, and J_P: how large and how far off centre its reachable sets are.

J_P sums, at five times, the volume of the state, output and input intervals, and the product of their centres' offsets
from the plan. It uses no falsification.
"""

from enum import IntEnum
from functools import cache

import casadi
import numpy as np

from exo3d.base.arrays import Array
from exo3d.base.errors import InputError
from exo3d.planar.analysis.flow import Flow, System
from exo3d.planar.analysis.reachability import Interval, reachable, sample_sensitivities
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.analysis.settings import LoopSettings
from exo3d.planar.control.closed_loop import feedback
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.chain import chain
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import evaluate
from exo3d.planar.model.settings import Architecture, Weights
from exo3d.planar.settings import PlanarSettings

GROUPS = {"state": slice(0, 6), "output": slice(6, 10), "input": slice(10, None)}
TERMS = tuple(f"{group}_{kind}" for kind in ("volume", "offset") for group in GROUPS)
_J_P_TIMES = 5


class Draw(IntEnum):
    """Independent random streams of one seed, so that fresh samples are really fresh."""

    BOUNDS, FRESH, SCREENING, FALSIFICATION, POOL, SEARCH = range(6)


class UncertainLoop:
    """A movement and a parameter box. It observes the states, the centre of mass and its velocity, and the inputs."""

    def __init__(self, settings: PlanarSettings, section: LoopSettings) -> None:
        self.reference = Reference(settings, section.movement, section.architecture, section.space)
        self.box = Interval(*(np.asarray(side, dtype=float) for side in settings.bounds(section.box)))
        self._seed = section.seed

    def random(self, draw: Draw, index: int = 0) -> np.random.Generator:
        return np.random.default_rng([self._seed, draw, index])

    def samples(self, draw: Draw, count: int) -> Array:
        """Bodies from the box, shape (count, 12)."""
        return latin_hypercube(*self.box, count, self.random(draw))

    def flow(self, weights: Weights, times: int) -> Flow:
        """The closed loop, observed at that many evenly spaced times."""
        controller = design_lqr(self.reference, weights, self.reference.duration / (times - 1))
        grid = np.asarray(controller.times, dtype=float)

        def stages(at: Array) -> Array:
            return np.asarray(controller.stages[np.searchsorted(controller.stage_times, at)], dtype=float)

        return Flow(_system(self.reference.architecture), self.reference.start, grid, grid[controller.reported], stages)

    def planned(self, times: Array) -> Array:
        """The reference of each quantity, shape (times, quantities)."""
        samples = self.reference.at(times)
        (com,) = evaluate(self.reference.chain.com, samples.states, self.reference.parameters)
        return np.hstack([samples.states, com, samples.inputs], dtype=float)

    def terms(self, weights: Weights, samples: Array) -> Array:
        """The unweighted `TERMS` of J_P, in SI units and radians, each summed over five evenly spaced times."""
        flow = self.flow(weights, _J_P_TIMES)
        bounds = reachable(flow, self.box, sample_sensitivities(flow, samples))
        sides = (bounds.width, np.abs(bounds.centre - self.planned(flow.times)))
        return np.array([side[:, group].prod(axis=1).sum() for side in sides for group in GROUPS.values()])


def j_p(terms: Array, baseline: Array) -> float:
    """The sum of the terms, each divided by the baseline controller's."""
    if not np.all(baseline > 0):
        raise InputError("J_P is undefined, because the baseline's reachable sets have no volume. Widen the box.")
    return float(np.sum(terms / baseline))


@cache
def _system(architecture: Architecture) -> System:
    model = chain(3, architecture)
    loop = feedback(model)
    x, p, stage = symbols = loop.sx_in()
    rate, inputs = loop(x, p, stage)
    observed = casadi.vertcat(x, model.com(x, p), inputs)
    return System(casadi.Function("rate", symbols, [rate]), casadi.Function("observe", symbols, [observed]))
