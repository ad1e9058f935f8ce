"""Checking a problem's own constraints in every row of a motion, not only at the nodes."""

from collections.abc import Iterator, Sequence

import casadi as ca
import numpy as np

from exo3d.model.robot import Robot
from exo3d.motion.check import Check
from exo3d.motion.motion import Motion
from exo3d.optimize.node import Node, Rates
from exo3d.optimize.terms import Constraint
from exo3d.optimize.transcription import check_constraint

_SLACK = 1e-3  # of a constraint's scale


def check_constraints(robot: Robot, motion: Motion, constraints: Sequence[Constraint]) -> Iterator[Check]:
    """One check for each constraint."""
    columns = [motion.q, motion.v, motion.a, motion.u, motion.loads]
    slopes = [np.diff(values, axis=0) / np.diff(motion.t)[:, None] for values in columns[2:]]
    first_q = motion.q[[motion.domain_rows[name].start for name in motion.domain]]
    inputs = [*columns, first_q, *(np.vstack([slope, slope[-1]]) for slope in slopes)]
    symbols = [ca.SX.sym("input", values.shape[1]) for values in inputs]
    q, v, a, u, loads, first, *rates = symbols
    node = Node(robot, q, v, a, u, loads, ca.SX(robot.stance(motion.q[0])), first, Rates(*rates))

    for constraint in constraints:
        expression = constraint.expression(node)
        rows = np.arange(len(motion.t))[motion.domain_rows[constraint.domain] if constraint.domain else slice(None)]
        rows = rows[:-1] if ca.depends_on(expression, ca.vertcat(*rates)) else rows
        rows = {"path": rows, "start": rows[:1], "end": rows[-1:]}[constraint.at]
        arguments = [values[rows] for values in inputs]
        if constraint.domain:
            arguments[5] = np.tile(motion.q[motion.domain_rows[constraint.domain].start], (len(rows), 1))
        used = [index for index, symbol in enumerate(symbols) if index == 0 or ca.depends_on(expression, symbol)]
        function = ca.Function("constraint", [symbols[index] for index in used], [expression]).map(len(rows))
        values = np.zeros((len(motion.t), expression.numel()))
        values[rows] = function(*(arguments[index].T for index in used)).full().T
        yield check_constraint(
            constraint, motion, values, np.isin(np.arange(len(motion.t)), rows), _SLACK * constraint.scale
        )
