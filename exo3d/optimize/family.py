"""One formulation for a family of problems that differ only in numbers which it takes as parameters or bounds."""

import numpy as np

from exo3d.base.reuse import Recent
from exo3d.model.symbolic import inertial_parameters
from exo3d.motion.setup import Setup, set_up
from exo3d.optimize.formulation import Formulation

# Unknowns are scaled for this wearer whatever was solved before, so that a result never depends on the cache.
_REFERENCE_MASS, _FAMILY_MASSES = 73.0, (25.0, 200.0)
_NOT_IN_KERNELS = {
    "name": True,
    "description": True,
    "robot": {"device", "urdf"},
    "chair": {"height", "gap", "perch", "name", "description", "source"},
    "support": {"ahead"},
    "limits": {"max_hand_force", "stance_width", "toe_out_deg", "seat_setback", "torque", "joint_range_deg"},
    "solver": {"max_iterations", "max_refinements", "tolerance"},
    "outputs": True,
    "follow": True,
}
_formulations: Recent[Formulation] = Recent(3)


def formulation_for(setup: Setup) -> Formulation:
    """A formulation for `setup`, with the kernels of any earlier one of its family."""
    if setup.problem.python_terms:  # a Python function cannot be told from another of the same name
        return Formulation(setup)
    mass, hardware = setup.problem.wearer.mass, setup.hardware
    varies = _FAMILY_MASSES[0] <= mass <= _FAMILY_MASSES[1]

    def with_mass(mass: float) -> Setup:
        return set_up(setup.problem.changed({"wearer.mass": mass}), hardware)

    def build() -> Formulation:
        if not varies:
            return Formulation(setup, shared=True)
        reference = setup if mass == _REFERENCE_MASS else with_mass(_REFERENCE_MASS)
        heavier, usual = (inertial_parameters(each.robot.model) for each in (with_mass(_REFERENCE_MASS + 1), reference))
        return Formulation(
            reference, shared=True, per_kilogram=np.where(abs(heavier - usual) > 1e-12, heavier - usual, 0)
        )

    problem = setup.problem.changed({"wearer.mass": _REFERENCE_MASS}) if varies else setup.problem
    gap = None if problem.chair.solid else problem.chair.gap
    key = gap, problem.model_dump_json(exclude=_NOT_IN_KERNELS), hardware.urdf, hardware.device.model_dump_json()  # type: ignore[arg-type]
    return _formulations.get(key, build).applied_to(setup)
