"""One solve's multipliers as the first guess of the next, whose mesh and constraints may differ."""

from collections import Counter
from collections.abc import Hashable, Iterator

import numpy as np

from exo3d.base.arrays import Indices, Matrix
from exo3d.optimize.ipopt import Multipliers
from exo3d.optimize.mesh import Mesh
from exo3d.optimize.transcription import INTEGRATION, Transcription


class Carried:
    """Multipliers by what they belong to and where. They are only a guess, so a poor match costs only iterations."""

    def __init__(self, transcription: Transcription, found: Multipliers) -> None:
        self._mesh, self._at_nodes = transcription.mesh, found.variables[transcription.unknowns]
        self._shared = found.variables[transcription.unknowns.size :]
        parts = transcription.program.by_constraint(found.rows)
        self._rows = {key: (nodes, part) for (key, nodes), part in zip(_keyed(transcription), parts, strict=False)}

    def onto(self, transcription: Transcription) -> Multipliers | None:
        """None if the unknowns are of another kind."""
        program, mesh, unknowns = transcription.program, transcription.mesh, transcription.unknowns
        if (unknowns.shape[1], len(program.lower) - unknowns.size) != (self._at_nodes.shape[1], len(self._shared)):
            return None
        at_nodes = self._moved(self._at_nodes, np.arange(self._mesh.size), mesh, np.arange(mesh.size))
        rows: list[Matrix] = [np.zeros(lower.shape) for _, lower, _ in program.constraints]
        for (key, nodes), part in zip(_keyed(transcription), rows, strict=False):
            if key in self._rows:
                old_nodes, old = self._rows[key]
                old = old[:, : part.shape[1]]
                part[:, : old.shape[1]] = self._moved(old, old_nodes, mesh, nodes, spread=key[0] != INTEGRATION)
        return Multipliers(np.append(at_nodes, self._shared), np.concatenate(rows, axis=None)[program.kept_rows()])

    def _moved(self, values: Matrix, old: Indices, mesh: Mesh, new: Indices, spread: bool = True) -> Matrix:
        """Those that are `spread` over time grow with the stretch that a node stands for; costates do not."""
        before, after = self._mesh.places, mesh.places
        if spread and len(old) > 1:
            values = values / np.gradient(before)[old, None]
        moved = np.column_stack([np.interp(after[new], before[old], column) for column in values.T])
        return moved * np.gradient(after)[new, None] if spread and len(old) > 1 else moved


def _keyed(transcription: Transcription) -> Iterator[tuple[tuple[Hashable, ...], Indices]]:
    seen = Counter[Hashable]()
    for constraint, nodes in transcription.rows:
        seen[key := (constraint.name, constraint.domain, constraint.at)] += 1
        yield (*key, seen[key]), nodes
