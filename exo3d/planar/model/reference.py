"""A planned movement with its computed-torque inputs and its linearisation, at any times."""

from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import casadi as ca
import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.compiling import machine_code
from exo3d.base.errors import NoMotionError
from exo3d.planar.model.allocation import allocate
from exo3d.planar.model.chain import Chain, chain
from exo3d.planar.model.planning import plan_angles
from exo3d.planar.model.rows import evaluate
from exo3d.planar.model.settings import Architecture, Space
from exo3d.planar.settings import PlanarSettings

_CHECKED_TIMES = 701
_MOST_REMEMBERED_TIMES = 100_000


@dataclass(frozen=True)
class Samples:
    """The reference at N times: states (N, 6), joint accelerations (N, 3) and inputs (N, m)."""

    times: Vector
    states: Matrix
    accelerations: Matrix
    inputs: Matrix


@dataclass(frozen=True)
class Linearisation:
    """Jacobians at N times: of the rate in state, inputs and parameters, then of `Chain.task` in the first and last."""

    a: Matrix
    b: Matrix
    b_parameters: Matrix
    c: Matrix
    d_parameters: Matrix


Remembered = TypeVar("Remembered", Samples, Linearisation)


class Reference:
    """One movement of the nominal body. Raises NoMotionError if it cannot be made.

    Results are remembered by their times, since many controllers share a grid. Do not write to them.
    """

    def __init__(
        self,
        settings: PlanarSettings,
        movement: str = "sts1",
        architecture: Architecture = "hips",
        space: Space = "com",
    ) -> None:
        self.name, self.architecture, self.allocation = movement, architecture, settings.allocation
        self.parameters = settings.body.parameters
        self.duration = settings.movement(movement).duration
        self._plan = plan_angles(movement, settings.movement(movement), self.parameters, space)
        self._samples: dict[bytes, Samples] = {}
        self._linearisations: dict[bytes, Linearisation] = {}
        self.start: Vector = self.at(np.linspace(0, self.duration, _CHECKED_TIMES)).states[0]

    @property
    def chain(self) -> Chain:
        """The three-link chain with this architecture."""
        return chain(3, self.architecture)

    def at(self, times: Vector) -> Samples:
        """The reference at `times` (s), from 0 to the duration."""
        times = np.array(times, dtype=float)
        if (known := self._samples.get(times.tobytes())) is not None:
            return known
        states, accelerations = evaluate(self._plan, times[:, None])
        mass, bias, forcing = evaluate(self.chain.terms, states, self.parameters)
        force = np.einsum("tij,tj->ti", mass, accelerations) + bias
        inputs, solved = allocate(forcing, force, self.chain.input_names, self.allocation)
        if not solved.all():
            raise NoMotionError(
                f"{self.name} needs loads beyond allocation.limits at {times[~solved][0]:.2f} s with the "
                f"'{self.architecture}' architecture. Widen the limits, or change the movement."
            )
        return _remember(self._samples, times, Samples(times, states, accelerations, inputs))

    def linearised(self, times: Vector) -> Linearisation:
        """The Jacobians along the reference at `times` (s)."""
        times = np.array(times, dtype=float)
        if (known := self._linearisations.get(times.tobytes())) is not None:
            return known
        samples = self.at(times)
        jacobians = evaluate(_jacobians(self.architecture), samples.states, self.parameters, samples.inputs)
        return _remember(self._linearisations, times, Linearisation(*jacobians))


def _remember(memory: dict[bytes, Remembered], times: Vector, value: Remembered) -> Remembered:
    if sum(map(len, list(memory))) > _MOST_REMEMBERED_TIMES * times.itemsize:
        memory.clear()
    memory[times.tobytes()] = value
    return value


@cache
def _jacobians(architecture: Architecture) -> ca.Function:
    model = chain(3, architecture)
    x, p, u = model.rate.sx_in()
    rate, task = model.rate(x, p, u), model.task(x, p)
    pairs = ((rate, x), (rate, u), (rate, p), (task, x), (task, p))
    return machine_code(ca.Function("jacobians", [x, p, u], [ca.densify(ca.jacobian(*pair)) for pair in pairs]))
