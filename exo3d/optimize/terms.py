"""Constraints and costs: small objects that say what, where and when."""

import math
from collections.abc import Callable, Hashable
from dataclasses import KW_ONLY, dataclass
from typing import Any, get_args

import casadi as ca
import numpy as np

from exo3d.base.errors import InputError, suggest
from exo3d.motion.problem import Where
from exo3d.optimize.node import Node


@dataclass(frozen=True, eq=False)
class _Term:
    name: str
    value: Callable[[Node], Any]
    _: KW_ONLY
    domain: str | None = None
    at: Where = "path"

    def __post_init__(self) -> None:
        if self.at not in get_args(Where):
            raise InputError(f"'{self.name}' has at='{self.at}'. {suggest(str(self.at), get_args(Where))}")

    @property
    def variant(self) -> Hashable:
        """What tells it from another function of the same name."""
        return None

    def expression(self, node: Node) -> ca.SX:
        """The value at `node`, as a column."""
        value = self.value(node)
        return ca.vec(ca.SX(ca.vertcat(*value) if isinstance(value, list | tuple) else value))


@dataclass(frozen=True, eq=False, kw_only=True)
class Constraint(_Term):
    """Keep `value(node)`, a CasADi scalar or column, between `lower` and `upper`.

    It holds along the "path" of `domain`, or at its "start" or "end"; with no domain, that is the whole motion's.
    `scale` is a typical size of the value, in `unit`. Between the nodes, it may be exceeded by `scale` / 1000.
    `subjects` names the rows in messages.
    """

    lower: Any = -math.inf
    upper: Any = math.inf
    unit: str = ""
    scale: float = 1.0
    subjects: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.isnan(self.lower).any() or np.isnan(self.upper).any() or not 0 < self.scale < math.inf:
            raise InputError(f"'{self.name}' needs numbers for its bounds, and a positive scale.")
        if np.any(np.greater(self.lower, self.upper)):
            raise InputError(f"'{self.name}' has its lower bound {self.lower} above its upper {self.upper}. Swap them.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Cost(_Term):
    """Add `weight` times the sum of squares of `value(node)`: integrated along a path, or taken at a start or end."""

    weight: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.weight < math.inf:
            raise InputError(f"'{self.name}' has the weight {self.weight}, but it must be finite and not negative.")


class OffSeat(Constraint):
    """One that is left out where the seat is touched. There it would repeat the contact, which slows IPOPT badly."""
