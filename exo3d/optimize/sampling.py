"""From the nodes to rows every few milliseconds, each of which obeys the contacts and the equations of motion."""

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.constrained import FEET_ROWS, close_contacts
from exo3d.model.contact import FEET
from exo3d.model.robot import JOINTS, Robot
from exo3d.motion.motion import Motion, Sample
from exo3d.motion.verification import MAX_ROW_SPACING
from exo3d.optimize.formulation import ContactMode
from exo3d.optimize.transcription import Transcription


def dense_motion(transcription: Transcription, x: Vector) -> Motion:
    """The motion that the variables `x` stand for. Every node is one of its rows."""
    form, mesh, problem = transcription.formulation, transcription.mesh, transcription.problem
    nodes, stance = transcription.node_motion(x), form.stance(x[transcription.placement])
    counts = np.ceil(np.diff(nodes.t) / (0.9999 * MAX_ROW_SPACING)).astype(int)
    interval = np.append(np.repeat(np.arange(len(counts)), counts), len(counts) - 1)
    share = np.concatenate([*(np.arange(count) / count for count in counts), [1.0]])
    step = np.diff(nodes.t)[interval]
    owners = mesh.owners[interval]

    rows = []
    for owner, *row in zip(owners, *_interpolated(nodes, interval, share[:, None], step[:, None]), strict=True):
        seat = np.append(x[transcription.seats[owner]], problem.chair.height)
        rows.append(_made_exact(form.setup.robot, form.modes[problem.domains[owner].seated], stance, seat, *row))
    names = tuple(problem.domains[owner].name for owner in owners)
    return Motion(nodes.joint_names, nodes.t[interval] + share * step, names, *map(np.array, zip(*rows, strict=True)))


def _interpolated(nodes: Motion, interval: Indices, share: Matrix, step: Matrix) -> tuple[Matrix, ...]:
    """q, v, a and the loads between nodes. For the free coordinates this is the collocation polynomial itself."""
    q, v, a, loads = (values[interval] for values in (nodes.q, nodes.v, nodes.a, nodes.loads))
    jerk, elapsed = (nodes.a[interval + 1] - a) / step, share * step
    missed = nodes.q[interval + 1] - (q + v * step + a * step**2 / 2 + jerk * step**3 / 6)
    return (
        q + v * elapsed + a * elapsed**2 / 2 + jerk * elapsed**3 / 6 + missed * share**4,
        v + a * elapsed + jerk * elapsed**2 / 2,
        a + jerk * elapsed,
        loads + share * (nodes.loads[interval + 1] - loads),
    )


def _made_exact(
    robot: Robot, mode: ContactMode, stance: Matrix, seat: Vector, q: Vector, v: Vector, a: Vector, loads: Vector
) -> Sample:
    q = close_contacts(robot, q, stance, seat, mode.rows, mode.dependent)
    jacobian = robot.load_jacobian(q)
    contacts = jacobian[mode.rows]
    correction = mode.dependent @ np.linalg.inv(contacts @ mode.dependent)
    v = v - correction @ (contacts @ v)
    a = a - correction @ (contacts @ a + robot.contact_drift(q, v)[mode.rows])

    # The feet make up what interpolated loads miss of the base's six equations, each in proportion to its load.
    needed = robot.inverse_dynamics(q, v, a)
    levers = np.square([1, 1, 1, robot.sole.width, robot.sole.length, robot.sole.width])
    weights = np.concatenate([max(loads[foot][2], 1.0) * levers for foot in FEET])
    on_base = jacobian[:FEET_ROWS, :6]
    missing = needed[:6] - jacobian[:, :6].T @ loads
    loads[:FEET_ROWS] += weights * (on_base @ np.linalg.solve(on_base.T * weights @ on_base, missing))
    return Sample(q, v, a, (needed - jacobian.T @ loads)[JOINTS], loads)
