"""Pulling a joint's bounds in at the nodes, when it passes its range by a hair between them.

That is quicker than a finer mesh, as it keeps the program's structure, but gives away a little of the range.
"""

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.model.robot import JOINTS
from exo3d.motion.result import Result
from exo3d.optimize.transcription import Transcription

_SMALL = np.radians(1.0)
_SPARE = np.radians(0.02)


def pull_for(result: Result) -> Matrix | None:
    """How far (rad) to pull in each joint's lower and upper end. None if none is out of range, or one is far out."""
    (lower, upper), joints = result.setup.joint_range, result.motion.q[:, JOINTS]
    excess = np.array([lower - joints.min(axis=0), joints.max(axis=0) - upper])
    return np.where(excess > 0, 1.3 * excess + _SPARE, 0) if 0 < excess.max() < _SMALL else None


def back_off(transcription: Transcription, pull: Matrix) -> None:
    form, program = transcription.formulation, transcription.program
    for column, direction in zip(form.q_columns, form.reduction.coordinates[JOINTS].T, strict=True):
        for joint in np.flatnonzero(direction)[:1]:
            raised, lowered = pull[:: int(direction[joint]), joint]
            program.lower[transcription.unknowns[:, column]] += raised
            program.upper[transcription.unknowns[:, column]] -= lowered
