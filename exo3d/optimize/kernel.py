"""A small symbolic function that is differentiated once and then applied at many places."""

from functools import cached_property

import casadi as ca
import numpy as np

from exo3d.base.arrays import Indices, Mask, Matrix
from exo3d.base.compiling import machine_code

_SAME = 1e-11
_WORTH_COMPILING = 300  # instructions


class Kernel:
    """The rows `value` as a function of whichever of `variables` they use, and of `parameters` that are data."""

    def __init__(self, value: ca.SX, variables: ca.SX, parameters: ca.SX, compile: bool = False) -> None:
        self._compile = compile
        self._value = ca.cse(ca.densify(value))
        self._parameters = parameters
        self.used: Indices = np.flatnonzero(ca.which_depends(self._value, variables, 1, False))
        self._variables = ca.vertcat(ca.SX(0, 1), *(variables[int(index)] for index in self.used))
        self.values = ca.Function("values", [self._variables, parameters], [self._value])
        self.size: int = self._value.numel()
        self._dependences: dict[bytes, Mask] = {}

    def restricted(self, rows: Indices) -> "Kernel":
        """The same function with only `rows`. Its `used` still indexes the original variables."""
        kernel = Kernel(self._value[rows.tolist()], self._variables, self._parameters, self._compile)
        kernel.used = self.used[kernel.used]
        return kernel

    @cached_property
    def dependence(self) -> Mask:
        """Which rows depend on which used variables, as a mask (rows, used)."""
        return ca.DM.ones(self.values.jac_sparsity(0, 0)).full() > 0

    def dependence_without(self, zero: Mask) -> Mask:
        """The same while the used variables in that mask are zero, which a product with them is too."""
        if (key := zero.tobytes()) not in self._dependences:
            values = self.values(self._variables * ca.DM(~zero * 1.0), self._parameters)
            self._dependences[key] = ca.DM.ones(ca.jacobian_sparsity(values, self._variables)).full() > 0
        return self._dependences[key]

    @cached_property
    def _probes(self) -> tuple[Matrix, Matrix]:
        """The used variables and the rows at three arbitrary points, one point a column."""
        random = np.random.default_rng(0)
        points, parameters = (random.uniform(0.1, 1, (size, 3)) for size in (len(self.used), self._parameters.numel()))
        return points, self.values.map(3)(points, parameters).full()

    @cached_property
    def originals(self) -> list[tuple[int, int] | None]:
        """For each row, the first row that equals it up to a sign, and that sign; None where the row is constant.

        Symmetry makes such rows, and repeated equalities stall IPOPT.
        """
        samples = self._probes[1]
        found: list[tuple[int, int] | None] = []
        for row, values in enumerate(samples):
            twins = [
                (int(twin), sign) for sign in (1, -1) for twin in np.flatnonzero(_same(samples[:row], sign * values))
            ]
            found.append(None if _same(values, values[0]) else min([*twins, (row, 1)]))
        return found

    @cached_property
    def scaled_variables(self) -> list[tuple[int, float, float] | None]:
        """For each row, (variable, slope, intercept) if it is an affine function of one variable."""
        return [self._as_scaled_variable(row) for row in range(self.size)]

    def _as_scaled_variable(self, row: int) -> tuple[int, float, float] | None:
        columns = np.flatnonzero(self.dependence[row])
        if len(columns) != 1:
            return None
        points, values = self._probes[0][columns[0]], self._probes[1][row]
        slope = (values[1] - values[0]) / (points[1] - points[0])
        intercept = values[0] - slope * points[0]
        return (int(self.used[columns[0]]), slope, intercept) if _same(values, slope * points + intercept) else None

    @cached_property
    def fast_values(self) -> ca.Function:
        return fastest(self.values, self._compile)

    @cached_property
    def jacobian(self) -> tuple[ca.Function, Indices, Indices]:
        """A function (variables, parameters) to the Jacobian's nonzeros, with their rows and columns."""
        return self._nonzeros(ca.jacobian(self._value, self._variables), [self._variables, self._parameters])

    @cached_property
    def hessian(self) -> tuple[ca.Function, Indices, Indices]:
        """The same for the upper triangle of the Hessian of the rows' weighted sum; the weights are a third input."""
        weights = ca.SX.sym("weights", self.size)
        hessian = ca.triu(ca.hessian(ca.dot(weights, self._value), self._variables)[0])
        return self._nonzeros(hessian, [self._variables, self._parameters, weights])

    def _nonzeros(self, matrix: ca.SX, inputs: list[ca.SX]) -> tuple[ca.Function, Indices, Indices]:
        rows, columns = (np.array(indices, dtype=int) for indices in matrix.sparsity().get_triplet())
        function = ca.Function("nonzeros", inputs, [ca.vec(matrix.nz[:])])
        return fastest(function, self._compile), rows, columns


def fastest(function: ca.Function, with_system_compiler: bool) -> ca.Function:
    """`function` as machine code, if it is large enough to repay that."""
    return machine_code(function, with_system_compiler) if function.n_instructions() > _WORTH_COMPILING else function


def _same(first: Matrix, second: Matrix) -> Matrix:
    return (np.abs(first - second) <= _SAME * (1 + np.abs(second))).all(axis=-1)
