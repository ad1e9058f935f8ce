"""A nonlinear program made of kernels, with exact sparse derivatives assembled from theirs."""

from dataclasses import dataclass, field

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.optimize.kernel import Kernel


@dataclass(frozen=True)
class Block:
    """A kernel applied at several places. Each array has one row a place."""

    kernel: Kernel
    variables: Indices  # (places, kernel's used variables), into the program's
    parameters: Matrix

    def apply(self, function: ca.Function, x: ca.MX, *more: ca.MX) -> ca.MX:
        """One of the kernel's functions at every place, stacked."""
        places = len(self.variables)
        inputs = ca.reshape(x[self.variables.ravel().tolist()], -1, places)
        return ca.vec(function.map(places)(inputs, self.parameters.T, *(ca.reshape(y, -1, places) for y in more)))

    def evaluate(self, x: Vector) -> Matrix:
        """The rows at every place, (places, rows)."""
        return self.kernel.values.map(len(self.variables))(x[self.variables].T, self.parameters.T).full().T


@dataclass
class Program:
    """Minimise the sum of `costs` with each of `constraints` between its bounds, and the variables between theirs."""

    lower: Vector = field(default_factory=lambda: np.empty(0))
    upper: Vector = field(default_factory=lambda: np.empty(0))
    costs: list[Block] = field(default_factory=list)
    constraints: list[tuple[Block, Matrix, Matrix]] = field(default_factory=list)

    def add_variables(self, *shape: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Indices:
        """The indices of new variables."""
        indices = len(self.lower) + np.arange(np.prod(shape)).reshape(shape)
        self.lower = np.append(self.lower, np.broadcast_to(lower, shape))
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape))
        return indices

    def bound(self, variables: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        """Tighten the bounds of variables."""
        np.maximum.at(self.lower, variables, lower)
        np.minimum.at(self.upper, variables, upper)


class Assembled:
    """A program as the functions and bounds that CasADi's `nlpsol` takes."""

    def __init__(self, program: Program) -> None:
        self.size = len(program.lower)
        fixed = program.lower >= program.upper
        blocks = [block for block, _, _ in program.constraints]
        # A row with no bound, or on fixed variables alone, would only make IPOPT's linear systems singular.
        kept = np.concatenate(
            [
                ((~fixed[block.variables] @ block.kernel.dependence.T) & (np.isfinite(low) | np.isfinite(high))).ravel()
                for block, low, high in program.constraints
            ]
        )
        self.lower_g = np.concatenate([low.ravel() for _, low, _ in program.constraints])[kept]
        self.upper_g = np.concatenate([high.ravel() for _, _, high in program.constraints])[kept]
        row_numbers = np.where(kept, np.cumsum(kept) - 1, -1)
        ends = np.cumsum([len(block.variables) * block.kernel.size for block in blocks])
        rows = [
            part.reshape(-1, block.kernel.size)
            for part, block in zip(np.split(row_numbers, ends[:-1]), blocks, strict=True)
        ]
        cost_rows = [np.zeros((len(block.variables), 1), dtype=int) for block in program.costs]

        x, no_parameters = ca.MX.sym("x", self.size), ca.MX.sym("p", 0)
        cost_weight, multipliers = ca.MX.sym("cost_weight"), ca.MX.sym("multipliers", int(kept.sum()))
        g = ca.vertcat(*(block.apply(block.kernel.values, x) for block in blocks))[np.flatnonzero(kept).tolist()]
        f = ca.sum1(ca.vertcat(ca.MX(0), *(block.apply(block.kernel.values, x) for block in program.costs)))
        gradient = ca.densify(self._jacobian(x, program.costs, cost_rows, 1).T)
        padded = ca.vertcat(multipliers, 0)  # a dropped row's number is -1, which picks this zero
        weights = [padded[(numbers.ravel() % padded.numel()).tolist()] for numbers in rows]
        weights += [ca.repmat(cost_weight, len(numbers), 1) for numbers in cost_rows]
        hessian = self._hessian(x, [*blocks, *program.costs], weights)

        self.problem = {"x": x, "f": f, "g": g}
        self.derivatives = {
            "grad_f": ca.Function("grad_f", [x, no_parameters], [f, gradient]),
            "jac_g": ca.Function("jac_g", [x, no_parameters], [g, self._jacobian(x, blocks, rows, g.numel())]),
            "hess_lag": ca.Function("hess_lag", [x, no_parameters, cost_weight, multipliers], [hessian]),
        }

    def _jacobian(self, x: ca.MX, blocks: list[Block], rows: list[Indices], height: int) -> ca.MX:
        parts = []
        for block, numbers in zip(blocks, rows, strict=True):
            function, local_rows, local_columns = block.kernel.jacobian
            parts.append((block.apply(function, x), numbers[:, local_rows], block.variables[:, local_columns]))
        return _summed(parts, height, self.size)

    def _hessian(self, x: ca.MX, blocks: list[Block], weights: list[ca.MX]) -> ca.MX:
        parts = []
        for block, weight in zip(blocks, weights, strict=True):
            function, local_rows, local_columns = block.kernel.hessian
            if len(local_rows):
                rows, columns = block.variables[:, local_rows], block.variables[:, local_columns]
                # Where two of a kernel's variables are one of the program's, both triangles land on its diagonal.
                twice = (rows == columns) & (local_rows != local_columns)
                values = block.apply(function, x, weight)
                values = values * (1.0 + twice.ravel()) if twice.any() else values
                parts.append((values, np.minimum(rows, columns), np.maximum(rows, columns)))
        return _summed(parts, self.size, self.size)


def _summed(parts: list[tuple[ca.MX, Indices, Indices]], height: int, width: int) -> ca.MX:
    """The sparse matrix that sums (values, rows, columns). Entries in row -1 are dropped."""
    if not parts:
        return ca.MX(height, width)
    rows, columns = (np.concatenate([part[axis].ravel() for part in parts]) for axis in (1, 2))
    sources = np.flatnonzero(rows >= 0)
    places, targets = np.unique(columns[sources] * height + rows[sources], return_inverse=True)
    pattern = ca.Sparsity.triplet(height, width, (places % height).tolist(), (places // height).tolist())
    adding = ca.DM.ones(ca.Sparsity.triplet(len(places), len(rows), targets.tolist(), sources.tolist()))
    return ca.sparsity_cast(ca.densify(adding @ ca.vertcat(*(part[0] for part in parts))), pattern)
