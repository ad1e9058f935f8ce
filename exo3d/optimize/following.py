"""Keeping a motion near a table, on the table's clock."""

import casadi as ca
import numpy as np
from numpy.polynomial import chebyshev

from exo3d.model.robot import JOINTS
from exo3d.motion.followed import Target
from exo3d.optimize.kernel import Kernel
from exo3d.optimize.program import Block
from exo3d.optimize.transcription import Transcription

_DEGREE = 40
_WEIGHT = 3.0  # for each deg2 s. A degree of departure then costs more than the hand force that it would save


def impose_target(transcription: Transcription, target: Target) -> None:
    """Add the cost of departing from the table, and make the domains last as long as it does.

    The domains' durations are unknowns, so the table must be a smooth function of time: a Chebyshev series.
    """
    form, mesh, program, robot = (
        transcription.formulation,
        transcription.mesh,
        transcription.program,
        transcription.formulation.setup.robot,
    )
    given, count = np.flatnonzero(~np.isnan(target.angles[0])), len(transcription.durations)
    places = chebyshev.chebpts2(10 * _DEGREE)
    series = chebyshev.chebfit(places, target.at((places + 1) / 2 * target.duration)[:, given], _DEGREE)

    pose, durations, data = (
        ca.SX.sym("q", len(form.q_columns)),
        ca.SX.sym("durations", count),
        ca.SX.sym("data", 2 * count),
    )
    place = 2 * ca.dot(data[:count], durations) / ca.sum1(durations) - 1
    terms = [ca.SX(1), place]
    while len(terms) <= _DEGREE:
        terms.append(2 * place * terms[-1] - terms[-2])
    joints = (form.reduction.offset + ca.sparsify(ca.DM(form.reduction.coordinates)) @ pose)[
        (JOINTS.start + given).tolist()
    ]
    errors = (joints - ca.DM(series.T) @ ca.vertcat(*terms)) * np.degrees(robot.leverage[given])
    cost = _WEIGHT * ca.dot(data[count:], durations) * ca.sumsqr(errors)

    elapsed, lasting = np.zeros((2, mesh.size, count))  # shares of each domain's duration
    for index, (nodes, shares) in enumerate(zip(mesh.nodes, mesh.shares, strict=True)):
        elapsed[nodes, index], elapsed[nodes[-1] :, index], lasting[nodes, index] = shares, 1, mesh.widths[index][:, 1]
    variables = np.hstack([transcription.unknowns[:, form.q_columns], np.tile(transcription.durations, (mesh.size, 1))])
    kernel = Kernel(cost, ca.vertcat(pose, durations), data)
    transcription.add_cost_block(
        "near the table", Block(kernel, variables[:, kernel.used], np.hstack([elapsed, lasting]))
    )

    total = Kernel(ca.sum1(durations), durations, ca.SX.sym("unused"))
    whole = np.full((1, 1), target.duration)
    program.constraints.append((Block(total, transcription.durations[None], np.zeros((1, 1))), whole, whole))
