"""The virtual constraints of a solved motion: outputs for each domain, and the Bezier profiles that they follow."""

from collections.abc import Sequence
from functools import partial
from typing import Protocol

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.base.errors import NoMotionError
from exo3d.control.design import design_outputs, motor_outputs
from exo3d.control.interaction import Contacts, Interaction, interaction_along
from exo3d.model.robot import Robot
from exo3d.model.unpowered import loose_coordinates
from exo3d.motion.bezier import Bezier, bernstein, derivative_matrix
from exo3d.motion.motion import Motion
from exo3d.motion.problem import Domain
from exo3d.motion.setup import Setup
from exo3d.motion.virtual_constraint import MAX_DEGREE, QuadraticOutputs, VirtualConstraint

_FIT_POSES = 24
_MEASURED_POSES = 26  # only the first and last are also poses of the fit
_HIGHER_DEGREES = (8, 10, 12, 15, 18, MAX_DEGREE)
_PROFILE_ROWS = 120
_POSITION_TOLERANCE = 2e-4  # m or rad, in the free coordinates
_ACCELERATION_TOLERANCE = 0.08  # m/s2 or rad/s2
_DERIVATIVE_TIME = 0.05  # s; it weighs errors in rate and acceleration against those in value


class Outputs(Protocol):
    """Functions of the coordinates that a controller can regulate."""

    def evaluate(self, q: Vector, v: Vector) -> tuple[Vector, Matrix, Vector]:
        """Their values, their Jacobian, and their accelerations when `a` is zero."""


def contacts_of(domain: Domain) -> Contacts:
    return Contacts.seated() if domain.seated else Contacts.standing()


def least_degree(domain: Domain) -> int:
    """The paper's degree of a domain's profile."""
    return 5 if domain.seated else 6


def design_for_motion(setup: Setup, motion: Motion) -> list[QuadraticOutputs]:
    """The outputs of each domain. One that cannot meet the condition bound goes without, and the result warns of it."""
    settings, designs = setup.problem.outputs, []
    for domain in setup.problem.domains:
        poses = motion.q[_spread(motion, domain, _FIT_POSES)]
        if len(loose_coordinates(setup.robot, domain.seated)):
            designs.append(motor_outputs(setup.robot, poses[len(poses) // 2], domain.seated))
            continue
        design = partial(design_outputs, setup.robot, poses, contacts_of(domain), settings.order == "quadratic")
        try:
            designs.append(design(settings.max_condition))
        except NoMotionError:
            designs.append(design(np.inf))
    return designs


def virtual_constraints(
    setup: Setup, motion: Motion, designs: Sequence[QuadraticOutputs], imposed_at: Vector | None = None
) -> tuple[VirtualConstraint, ...]:
    """Give each domain's outputs their profile, and measure them. `imposed_at` are the nodes of an imposing solve."""
    found = []
    for domain, outputs in zip(setup.problem.domains, designs, strict=True):
        start, end = motion.domain_times[domain.name]
        if imposed_at is None:
            profile = fit_profile(setup.robot, motion, domain, outputs)
        else:
            nodes = imposed_at[(imposed_at > start - 1e-9) & (imposed_at < end + 1e-9)]
            values = [outputs.evaluate(*motion.at(t)[:2])[0] for t in nodes]
            basis = bernstein(least_degree(domain), (nodes[:, None] - start) / (end - start))
            profile = Bezier(np.linalg.lstsq(basis, values)[0], end - start)
        poses = motion.q[_spread(motion, domain, _MEASURED_POSES)]
        series = interaction_along(setup.robot, poses, contacts_of(domain), outputs.jacobian)
        quality = {
            "cosine": series.cosine.max(),
            "condition": series.authority.max() / series.authority.min(),
            "least_authority": series.authority.min(),
            "interaction_rank": int(series.rank.min()),
            "interaction_condition": series.condition.max(),
        }
        found.append(VirtualConstraint(domain.name, start, outputs, profile, quality))
        quality["fit_error"] = found[-1].error_along(motion)
    return tuple(found)


def fit_profile(robot: Robot, motion: Motion, domain: Domain, outputs: Outputs) -> Bezier:
    """The profile of a low degree that reproduces the motion, or else that of `MAX_DEGREE`."""
    rows, (start, end) = _spread(motion, domain, _PROFILE_ROWS), motion.domain_times[domain.name]
    values, jacobians, drifts = map(np.array, zip(*map(outputs.evaluate, motion.q[rows], motion.v[rows]), strict=True))
    rates, accelerations = (np.einsum("ron,rn->ro", jacobians, series[rows]) for series in (motion.v, motion.a))
    wanted = np.array([values, rates * _DERIVATIVE_TIME, (accelerations + drifts) * _DERIVATIVE_TIME**2])
    middle = Interaction(robot, motion.q[rows[len(rows) // 2]], contacts_of(domain))
    stacked = np.vstack([middle.contact_jacobian, jacobians[len(rows) // 2]])
    into_coordinates = np.linalg.pinv(stacked)[middle.free_coordinates, len(middle.contact_jacobian) :]

    for degree in (least_degree(domain), *_HIGHER_DEGREES):
        basis = bernstein(degree, (motion.t[rows, None] - start) / (end - start))
        by_time = derivative_matrix(degree) * _DERIVATIVE_TIME / (end - start)
        regressors = np.array([basis, basis @ by_time, basis @ by_time @ by_time])
        coefficients = np.linalg.lstsq(np.concatenate(regressors), np.concatenate(wanted), rcond=1e-7)[0]
        position, _, acceleration = np.abs((regressors @ coefficients - wanted) @ into_coordinates.T).max(axis=(1, 2))
        if position <= _POSITION_TOLERANCE and acceleration <= _ACCELERATION_TOLERANCE * _DERIVATIVE_TIME**2:
            break
    return Bezier(coefficients, end - start)


def _spread(motion: Motion, domain: Domain, count: int) -> Indices:
    rows = motion.domain_rows[domain.name]
    return np.linspace(rows.start, rows.stop - 1, count).round().astype(int)
