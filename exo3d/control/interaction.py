"""How outputs and contacts interact (section IV), and the QR design of outputs (Appendix B)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.model.constrained import FEET_ROWS, SEATED_ROWS, free_coordinates, independent_rows
from exo3d.model.robot import JOINTS, PITCH, Robot

SEAT_VERTICAL = 14
_LEAN = 0.25


@dataclass(frozen=True)
class Contacts:
    """Rows of the 15 contact constraints: left sole 0-5, right sole 6-11, seat 12-14, ordered as the loads are.

    Outputs are made orthogonal to the `kept` rows, and not to the `released` ones, which the motion will break.
    """

    kept: tuple[int, ...]
    released: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        rows = [*self.kept, *self.released]
        if not self.kept or len(set(rows)) < len(rows) or not set(rows) <= set(range(SEATED_ROWS)):
            raise InputError(f"The contact rows are {rows}, but they must be distinct, from 0 to 14, with one kept.")

    @classmethod
    def standing(cls) -> "Contacts":
        return cls(tuple(range(FEET_ROWS)))

    @classmethod
    def seated(cls) -> "Contacts":
        return cls(tuple(range(SEAT_VERTICAL)), (SEAT_VERTICAL,))


class Interaction:
    """A robot at the coordinates `q` under `contacts`, in the metric of its inertia. Dependent rows are left out."""

    def __init__(self, robot: Robot, q: Vector, contacts: Contacts, like: "Interaction | None" = None) -> None:
        """`like` is one at a pose nearby, whose choice of independent rows is then kept."""
        jacobian = robot.load_jacobian(q)
        kept = like._rows[0] if like else independent_rows(jacobian, contacts.kept)
        released = like._rows[1] if like else independent_rows(jacobian, contacts.released, given=jacobian[kept])
        self._rows: tuple[Indices, Indices] = kept, released
        self._kept, self._released = jacobian[kept], jacobian[released]
        self.contact_jacobian = np.vstack([self._kept, self._released])
        # Any factor D = L L' gives the same inner products as the paper's D^(1/2).
        self._factor = np.linalg.cholesky(robot.mass_matrix(q))
        self.whitening: Matrix = np.linalg.inv(self._factor).T
        self._motors = JOINTS.start + np.flatnonzero(robot.driven)

    @cached_property
    def kept_basis(self) -> Matrix:
        """Orthonormal columns that span the kept rows of J D^(-1/2)."""
        return self._qr[0][:, : len(self._kept)]

    def matrix(self, output_jacobian: Matrix) -> Matrix:
        """The constraint-interaction matrix of eq. 22 for J_h: (contacts + outputs, contacts + motors)."""
        contacts = self.contact_jacobian @ self.whitening
        rows = np.vstack([contacts, output_jacobian @ self.whitening])
        return rows @ np.vstack([contacts, self.whitening[self._motors]]).T

    def cosine(self, output_jacobian: Matrix) -> float:
        """The largest cosine between the row spaces of J_h D^(-1/2) and the kept rows of J D^(-1/2)."""
        _, sizes, directions = np.linalg.svd(output_jacobian @ self.whitening, full_matrices=False)
        return float(np.linalg.svd(directions[sizes > 1e-12 * sizes[0]] @ self.kept_basis, compute_uv=False)[0])

    def authority(self, output_jacobian: Matrix) -> Vector:
        """The singular values of M = J_h D^-1 B, whose squares eqs. 31 and 32 bound.

        Released rows join M as in section IV-D, scaled like the outputs, since their own scale is arbitrary.
        """
        actuation = self.whitening @ self.whitening[self._motors].T
        outputs, released = output_jacobian @ actuation, self._released @ actuation
        typical = np.sqrt(np.square(outputs).sum(axis=1).mean())
        released = released * typical / np.linalg.norm(released, axis=1, keepdims=True)
        return np.linalg.svd(np.vstack([released, outputs]), compute_uv=False)

    @cached_property
    def _qr(self) -> tuple[Matrix, Matrix]:
        return np.linalg.qr((self.contact_jacobian @ self.whitening).T, "complete")

    def free_motions(self, free: Indices) -> Matrix:
        """Columns (n, free) that keep every contact, one near each `free` coordinate, orthonormal in the motors."""
        motions = self.whitening @ self._qr[0][:, len(self.contact_jacobian) :]
        motions = motions @ np.linalg.inv(motions[free])
        values, vectors = np.linalg.eigh(motions[self._motors].T @ motions[self._motors])
        return motions @ (vectors / np.sqrt(np.maximum(values, 1e-12))) @ vectors.T

    def qr_design(self, free: Indices | None = None) -> Matrix:
        """The J_h of Appendix B: orthogonal to the kept contacts here, with one row for each free direction.

        The QR factors fix only the rows' span. Within it, rows follow the `free` coordinates as nearly as an
        orthonormal M allows, so that they change smoothly along a motion and keep left and right apart.
        """
        held, (basis, triangle) = len(self.contact_jacobian), self._qr
        free = self.free_coordinates if free is None else free
        rows = self.free_motions(free).T @ self._factor
        # Leaning an output towards each released row lets the torques work against that contact.
        leaning = np.argsort(free != PITCH, kind="stable")
        for row, column in zip(leaning, range(len(self._kept), held), strict=False):
            rows[row] += _LEAN * np.linalg.norm(rows[row]) * np.sign(triangle[column, column]) * basis[:, column]
        return rows @ self._factor.T

    @property
    def free_coordinates(self) -> Indices:
        """Coordinates that fix the pose, given the contacts."""
        return free_coordinates(self.contact_jacobian, np.eye(len(self._factor)))


@dataclass(frozen=True)
class InteractionSeries:
    """How a set of outputs meets the contacts, with one entry for each pose."""

    rank: Vector  # of the interaction matrix; contacts + outputs when they do not fight
    condition: Vector  # of the interaction matrix
    cosine: Vector  # 0 is orthogonal
    authority: Matrix  # the singular values of M, the largest first


def interaction_along(
    robot: Robot, poses: Matrix, contacts: Contacts, jacobian_at: Callable[[Vector], Matrix]
) -> InteractionSeries:
    """Measure the outputs whose J_h is `jacobian_at(q)` at each of `poses` (rows, n)."""
    found, middle = [], Interaction(robot, poses[len(poses) // 2], contacts)
    for q in poses:
        interaction, jacobian = Interaction(robot, q, contacts, middle), jacobian_at(q)
        sizes = np.linalg.svd(interaction.matrix(jacobian), compute_uv=False)
        measures = int((sizes > 1e-12 * sizes[0]).sum()), sizes[0] / max(sizes[-1], 1e-300)
        found.append((*measures, interaction.cosine(jacobian), interaction.authority(jacobian)))
    return InteractionSeries(*map(np.array, zip(*found, strict=True)))
