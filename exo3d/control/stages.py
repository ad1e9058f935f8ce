"""What a controller tracks in each of a motion's domains, and when it stands in place."""

from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Indices, Vector
from exo3d.base.errors import NoMotionError
from exo3d.control.named_outputs import NamedOutputs
from exo3d.control.virtual_constraints import Outputs, fit_profile, least_degree
from exo3d.model.constrained import independent_contacts
from exo3d.motion.bezier import Bezier
from exo3d.motion.result import Result

_SETTLING_TIME = 1.0  # s, over which the first error from the set point fades


@dataclass(frozen=True)
class Stage:
    """Outputs with their profile, whose time 0 is the plan's time `start` (s)."""

    outputs: Outputs
    profile: Bezier
    blend_degree: int
    start: float
    contact_rows: Indices
    seated: bool
    uses_hands: bool
    integrated: Vector | None = None  # picks the outputs with an integral term; only the stopping stage has it

    @property
    def stopping(self) -> bool:
        return self.integrated is not None


def stages_for(result: Result, output_set: str) -> list[Stage]:
    """One stage for each domain, and then the stopping stage if the motion ends standing."""
    robot, motion, stages = result.robot, result.motion, []
    for domain, constraint in zip(result.problem.domains, result.virtual_constraints, strict=True):
        poses = motion.q[motion.domain_rows[domain.name]]
        jacobian = robot.load_jacobian(middle := poses[len(poses) // 2])
        rows = independent_contacts(jacobian, domain.seated)
        outputs: Outputs = constraint.outputs
        profile = constraint.profile
        if output_set != "designed":
            outputs = NamedOutputs(robot, output_set, middle, jacobian[rows])
            profile = fit_profile(robot, motion, domain, outputs)
        if len(rows) + profile.coefficients.shape[1] != robot.size:
            raise NoMotionError(f"The outputs of '{domain.name}' do not match its contacts. Solve again.")
        stages.append(
            Stage(outputs, profile, least_degree(domain), constraint.start, rows, domain.seated, domain.uses_hands)
        )
    if not stages[-1].seated:
        q, rows = motion.q[-1], stages[-1].contact_rows
        standing = NamedOutputs(robot, "stopping", q, robot.load_jacobian(q)[rows])
        set_point = Bezier(standing.evaluate(q, motion.v[-1])[0][None], _SETTLING_TIME)
        integrated = np.equal(standing.names, "knee_mean").astype(float)
        stages.append(Stage(standing, set_point, 6, motion.duration, rows, False, False, integrated))
    return stages
