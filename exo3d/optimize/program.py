"""A nonlinear program made of kernels, with exact sparse derivatives assembled from theirs."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Indices, Mask, Matrix, Vector
from exo3d.optimize.kernel import Kernel


@dataclass(frozen=True, eq=False)
class Block:
    """A kernel applied at several places. Each array has one row a place."""

    kernel: Kernel
    variables: Indices  # (places, kernel's used variables), into the program's
    parameters: Matrix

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
    _kept: dict[Hashable, Mask] = field(default_factory=dict, init=False)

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

    def crossed(self) -> Mask:
        """The variables whose lower bound is above their upper by more than rounding."""
        return self.lower > self.upper + 1e-9

    @property
    def blocks(self) -> list[Block]:
        """The constraints' blocks, then the costs'."""
        return [*(block for block, _, _ in self.constraints), *self.costs]

    def parameters(self) -> Vector:
        """Every block's parameters in a row."""
        return np.concatenate([block.parameters.ravel() for block in self.blocks])

    def kept_rows(self) -> Mask:
        """A row with no bound, or that no free variable can move, would only make IPOPT's linear systems singular."""
        fixed = self.lower >= self.upper
        zero = fixed & (self.lower == 0)
        if (key := (len(self.constraints), fixed.tobytes(), zero.tobytes())) not in self._kept:
            self._kept[key] = self._movable_rows(fixed, zero)
        return self._kept[key]

    def _movable_rows(self, fixed: Mask, zero: Mask) -> Mask:
        kept = []
        for block, low, high in self.constraints:
            free, zeros = ~fixed[block.variables], zero[block.variables]
            movable = free @ block.kernel.dependence.T
            # Such as a limit on the direction of a hand force, at a node where the hands are off.
            for place in np.flatnonzero(zeros.any(axis=1) & (movable & (low < high)).any(axis=1)):
                movable[place] = block.kernel.dependence_without(zeros[place]) @ free[place]
            kept.append((movable & (np.isfinite(low) | np.isfinite(high))).ravel())
        return np.concatenate(kept)

    def by_constraint(self, values: Vector) -> list[Matrix]:
        """Values for the kept rows, as one (places, rows) for each constraint, with zeros for the rest."""
        rows = np.zeros(len(kept := self.kept_rows()))
        rows[kept] = values
        parts = np.split(rows, np.cumsum([lower.size for _, lower, _ in self.constraints]))
        return [part.reshape(lower.shape) for part, (_, lower, _) in zip(parts, self.constraints, strict=False)]

    def row_bounds(self) -> tuple[Vector, Vector]:
        """The lower and upper bounds of the kept rows."""
        kept, (_, lower, upper) = self.kept_rows(), zip(*self.constraints, strict=True)
        return np.concatenate(lower, axis=None)[kept], np.concatenate(upper, axis=None)[kept]

    def structure(self) -> Hashable:
        """Equal for programs that differ only in their parameters and bounds."""
        blocks = tuple((block.kernel, block.variables.tobytes()) for block in self.blocks)
        return len(self.lower), len(self.costs), blocks, self.kept_rows().tobytes()


class Assembled:
    """A program's structure as the functions that CasADi's `nlpsol` takes."""

    def __init__(self, program: Program) -> None:
        self.size, kept, blocks = len(program.lower), program.kept_rows(), program.blocks[: len(program.constraints)]
        sizes = np.cumsum([0, *(block.parameters.size for block in program.blocks)]).tolist()
        parameters = ca.MX.sym("p", sizes[-1])
        self._parameters = dict(zip(program.blocks, ca.vertsplit(parameters, sizes), strict=True))
        row_numbers = np.where(kept, np.cumsum(kept) - 1, -1)
        ends = np.cumsum([len(block.variables) * block.kernel.size for block in blocks])
        rows = [
            part.reshape(-1, block.kernel.size)
            for part, block in zip(np.split(row_numbers, ends[:-1]), blocks, strict=True)
        ]
        cost_rows = [np.zeros((len(block.variables), 1), dtype=int) for block in program.costs]

        x = ca.MX.sym("x", self.size)
        cost_weight, multipliers = ca.MX.sym("cost_weight"), ca.MX.sym("multipliers", int(kept.sum()))
        g = ca.vertcat(*(self._apply(block, block.kernel.fast_values, x) for block in blocks))
        g = g[np.flatnonzero(kept).tolist()]
        f = ca.sum1(ca.vertcat(ca.MX(0), *(self._apply(block, block.kernel.values, x) for block in program.costs)))
        gradient = ca.densify(self._jacobian(x, program.costs, cost_rows, 1).T)
        padded = ca.vertcat(multipliers, 0)  # a dropped row's number is -1, which picks this zero
        weights = [padded[(numbers.ravel() % padded.numel()).tolist()] for numbers in rows]
        weights += [ca.repmat(cost_weight, len(numbers), 1) for numbers in cost_rows]
        hessian = self._hessian(x, [*blocks, *program.costs], weights)

        self.problem = {"x": x, "p": parameters, "f": f, "g": g}
        # CasADi wants the values beside their derivatives, but never hands those to IPOPT.
        jacobian = self._jacobian(x, blocks, rows, g.numel())
        self.derivatives = {
            "grad_f": ca.Function("grad_f", [x, parameters], [ca.MX.nan(1), gradient]),
            "jac_g": ca.Function("jac_g", [x, parameters], [ca.MX.nan(g.numel()), jacobian]),
            "hess_lag": ca.Function("hess_lag", [x, parameters, cost_weight, multipliers], [hessian]),
        }

    def _apply(self, block: Block, function: ca.Function, x: ca.MX, *more: ca.MX) -> ca.MX:
        """One of a block's kernel functions at every place, stacked."""
        places = len(block.variables)
        inputs = x[block.variables.ravel().tolist()], self._parameters[block], *more
        return ca.vec(function.map(places)(*(ca.reshape(y, y.numel() // places, places) for y in inputs)))

    def _jacobian(self, x: ca.MX, blocks: list[Block], rows: list[Indices], height: int) -> ca.MX:
        parts = []
        for block, numbers in zip(blocks, rows, strict=True):
            function, local_rows, local_columns = block.kernel.jacobian
            parts.append((self._apply(block, function, x), numbers[:, local_rows], block.variables[:, local_columns]))
        return _summed(parts, height, self.size)

    def _hessian(self, x: ca.MX, blocks: list[Block], weights: list[ca.MX]) -> ca.MX:
        parts = []
        for block, weight in zip(blocks, weights, strict=True):
            function, local_rows, local_columns = block.kernel.hessian
            if len(local_rows):
                rows, columns = block.variables[:, local_rows], block.variables[:, local_columns]
                # Where two of a kernel's variables are one of the program's, both triangles land on its diagonal.
                twice = (rows == columns) & (local_rows != local_columns)
                values = self._apply(block, function, x, weight)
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
