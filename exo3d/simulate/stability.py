"""The standing closed loop, linearised in the null space of the contacts (section VI-C)."""

import copy

import numpy as np
from scipy.linalg import null_space

from exo3d.base.arrays import Vector
from exo3d.control.controller import Controller
from exo3d.model.constrained import close_contacts
from exo3d.motion.result import Result
from exo3d.simulate.ideal import IdealPlant
from exo3d.simulate.plant import Scene

_STEP = 1e-5


def standing_eigenvalues(result: Result, controller: Controller) -> np.ndarray:
    """The eigenvalues (1/s), slowest first, of the rigid plant under the QP at the motion's last pose.

    The states are the free positions, their rates and the integral, if there is one. The observer is left out: with
    an exact model its error decays by itself, at its bandwidth. So is dry friction, which has no slope at rest.
    """
    robot, stage, rest = result.robot, controller.stages[-1], result.motion.q[-1]
    support, rows = result.verification.support, stage.contact_rows
    frictionless = copy.copy(robot)
    frictionless.friction = np.zeros_like(robot.friction)
    plant = IdealPlant(Scene(frictionless, support, result.problem.floor, rest, stage.seated))
    contacts, seat = robot.load_jacobian(rest)[rows], robot.contact_placements(rest)[2].translation
    free = null_space(contacts)
    size = free.shape[1]
    integrates = controller.settings.law == "model" and controller.settings.gains.integral and np.any(stage.integrated)
    integrated = stage.integrated if integrates else None

    def rates(state: Vector) -> Vector:
        q = close_contacts(robot, rest + free @ state[:size], support.stance, seat, rows, contacts.T)
        v = free @ state[size : 2 * size]
        answer, error = controller.standing_law(q, v, float(state[2 * size :].sum()))
        a = plant.respond(q, v, answer.torques, np.zeros(3))[0]
        return np.concatenate([v @ free, a @ free, [] if integrated is None else [integrated @ error]])

    steps = _STEP * np.eye(2 * size + (integrated is not None))
    values = np.linalg.eigvals([(rates(step) - rates(-step)) / (2 * _STEP) for step in steps]).astype(complex)
    return values[np.argsort(-values.real)]
