"""The nodes of each domain, as shares of its duration."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.motion.problem import Problem


@dataclass(frozen=True)
class Mesh:
    """Each domain's nodes, from 0 to 1. Neighbouring domains share the node between them."""

    shares: tuple[Vector, ...]

    @classmethod
    def uniform(cls, problem: Problem) -> "Mesh":
        return cls(tuple(np.linspace(0, 1, domain.intervals + 1) for domain in problem.domains))

    @property
    def intervals(self) -> list[int]:
        return [len(shares) - 1 for shares in self.shares]

    @property
    def size(self) -> int:
        """The number of nodes."""
        return sum(self.intervals) + 1

    @cached_property
    def nodes(self) -> list[Indices]:
        """Each domain's node numbers, both ends included."""
        firsts = np.cumsum([0, *self.intervals])
        return [first + np.arange(len(shares)) for first, shares in zip(firsts, self.shares, strict=False)]

    @cached_property
    def owners(self) -> Indices:
        """Each node's domain; a boundary is the later one's."""
        return np.append(np.repeat(np.arange(len(self.shares)), self.intervals), len(self.shares) - 1)

    @property
    def places(self) -> Vector:
        """Each node's domain number, plus the share of that domain that is over."""
        return self.times(np.ones(len(self.shares)))

    @cached_property
    def widths(self) -> list[Matrix]:
        """For each domain's nodes, the share of the interval that follows, and the node's share in an integral."""
        padded = (np.pad(np.diff(shares), 1) for shares in self.shares)
        return [np.column_stack([each[1:], (each[:-1] + each[1:]) / 2]) for each in padded]

    def times(self, durations: Vector) -> Vector:
        """Every node's time (s)."""
        steps = [np.diff(shares) * duration for shares, duration in zip(self.shares, durations, strict=True)]
        return np.concatenate([[0], *steps]).cumsum()

    def refined(self, durations: Vector, at_times: Vector) -> "Mesh":
        """The mesh with the intervals that hold `at_times`, and their neighbours, halved."""
        found = np.searchsorted(self.times(durations), at_times, "right") - 1
        split = np.concatenate([found - 1, found, found + 1])
        return Mesh(
            tuple(
                np.union1d(shares, ((shares[1:] + shares[:-1]) / 2)[np.isin(nodes[:-1], split)])
                for shares, nodes in zip(self.shares, self.nodes, strict=True)
            )
        )
