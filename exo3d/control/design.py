"""Linear and quadratic outputs that stay orthogonal to the contacts along a motion (eqs. 29-32)."""

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import NoMotionError
from exo3d.control.interaction import Contacts, Interaction
from exo3d.model.constrained import free_motions, independent_contacts
from exo3d.model.robot import JOINTS, PITCH, Robot, X, Z
from exo3d.model.unpowered import loose_coordinates
from exo3d.motion.virtual_constraint import QuadraticOutputs

_PULLS = (0.005, 0.01, 0.03, 0.1, 0.3, 1.0)
_RIDGE = 3e-4  # keeps the curvature small
_BESIDE = 0.05  # rad over all joints, from the motion to the poses beside it
_BESIDE_WEIGHTS = (0.3, 0.1, 0.03)
_WANTED_COSINE = 0.005
_HEADROOM = 1.02  # for the poses between those of the fit


def design_outputs(
    robot: Robot, poses: Matrix, contacts: Contacts, quadratic: bool = True, max_condition: float = 10.0
) -> QuadraticOutputs:
    """Outputs for `poses` (rows, n) whose M has singular values from 1 to `max_condition` (the paper's kappa).

    Eq. 30 is homogeneous, so scaling meets eq. 31. For eq. 32, a second term pulls J_h towards the QR design, whose M
    is orthonormal; it grows only until the bound holds. Each trial is one linear least-squares problem.
    """
    fit, condition = _Fit(robot, poses, contacts, quadratic), np.inf
    for pull in _PULLS:
        for weight in _BESIDE_WEIGHTS:
            outputs = fit.solve(pull, weight)
            jacobians = np.array([*map(outputs.jacobian, poses)])
            if fit.along.cosine(jacobians).max() <= _WANTED_COSINE:
                break
        authority = fit.along.authority(jacobians)
        scale = _HEADROOM / authority.min()
        if (condition := scale * authority.max() * _HEADROOM) <= max_condition:
            return QuadraticOutputs(outputs.centre, scale * outputs.linear, scale * outputs.quadratic)
    raise NoMotionError(
        f"No outputs were found with a condition of at most {max_condition:g}; {condition:.3g} was reached. "
        "Raise outputs.max_condition."
    )


class _Fit:
    """The normal equations, for the motion's poses and for poses beside them.

    Those beside keep the fit from taking one coordinate as a stand-in for another, which holds only on the motion.
    """

    def __init__(self, robot: Robot, poses: Matrix, contacts: Contacts, quadratic: bool) -> None:
        self.along = along = Interaction(robot, poses, contacts)
        self._centre, self._quadratic = poses.mean(axis=0), quadratic
        self._free = free = along.free_coordinates
        steps = _BESIDE * np.random.default_rng(0).normal(size=(len(poses), len(free))) * np.isin(free, [X, Z, PITCH])
        beside = poses + (along.free_motions(free) @ steps[..., None])[..., 0]
        self._on_motion = self._terms(poses, self.along)
        self._beside = self._terms(beside, Interaction(robot, beside, contacts, along))
        self._first, self._second = np.triu_indices(robot.size if quadratic else 0)
        # The ridge is in the metric of the inertia, like the rest.
        mobility = np.square(along.whitening[len(poses) // 2]).sum(axis=1)
        sizes = [*np.zeros(robot.size), *np.minimum(mobility[self._first], mobility[self._second])]
        self._ridge = np.diag(sizes) * len(poses) * _RIDGE**2

    def _terms(self, poses: Matrix, points: Interaction) -> tuple[Matrix, Matrix, Matrix]:
        targets = np.concatenate((points.qr_design(self._free) @ points.whitening).mT)
        whitened = points.whitening.mT @ _gradients(poses - self._centre, self._quadratic)
        across = np.concatenate(points.kept_basis.mT @ whitened)
        whitened = np.concatenate(whitened)
        return across.T @ across, whitened.T @ whitened, whitened.T @ targets

    def solve(self, pull: float, beside_weight: float) -> QuadraticOutputs:
        across, whole, wanted = (
            on + beside_weight**2 * off for on, off in zip(self._on_motion, self._beside, strict=True)
        )
        found, size = np.linalg.solve(across + self._ridge + pull**2 * whole, pull**2 * wanted).T, len(self._centre)
        curvature = np.zeros((len(found), size, size))
        curvature[:, self._first, self._second] = curvature[:, self._second, self._first] = found[:, size:]
        return QuadraticOutputs(self._centre, found[:, :size], curvature)


def _gradients(offsets: Matrix, quadratic: bool) -> Matrix:
    """The gradient of each monomial of eq. 29 at each offset from the centre, (rows, n, monomials)."""
    rows, size = offsets.shape
    first, second = np.triu_indices(size if quadratic else 0)
    products = np.zeros((rows, size, len(first)))
    products[:, first, np.arange(len(first))] = offsets[:, second]
    products[:, second, np.arange(len(first))] = offsets[:, first]
    return np.concatenate([np.broadcast_to(np.eye(size), (rows, size, size)), products], axis=2)


def motor_outputs(robot: Robot, q: Vector, seated: bool) -> QuadraticOutputs:
    """Where passive joints leave a freedom that no motor commands, the outputs are the driven joints' own angles.

    They are mixed so that the contacts leave them independent at `q`. Regulating more would set the motors against a
    motion that only the wearer or a stop can steady.
    """
    jacobian, driven = robot.load_jacobian(q), np.eye(robot.size)[JOINTS][robot.driven]
    motions = free_motions(jacobian[independent_contacts(jacobian, seated)])
    count = motions.shape[1] - len(loose_coordinates(robot, seated))
    rows = np.linalg.svd(driven @ motions)[0][:, :count].T @ driven
    return QuadraticOutputs(q, rows, np.zeros((count, robot.size, robot.size)))
