"""Checking that a result's parts belong together: its model with its sources, and its outputs with its motion."""

from collections.abc import Iterator, Sequence

import numpy as np

from exo3d.base.errors import InputError
from exo3d.model.comparison import largest_difference
from exo3d.motion.check import Check, check_once
from exo3d.motion.motion import Motion
from exo3d.motion.setup import Setup, model_for
from exo3d.motion.virtual_constraint import VirtualConstraint
from exo3d.reading.hardware import Hardware

READ_IN_FULL = "model has the friction, limits and couplings of its source"
_MAX_MODEL_DIFFERENCE = 1e-6  # in SI units; model.urdf keeps 15 digits
_MAX_MASS_ERROR = 0.001  # kg
_MAX_OUTPUT_ERROR = 0.1  # about 2 mm or mrad


def check_model(setup: Setup) -> Iterator[Check]:
    """Build the model again from the device and the problem, so that an edit to any of the three shows."""
    yield _rebuilt(setup, setup.hardware, "model.urdf follows from source/ and problem.toml")
    if setup.hardware.first_rules:
        yield _rebuilt(setup, setup.hardware.as_read_today(), READ_IN_FULL)
    mass_error = abs(setup.robot.mass - setup.hardware.bare[0].mass - setup.problem.wearer.mass)
    yield check_once("model has the wearer's mass", "kg", mass_error, _MAX_MASS_ERROR)


def _rebuilt(setup: Setup, hardware: Hardware, name: str) -> Check:
    try:
        size, subject = largest_difference(setup.robot.description, model_for(setup.problem, hardware))
    except InputError as error:
        size, subject = 1.0, str(error)
    return check_once(name, "", size, _MAX_MODEL_DIFFERENCE, subject if size > _MAX_MODEL_DIFFERENCE else "")


def check_outputs(motion: Motion, constraints: Sequence[VirtualConstraint]) -> Iterator[Check]:
    """A controller follows the outputs' profiles, so they must be those of the motion that was checked."""
    if constraints:
        errors = [constraint.error_along(motion) for constraint in constraints]
        worst = constraints[int(np.argmax(errors))].domain
        yield check_once("outputs follow the motion", "", float(np.max(errors)), _MAX_OUTPUT_ERROR, worst)
