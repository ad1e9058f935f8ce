"""The finite-horizon gain of a linear time-varying system, from the L2 norm of its input to its output at one time."""

import numpy as np

from exo3d.base.arrays import Matrix, Vector


def gramians(t: Vector, a: Matrix, b: Matrix) -> Matrix:
    """The controllability Gramians (times, n, n) of dx/dt = a x + b d, from rest at `t[0]`.

    `a` (times - 1, n, n) holds in the middle of each step, and `b` (n, inputs) throughout. The rule is of second
    order, stable at any step, and exact for a mode that has settled, so fast poles need no small steps.
    """
    steps, identity = np.diff(t)[:, None, None], np.eye(len(b))
    implicit = np.linalg.inv(identity - steps / 2 * a)
    transitions, driven = 2 * implicit - identity, implicit @ b
    found = np.zeros((len(t), *identity.shape))
    found[1:] = steps * driven @ driven.transpose(0, 2, 1)
    for index, transition in enumerate(transitions):
        found[index + 1] += transition @ found[index] @ transition.T
    return found


def induced_gains(c: Matrix, gramian: Matrix) -> Vector:
    """The largest |c x| that an input of unit L2 norm can cause, for each of a stack of outputs and Gramians."""
    return np.sqrt(np.maximum(np.linalg.eigvalsh(c @ gramian @ c.transpose(0, 2, 1))[:, -1], 0))
