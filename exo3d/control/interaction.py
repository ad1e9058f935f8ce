"""How outputs and contacts interact (section IV), and the QR design of outputs (Appendix B)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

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
    """A robot at the coordinates `q` under `contacts`, in the metric of its inertia. Dependent rows are left out.

    `q` may also be poses (rows, n). Arguments and answers then have that first axis too.
    """

    def __init__(self, robot: Robot, q: Vector, contacts: Contacts, like: "Interaction | None" = None) -> None:
        """The independent rows are those of `like`, which is one at a pose nearby, or else those of the middle pose."""
        poses, shape = np.atleast_2d(q), (*np.shape(q)[:-1], -1, robot.size)
        jacobians, masses = (np.array([*map(term, poses)]) for term in (robot.load_jacobian, robot.mass_matrix))
        middle, jacobian = jacobians[len(poses) // 2], jacobians.reshape(shape)
        kept = like._rows[0] if like else independent_rows(middle, contacts.kept)
        released = like._rows[1] if like else independent_rows(middle, contacts.released, given=middle[kept])
        self._rows: tuple[Indices, Indices] = kept, released
        self._middle, self._kept = middle[[*kept, *released]], len(kept)
        self.contact_jacobian = jacobian[..., [*kept, *released], :]
        # Any factor D = L L' gives the same inner products as the paper's D^(1/2).
        self._factor = np.linalg.cholesky(masses.reshape(shape))
        self.whitening: Matrix = np.linalg.inv(self._factor).mT
        self._motors = JOINTS.start + np.flatnonzero(robot.driven)

    @cached_property
    def kept_basis(self) -> Matrix:
        """Orthonormal columns that span the kept rows of J D^(-1/2)."""
        return self._qr[0][..., : self._kept]

    def matrix(self, output_jacobian: Matrix) -> Matrix:
        """The constraint-interaction matrix of eq. 22 for J_h: (contacts + outputs, contacts + motors)."""
        contacts = self.contact_jacobian @ self.whitening
        rows = np.concatenate([contacts, output_jacobian @ self.whitening], axis=-2)
        return rows @ np.concatenate([contacts, self.whitening[..., self._motors, :]], axis=-2).mT

    def cosine(self, output_jacobian: Matrix) -> Any:
        """The largest cosine between the row spaces of J_h D^(-1/2) and the kept rows of J D^(-1/2)."""
        _, sizes, directions = np.linalg.svd(output_jacobian @ self.whitening, full_matrices=False)
        spanning = directions * (sizes > 1e-12 * sizes[..., :1])[..., None]
        return np.linalg.svd(spanning @ self.kept_basis, compute_uv=False).max(axis=-1)

    def authority(self, output_jacobian: Matrix) -> Vector:
        """The singular values of M = J_h D^-1 B, whose squares eqs. 31 and 32 bound.

        Released rows join M as in section IV-D, scaled like the outputs, since their own scale is arbitrary.
        """
        actuation = self.whitening @ self.whitening[..., self._motors, :].mT
        outputs, released = output_jacobian @ actuation, self.contact_jacobian[..., self._kept :, :] @ actuation
        typical = np.sqrt(np.square(outputs).sum(axis=-1).mean(axis=-1))[..., None, None]
        released = released * typical / np.linalg.norm(released, axis=-1, keepdims=True)
        return np.linalg.svd(np.concatenate([released, outputs], axis=-2), compute_uv=False)

    @cached_property
    def _qr(self) -> tuple[Matrix, Matrix]:
        return np.linalg.qr((self.contact_jacobian @ self.whitening).mT, "complete")

    def free_motions(self, free: Indices) -> Matrix:
        """Columns (n, free) that keep every contact, one near each `free` coordinate, orthonormal in the motors."""
        motions = self.whitening @ self._qr[0][..., len(self._middle) :]
        motions = motions @ np.linalg.inv(motions[..., free, :])
        values, vectors = np.linalg.eigh(motions[..., self._motors, :].mT @ motions[..., self._motors, :])
        return motions @ (vectors / np.sqrt(np.maximum(values, 1e-12))[..., None, :]) @ vectors.mT

    def qr_design(self, free: Indices | None = None) -> Matrix:
        """The J_h of Appendix B: orthogonal to the kept contacts here, with one row for each free direction.

        The QR factors fix only the rows' span. Within it, rows follow the `free` coordinates as nearly as an
        orthonormal M allows, so that they change smoothly along a motion and keep left and right apart.
        """
        basis, triangle = self._qr
        free = self.free_coordinates if free is None else free
        rows = self.free_motions(free).mT @ self._factor
        # Leaning an output towards each released row lets the torques work against that contact.
        leaning = np.argsort(free != PITCH, kind="stable")
        for row, column in zip(leaning, range(self._kept, len(self._middle)), strict=False):
            size = np.linalg.norm(rows[..., row, :], axis=-1) * np.sign(triangle[..., column, column])
            rows[..., row, :] += _LEAN * size[..., None] * basis[..., column]
        return rows @ self._factor.mT

    @property
    def free_coordinates(self) -> Indices:
        """Coordinates that fix the pose, given the contacts."""
        return free_coordinates(self._middle, np.eye(self._factor.shape[-1]))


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
    interaction, jacobians = Interaction(robot, poses, contacts), np.array([*map(jacobian_at, poses)])
    sizes = np.linalg.svd(interaction.matrix(jacobians), compute_uv=False)
    rank, condition = (sizes > 1e-12 * sizes[:, :1]).sum(axis=1), sizes[:, 0] / np.maximum(sizes[:, -1], 1e-300)
    return InteractionSeries(rank, condition, interaction.cosine(jacobians), interaction.authority(jacobians))
