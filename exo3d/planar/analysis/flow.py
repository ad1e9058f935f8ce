"""Solutions of any parametrised ODE, and their sensitivities to the parameters, by RK4 on a given grid."""

from collections.abc import Callable
from functools import cached_property

import casadi
import numpy as np
from numpy.typing import ArrayLike, NDArray

from exo3d.base.arrays import Array
from exo3d.base.compiling import call, machine_code
from exo3d.planar.model.errors import DivergedError
from exo3d.planar.model.rows import rk4

_BLOCK = 64  # steps; runs are padded to a multiple, so that grids of similar length share one loop
_DIVERGED = 1e12


class Kernels:
    """A compiled RK4 step and the observed quantities, for a state of `size` entries."""

    def __init__(self, rate: casadi.Function, observe: casadi.Function) -> None:
        self.size = rate.size1_in(0)
        x, p = casadi.MX.sym("x", self.size), casadi.MX.sym("p", rate.size1_in(1))
        row = casadi.MX.sym("row", 1 + 3 * rate.size1_in(2))
        after = rk4(lambda state, signals: rate(state, p, signals), x, row)
        self._step = machine_code(casadi.Function("step", [x, p, row], [after]).expand())
        self._observe = machine_code(observe)
        self._loops: dict[int, casadi.Function] = {}
        self._observers: dict[int, casadi.Function] = {}

    def run(self, start: Array, parameters: Array, steps: Array, nodes: NDArray[np.intp], signals: Array) -> Array:
        """What is observed at the ascending grid `nodes`, one row each. It integrates no further than it must."""
        count, shown = _BLOCK * (int(nodes[-1]) // _BLOCK + 1), len(nodes)
        if count not in self._loops:
            self._loops[count] = self._step.mapaccum(count)
        if shown not in self._observers:
            self._observers[shown] = self._observe.map(shown)
        states = call(self._loops[count], start, np.tile(parameters, count), steps[:count])[0][nodes - 1]
        states[nodes == 0] = start
        values = call(self._observers[shown], states, np.tile(parameters, shown), signals)[0]
        if not np.all(np.abs(values) < _DIVERGED):
            raise DivergedError("The solution diverges for some parameters in the box.")
        return values


class System:
    """dx/dt = rate(x, p, w), observed as observe(x, p, w), for parameters p and a known signal w(t), all columns."""

    def __init__(self, rate: casadi.Function, observe: casadi.Function) -> None:
        self._rate, self._observe = rate, observe

    @cached_property
    def plain(self) -> Kernels:
        x, p, w = self._symbols()
        return Kernels(*(_function([x, p, w], function(x, p, w)) for function in (self._rate, self._observe)))

    @cached_property
    def variational(self) -> Kernels:
        """The state is followed by dx/dp, and the derivative of the observation is observed, both by columns."""
        x, p, w = self._symbols()
        sensitivity = casadi.SX.sym("sensitivity", x.numel(), p.numel())

        def total_derivative(value: casadi.SX) -> casadi.SX:
            by_state, by_parameter = casadi.horzsplit(
                casadi.jacobian(value, casadi.vertcat(x, p)), [0, x.numel(), x.numel() + p.numel()]
            )
            return casadi.vec(by_state @ sensitivity + by_parameter)

        rate, inputs = self._rate(x, p, w), [casadi.vertcat(x, casadi.vec(sensitivity)), p, w]
        return Kernels(
            _function(inputs, casadi.vertcat(rate, total_derivative(rate))),
            _function(inputs, total_derivative(self._observe(x, p, w))),
        )

    def _symbols(self) -> list[casadi.SX]:
        return [casadi.SX.sym(name, self._rate.size1_in(index)) for index, name in enumerate("xpw")]


class Flow:
    """A system started from a known state and observed at `times`, which must be ascending points of `grid`.

    `signal` maps n times to w, shape (n, size of w); by default w is the time itself.
    """

    def __init__(
        self,
        system: System,
        start: ArrayLike,
        grid: Array,
        times: Array,
        signal: Callable[[Array], Array] = np.vstack,  # type: ignore[assignment]
    ) -> None:
        self.times = times
        self._system, self._start = system, np.asarray(start, dtype=float)
        self._nodes = np.searchsorted((grid[1:] + grid[:-1]) / 2, times)
        if np.abs(grid[self._nodes] - times).max() > 1e-9 or np.any(np.diff(times) < 0):
            raise ValueError("The times must be ascending points of the grid.")
        ends = signal(grid)
        steps = np.column_stack([np.diff(grid), ends[:-1], signal((grid[1:] + grid[:-1]) / 2), ends[1:]])
        self._steps = np.pad(steps, ((0, _BLOCK), (0, 0)), mode="edge")
        self._steps[len(steps) :, 0] = 0
        self._signals = ends[self._nodes]

    def values(self, parameters: Array, count: int | None = None) -> Array:
        """The observations at the first `count` times (or all), shape (times, quantities)."""
        return self._system.plain.run(self._start, parameters, self._steps, self._nodes[:count], self._signals[:count])

    def sensitivities(self, parameters: Array) -> Array:
        """The derivatives of `values`, shape (times, quantities, parameters)."""
        kernels = self._system.variational
        start = np.pad(self._start, (0, kernels.size - len(self._start)))
        columns = kernels.run(start, parameters, self._steps, self._nodes, self._signals)
        return columns.reshape(len(self.times), len(parameters), -1).swapaxes(1, 2)


def _function(inputs: list[casadi.SX], output: casadi.SX) -> casadi.Function:
    return casadi.Function("kernel", inputs, [casadi.densify(casadi.cse(output))])
