"""Checking a problem's own constraints in every row of a motion, not only at the nodes."""

from collections.abc import Iterator, Sequence

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.compiling import call
from exo3d.motion.check import Check
from exo3d.motion.motion import Motion, Sample
from exo3d.motion.quantities import SLACK
from exo3d.optimize.terms import Constraint
from exo3d.optimize.transcription import Transcription, check_constraint


def check_constraints(
    transcription: Transcription, x: Vector, motion: Motion, constraints: Sequence[Constraint]
) -> Iterator[Check]:
    """One check for each constraint. Each row of the motion that `x` stands for is taken as a node."""
    form, count = transcription.formulation, len(motion.t)
    unknowns = form.pack(Sample(motion.q, motion.v, motion.a, motion.u, motion.loads))
    steps, everywhere = np.append(np.diff(motion.t), 1.0), np.arange(count)
    parameters = np.column_stack([steps, steps, np.tile(form.data_values, (count, 1))])
    own_firsts = np.array([motion.domain_rows[name].start for name in motion.domain])
    # A duration of 1 makes an interval's share its length. No constraint of a problem uses the seat or the peak.
    shared = np.concatenate([[1, 0, 0], x[transcription.placement], x[transcription.scene], [0]])

    for constraint in constraints:
        kernel = transcription.kernel_of(constraint)
        rows = everywhere[motion.domain_rows[constraint.domain] if constraint.domain else slice(None)]
        firsts = np.full(count, rows[0]) if constraint.domain else own_firsts
        rows = rows[:-1] if transcription.uses_rates(kernel) else rows
        rows = {"path": rows, "start": rows[:1], "end": rows[-1:]}[constraint.at]
        nodes = (unknowns[which] for which in (rows, np.minimum(rows + 1, count - 1), firsts[rows]))
        variables = np.hstack([*nodes, np.tile(shared, (len(rows), 1))])[:, kernel.used]
        values = np.zeros((count, kernel.size))
        values[rows] = constraint.scale * call(kernel.values.map(len(rows)), variables, parameters[rows])[0]
        yield check_constraint(constraint, motion, values, np.isin(everywhere, rows), SLACK * constraint.scale)
