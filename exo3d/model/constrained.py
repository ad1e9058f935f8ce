"""Kinematics under contact: which constraints are independent, what stays free, and closing the legs."""

from collections.abc import Iterable

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.robot import PITCH, ROLL, YAW, Robot, X, Y, Z

FEET_ROWS, SEATED_ROWS = 12, 15
# Sagittal constraints go first, so that legs with few joints drop the lateral ones that they cannot break.
_ROW_PRIORITY = (2, 0, 4, 3, 5, 1, 8, 6, 10, 9, 11, 7, 14, 12, 13)
_DEPENDENT = 1e-4


def independent_rows(matrix: Matrix, order: Iterable[int], given: Matrix | None = None) -> Indices:
    """The rows of `matrix`, tried in `order`, that add to the span of those before them and of `given`."""
    basis = np.empty((0, matrix.shape[1])) if given is None else np.linalg.qr(given.T)[0].T
    chosen = []
    for row in order:
        remainder = matrix[row] - basis.T @ (basis @ matrix[row])
        if (size := np.linalg.norm(remainder)) > _DEPENDENT:
            basis = np.vstack([basis, remainder / size])
            chosen.append(row)
    return np.array(sorted(chosen), dtype=int)


def independent_contacts(jacobian: Matrix, seated: bool) -> Indices:
    """An independent set among the feet's 12 rows of a load Jacobian, and the seat's 3 if `seated`."""
    return independent_rows(jacobian, _ROW_PRIORITY[: SEATED_ROWS if seated else FEET_ROWS])


def free_motions(contacts: Matrix) -> Matrix:
    """Orthonormal columns that span the rates which the rows of `contacts` allow."""
    _, sizes, directions = np.linalg.svd(contacts)  # importing scipy's null_space would take a tenth of a cold solve
    return directions[int((sizes > 1e-14 * sizes[0]).sum()) :].T


def free_coordinates(contacts: Matrix, directions: Matrix) -> Indices:
    """Coordinates that fix the pose, given independent contact rows over the columns of `directions` (n, m).

    Those of the base are preferred.
    """
    order = (PITCH, YAW, ROLL, Z, X, Y, *range(6, len(directions)))
    return independent_rows(directions, order, given=contacts)


def contact_error(robot: Robot, q: Vector, stance: Matrix, seat: Vector) -> Vector:
    """How far (15,) the soles are from flat at `stance` (2, 3), and the seat point from `seat`; in m and rad."""
    frames = robot.contact_placements(q)
    error = np.empty(SEATED_ROWS)
    for foot, (x, y, yaw) in enumerate(stance):
        position, rotation = frames[foot].translation, frames[foot].rotation
        turn = np.cos(yaw) * rotation[1, 0] - np.sin(yaw) * rotation[0, 0]
        error[6 * foot : 6 * foot + 6] = (
            position[0] - x,
            position[1] - y,
            position[2],
            -rotation[1, 2],
            rotation[0, 2],
            turn,
        )
    error[FEET_ROWS:] = frames[2].translation - seat
    return error


def close_contacts(robot: Robot, q: Vector, stance: Matrix, seat: Vector, rows: Indices, directions: Matrix) -> Vector:
    """`q` moved along the columns of `directions` until the contact `rows` hold, or as near as they come.

    The damping fades with the error, so a pose out of reach ends stretched towards it.
    """
    for _ in range(40):
        error = contact_error(robot, q, stance, seat)[rows]
        if (squared := error @ error) < 1e-18:
            break
        jacobian = robot.load_jacobian(q)[rows] @ directions
        damping = (0.1 * squared + 1e-12) * np.eye(directions.shape[1])
        q = q - directions @ np.linalg.solve(jacobian.T @ jacobian + damping, jacobian.T @ error)
    return q
