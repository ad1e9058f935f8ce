"""Pulling a joint's bounds in at the nodes, when it passes its range by a hair between them.

Unlike a finer mesh, that keeps the program's structure, so IPOPT goes on from where it stopped.
"""

import numpy as np

from exo3d.model.robot import JOINTS
from exo3d.motion.motion import Motion
from exo3d.optimize.transcription import Transcription

_SMALL = np.radians(1.0)
_SPARE = np.radians(0.02)


def back_off(transcription: Transcription, motion: Motion) -> bool:
    """Tighten the program for each joint that `motion` takes out of range. False if none is, or one is far out."""
    form, program = transcription.formulation, transcription.program
    (lower, upper), joints = form.setup.joint_range, motion.q[:, JOINTS]
    excess = np.array([lower - joints.min(axis=0), joints.max(axis=0) - upper])
    if not 0 < excess.max() < _SMALL:
        return False
    pull = np.where(excess > 0, 1.3 * excess + _SPARE, 0)
    for column, direction in zip(form.q_columns, form.reduction.coordinates[JOINTS].T, strict=True):
        for joint in np.flatnonzero(direction)[:1]:
            raised, lowered = pull[:: int(direction[joint]), joint]
            program.lower[transcription.unknowns[:, column]] += raised
            program.upper[transcription.unknowns[:, column]] -= lowered
    return not program.crossed().any()
