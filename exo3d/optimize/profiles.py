"""Holding outputs on Bezier curves at the nodes, with the curves' coefficients as unknowns (section V)."""

from collections.abc import Sequence
from typing import NamedTuple

import casadi as ca
import numpy as np

from exo3d.base.arrays import Vector
from exo3d.motion.bezier import bernstein, derivative_matrix
from exo3d.motion.virtual_constraint import QuadraticOutputs
from exo3d.optimize.kernel import Kernel
from exo3d.optimize.program import Block
from exo3d.optimize.symmetry import Reduction
from exo3d.optimize.transcription import Transcription

_STILL = 1e-6  # of an output's own size
_NEARNESS = 3e3


class ImposedProfile(NamedTuple):
    """One domain's outputs, and the degree of their curve."""

    outputs: QuadraticOutputs
    degree: int


def impose_profiles(transcription: Transcription, profiles: Sequence[ImposedProfile], guess: Vector) -> Vector:
    """Add each domain's profile to the program, and return `guess` with the new unknowns.

    The rates are matched too at a domain's ends. Otherwise the motion weaves about the curve between the nodes.
    """
    form, mesh, program = transcription.formulation, transcription.mesh, transcription.program
    pose, rate, duration = ca.SX.sym("q", len(form.q_columns)), ca.SX.sym("v", len(form.v_columns)), ca.SX.sym("time")
    if profiles:
        _keep_near(transcription, guess)
    for index, (outputs, degree) in enumerate(profiles):
        values = _moving_outputs(outputs, form.reduction, pose)
        curve, weights = ca.SX.sym("curve", values.numel(), degree + 1), ca.SX.sym("basis", degree + 1)
        states = transcription.unknowns[np.ix_(mesh.nodes[index], [*form.q_columns, *form.v_columns])]
        shared = [transcription.durations[index], *program.add_variables(curve.numel())]
        variables = np.hstack([states, np.tile(shared, (len(states), 1))])
        basis, ends = bernstein(degree, mesh.shares[index][:, None]), [0, -1]
        for wanted, where, parameters in (
            (values, variables, basis),
            (duration * ca.jtimes(values, pose, rate), variables[ends], basis[ends] @ derivative_matrix(degree)),
        ):
            kernel = Kernel(wanted - curve @ weights, ca.vertcat(pose, rate, duration, ca.vec(curve)), weights)
            zeros = np.zeros((len(where), values.numel()))
            program.constraints.append((Block(kernel, where[:, kernel.used], parameters), zeros, zeros))
        at_nodes = ca.Function("outputs", [pose], [values]).map(len(states))(guess[states[:, : pose.numel()]].T)
        guess = np.append(guess, np.linalg.lstsq(basis, at_nodes.full().T)[0])
    return guess


def _keep_near(transcription: Transcription, guess: Vector) -> None:
    """Hold the stance, and pull the poses towards the guess: outputs are good only near the motion of their design."""
    program, poses = transcription.program, transcription.unknowns[:, transcription.formulation.q_columns]
    program.bound(transcription.placement, guess[transcription.placement], guess[transcription.placement])
    program.bound(transcription.scene, guess[transcription.scene], guess[transcription.scene])
    pose, designed_for = ca.SX.sym("q", poses.shape[1]), ca.SX.sym("designed_for", poses.shape[1])
    kernel = Kernel(_NEARNESS / len(poses) * ca.sumsqr(pose - designed_for), pose, designed_for)
    transcription.add_cost_block("near the design", Block(kernel, poses, guess[poses]))


def _moving_outputs(outputs: QuadraticOutputs, reduction: Reduction, pose: ca.SX) -> ca.SX:
    """The outputs, scaled to about one, without those that symmetry holds still: their equalities would repeat it."""
    sizes = np.linalg.norm(outputs.linear, axis=1)
    moving = np.flatnonzero(np.linalg.norm(outputs.linear @ reduction.coordinates, axis=1) > _STILL * sizes)
    offset = reduction.offset - outputs.centre + ca.DM(reduction.coordinates) @ pose
    gradients = (outputs.linear[row] + ca.DM(outputs.quadratic[row]) @ offset / 2 for row in moving)
    return ca.vertcat(*(ca.dot(gradient, offset) for gradient in gradients)) / sizes[moving]
