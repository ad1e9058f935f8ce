"""A domain's virtual constraint y = h0(q) - hd(t) (eq. 17) as data, and outputs.json."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.documents import Table, json_text, read_json
from exo3d.base.errors import InputError
from exo3d.motion.bezier import Bezier, bernstein
from exo3d.motion.motion import Motion

MAX_DEGREE = 24
_QUALITY = ("cosine", "condition", "least_authority", "interaction_rank", "interaction_condition", "fit_error")


@dataclass(frozen=True, eq=False)
class QuadraticOutputs:
    """h0(q) = linear @ d + d @ quadratic @ d / 2 with d = q - centre (eq. 29).

    `linear` is (outputs, n), and `quadratic` (outputs, n, n) is symmetric.
    """

    centre: Vector
    linear: Matrix
    quadratic: Matrix

    def values(self, poses: Matrix) -> Matrix:
        """h0 (rows, outputs) at `poses` (rows, n)."""
        offsets = poses - self.centre
        return offsets @ self.linear.T + np.einsum("orn,rn->ro", offsets @ self.quadratic, offsets) / 2

    def jacobian(self, q: Vector) -> Matrix:
        """J_h (outputs, n)."""
        return self.linear + self.quadratic @ (q - self.centre)

    def evaluate(self, q: Vector, v: Vector) -> tuple[Vector, Matrix, Vector]:
        """h0, J_h and J_h-dot times v (eqs. 19, 20)."""
        offset = q - self.centre
        jacobian = self.linear + self._stacked.dot(offset).reshape(self.linear.shape)
        bend = self._stacked.dot(v).reshape(self.linear.shape)
        return (self.linear + jacobian).dot(offset) * 0.5, jacobian, bend.dot(v)

    @cached_property
    def _stacked(self) -> Matrix:
        return self.quadratic.reshape(-1, len(self.centre))


@dataclass(frozen=True, eq=False)
class VirtualConstraint:
    """The outputs h0 of one domain, and their `profile` hd, whose time 0 is the motion's time `start` (s).

    `quality` holds what was measured along the motion; docs/files.md explains its keys.
    """

    domain: str
    start: float
    outputs: QuadraticOutputs
    profile: Bezier
    quality: Table

    def error_along(self, motion: Motion) -> float:
        """The largest size of y in the domain's rows."""
        rows = motion.domain_rows[self.domain]
        phases = np.clip((motion.t[rows, None] - self.start) / self.profile.duration, 0, 1)
        desired = bernstein(self.profile.degree, phases) @ self.profile.coefficients
        return float(np.abs(self.outputs.values(motion.q[rows]) - desired).max())


def outputs_json(constraints: Sequence[VirtualConstraint], coordinates: Sequence[str]) -> str:
    """The text of outputs.json."""
    domains = [
        {
            "name": constraint.domain,
            "start": constraint.start,
            "duration": constraint.profile.duration,
            **asdict(constraint.outputs),
            "degree": constraint.profile.degree,
            "bezier": constraint.profile.coefficients.T,
            "quality": constraint.quality,
        }
        for constraint in constraints
    ]
    return json_text({"coordinates": coordinates, "domains": domains})


def read_outputs(path: Path, motion: Motion) -> tuple[VirtualConstraint, ...]:
    """The virtual constraints in outputs.json, which must be those of `motion`."""
    table = read_json(path)
    try:
        constraints = tuple(_constraint(entry, motion) for entry in table["domains"])
        if [constraint.domain for constraint in constraints] != list(motion.domain_times):
            raise ValueError("its domains are not the motion's")
        if table["coordinates"][6:] != list(motion.joint_names):
            raise ValueError("its joints are not the motion's")
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        fault = f"it has no {error}" if isinstance(error, LookupError) else str(error)[:100]
        raise InputError(f"{path} is damaged: {fault}. Solve again.") from None
    return constraints


def _constraint(entry: Table, motion: Motion) -> VirtualConstraint:
    arrays = [np.array(entry[key], dtype=float) for key in ("centre", "linear", "quadratic", "bezier")]
    size, count, degree = motion.q.shape[1], len(arrays[1]), min(int(entry["degree"]), MAX_DEGREE)
    if [array.shape for array in arrays] != [(size,), (count, size), (count, size, size), (count, degree + 1)]:
        raise ValueError("an array has the wrong shape")
    start, duration = float(entry["start"]), float(entry["duration"])
    if not all(np.isfinite(array).all() for array in arrays):
        raise ValueError("a coefficient is not a number")
    if not np.allclose([start, start + duration], motion.domain_times[entry["name"]], rtol=0, atol=1e-6):
        raise ValueError("its times are not the motion's")
    if not np.allclose(arrays[2], arrays[2].transpose(0, 2, 1)):
        raise ValueError("a quadratic term is not symmetric")
    profile, quality = Bezier(arrays[3].T, duration), dict(entry["quality"])
    if not all(isinstance(quality[key], int | float) for key in _QUALITY):
        raise ValueError("a measure of quality is not a number")
    return VirtualConstraint(entry["name"], start, QuadraticOutputs(*arrays[:3]), profile, quality)
