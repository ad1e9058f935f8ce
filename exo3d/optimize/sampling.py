"""From the nodes to rows every few milliseconds, each of which obeys the contacts and the equations of motion."""

import casadi as ca
import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.base.compiling import call
from exo3d.model.contact import FEET, LOAD_SLICES
from exo3d.motion.motion import Motion
from exo3d.motion.verification import MAX_ROW_SPACING
from exo3d.optimize.formulation import Formulation
from exo3d.optimize.passive import without_passive_torques
from exo3d.optimize.transcription import Transcription

_CLOSED = 1e-9  # m or rad
_MOST_NEWTON_STEPS = 30


def dense_motion(transcription: Transcription, x: Vector) -> Motion:
    """The motion that the variables `x` stand for. Every node is one of its rows."""
    form, mesh, problem = transcription.formulation, transcription.mesh, transcription.problem
    t = mesh.times(x[transcription.durations])
    counts = np.ceil(np.diff(t) / (0.9999 * MAX_ROW_SPACING)).astype(int)
    interval = np.append(np.repeat(np.arange(len(counts)), counts), len(counts) - 1)
    share = np.concatenate([*(np.arange(count) / count for count in counts), [1.0]])
    step, owners = np.diff(t)[interval], mesh.owners[interval]

    rows = _interpolated(form, x[transcription.unknowns], interval, share[:, None], step[:, None])
    for index, domain in enumerate(problem.domains):
        given = np.concatenate([x[transcription.seats[index]], x[transcription.placement], form.data_values])
        rows[owners == index] = _balanced(form, _on_contacts(form, domain.seated, rows[owners == index], given), given)
    names, joints = tuple(problem.domains[owner].name for owner in owners), tuple(form.setup.robot.joint_names)
    motion = Motion(joints, t[interval] + share * step, names, *form.unpack(rows))
    return motion if form.setup.robot.driven.all() else without_passive_torques(form.setup, motion)


def _interpolated(form: Formulation, nodes: Matrix, interval: Indices, share: Matrix, step: Matrix) -> Matrix:
    """The unknowns between nodes. For the free coordinates this is the collocation polynomial itself."""
    before, after = nodes[interval], nodes[interval + 1]
    rows = before + share * (after - before)
    q, v, a = (before[:, columns] for columns in (form.q_columns, form.v_columns, form.a_columns))
    jerk, elapsed = (after[:, form.a_columns] - a) / step, share * step
    missed = after[:, form.q_columns] - (q + v * step + a * step**2 / 2 + jerk * step**3 / 6)
    rows[:, form.q_columns] = q + v * elapsed + a * elapsed**2 / 2 + jerk * elapsed**3 / 6 + missed * share**4
    rows[:, form.v_columns] = v + a * elapsed + jerk * elapsed**2 / 2
    return rows


def _on_contacts(form: Formulation, seated: bool, rows: Matrix, given: Vector) -> Matrix:
    """The rows with the dependent coordinates, and then their rates and accelerations, moved onto the contacts."""
    mode = form.modes[seated]
    dependent = np.flatnonzero(~form.reduction.coordinates[mode.free].any(axis=0))

    def level(index: int) -> ca.SX:
        return ca.vertsplit(form.contact_errors(mode.rows), len(mode.rows))[index]

    def jacobian() -> ca.SX:
        return ca.jacobian(level(1), form.here[form.v_columns.tolist()])

    position = form.row_function(("position", seated), lambda: [level(0)])
    contacts = form.row_function(("jacobian", seated), lambda: [jacobian()])
    acceleration = form.row_function(("acceleration", seated), lambda: [level(2)])
    # The Jacobian is renewed only when the steps have closed the contacts, or have stopped doing so.
    inverse: Matrix = np.empty(0)
    largest = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        error = _down(position, rows, given)[0]
        if (size := np.abs(error).max()) < _CLOSED:
            break
        if size > 0.1 * largest:
            inverse = np.linalg.inv(_down(contacts, rows, given)[0][:, :, dependent])
        rows[:, form.q_columns[dependent]] -= (inverse @ error)[..., 0]
        largest = size
    whole = _down(contacts, rows, given)[0]
    inverse = np.linalg.inv(whole[:, :, dependent])
    rows[:, form.v_columns[dependent]] -= (inverse @ (whole @ rows[:, form.v_columns, None]))[..., 0]
    rows[:, form.a_columns[dependent]] -= (inverse @ _down(acceleration, rows, given)[0])[..., 0]
    return rows


def _balanced(form: Formulation, rows: Matrix, given: Vector) -> Matrix:
    """The feet make up what the loads miss of the base's equations, each by its load; the torques make up the rest."""
    feet, sole = form.columns_of_load(slice(FEET[1].stop)), form.setup.robot.sole

    def dynamics() -> list[ca.SX]:
        residual = form.equations_of_motion()
        return [residual, ca.jacobian(residual, form.here[feet.tolist()])]

    residual, by_feet = _down(form.row_function("dynamics", dynamics), rows, given)
    base, units = form.reduction.equations < 6, form.load_map[:, feet - form.load_columns[0]]
    loads = rows[:, form.load_columns] @ form.load_map.T
    levers = np.square([1, 1, 1, sole.width, sole.length, sole.width])
    spreads = np.hstack([np.maximum(loads[:, foot][:, 2:3], 1.0) * levers for foot in LOAD_SLICES[:2]])
    weights = spreads[:, np.abs(units).argmax(axis=0)] / np.abs(units).max(axis=0) ** 2
    spread = weights[:, :, None] * by_feet[:, base].swapaxes(1, 2)
    change = -spread @ np.linalg.solve(by_feet[:, base] @ spread, residual[:, base])
    rows[:, feet] += change[..., 0]
    rows[:, form.u_columns] += (residual + by_feet @ change)[:, ~base, 0] / form.torque_unit
    return rows


def _down(function: ca.Function, rows: Matrix, given: Vector) -> list[Matrix]:
    """Each output of a row function at every row, (rows, height, width)."""
    found = call(function.map(len(rows)), rows, np.tile(given, (len(rows), 1)))
    return [values.reshape(len(rows), -1, values.shape[1]).swapaxes(1, 2) for values in found]
