"""What a controller tracks in each of a motion's domains, and when it stands in place."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.base.errors import NoMotionError
from exo3d.control.design import motor_outputs
from exo3d.control.reference.named_outputs import NamedOutputs
from exo3d.control.virtual_constraints import Outputs, fit_profile, least_degree
from exo3d.model.constrained import independent_contacts
from exo3d.model.robot import Robot, X
from exo3d.model.unpowered import loose_coordinates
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
    leaning: Vector  # how the outputs change for each metre by which the centre of mass moves forwards
    loose: Matrix  # rows that pick the coordinates which no motor commands
    integrated: Vector | None = None  # picks the outputs with an integral term; only the stopping stage has it

    @property
    def stopping(self) -> bool:
        return self.integrated is not None


@dataclass(frozen=True)
class Stages:
    """Those that follow the plan, and the two of the way back: down to the seat, and on it."""

    planned: list[Stage]
    lowering: Stage
    settling: Stage

    @classmethod
    def of(cls, result: Result, output_set: str) -> "Stages":
        q = result.motion.at(result.seat_off or 0.0).q
        way_back = _named(result, "lowering", q, False), _named(result, "settling", q, True)
        return cls(_planned(result, output_set), *way_back)


def _planned(result: Result, output_set: str) -> list[Stage]:
    """One stage for each domain, and then the stopping stage if the motion ends standing."""
    robot, motion, stages = result.robot, result.motion, []
    for domain, constraint in zip(result.problem.domains, result.virtual_constraints, strict=True):
        poses = motion.q[motion.domain_rows[domain.name]]
        jacobian = robot.load_jacobian(middle := poses[len(poses) // 2])
        rows = independent_contacts(jacobian, domain.seated)
        outputs: Outputs = constraint.outputs
        profile = constraint.profile
        loose = _loose(robot, domain.seated)
        if output_set != "designed" and not len(loose):
            outputs = NamedOutputs(robot, output_set, middle, jacobian[rows])
            profile = fit_profile(robot, motion, domain, outputs)
        if len(rows) + profile.coefficients.shape[1] + len(loose) != robot.size:
            raise NoMotionError(f"The outputs of '{domain.name}' do not match its contacts. Solve again.")
        leaning = outputs.evaluate(middle, 0 * middle)[1] @ _forwards(robot, middle, jacobian[rows])
        contacts = rows, domain.seated, domain.uses_hands
        stages.append(Stage(outputs, profile, least_degree(domain), constraint.start, *contacts, leaning, loose))
    if not stages[-1].seated:
        q, rows = motion.q[-1], stages[-1].contact_rows
        standing = (
            motor_outputs(robot, q, False)
            if len(loose)
            else NamedOutputs(robot, "stopping", q, robot.load_jacobian(q)[rows])
        )
        set_point = Bezier(standing.evaluate(q, motion.v[-1])[0][None], _SETTLING_TIME)
        names = standing.names if isinstance(standing, NamedOutputs) else [""] * len(standing.linear)
        integrated = np.equal(names, "knee_mean").astype(float)
        stages.append(
            Stage(standing, set_point, 6, motion.duration, rows, False, False, 0 * integrated, loose, integrated)
        )
    return stages


def _named(result: Result, output_set: str, q: Vector, seated: bool) -> Stage:
    """A stage that holds the pose `q`."""
    jacobian = result.robot.load_jacobian(q)
    rows = independent_contacts(jacobian, seated)
    robot, loose = result.robot, _loose(result.robot, seated)
    outputs = motor_outputs(robot, q, seated) if len(loose) else NamedOutputs(robot, output_set, q, jacobian[rows])
    values = outputs.evaluate(q, 0 * q)[0]
    return Stage(outputs, Bezier(values[None], _SETTLING_TIME), 6, 0.0, rows, seated, True, 0 * values, loose)


def _loose(robot: Robot, seated: bool) -> Matrix:
    return np.eye(robot.size)[loose_coordinates(robot, seated)]


def _forwards(robot: Robot, q: Vector, contacts: Matrix) -> Vector:
    """The rates of least energy that keep the contacts, and move the centre of mass forwards at 1 m/s."""
    free, mass = null_space(contacts), robot.mass_matrix(q)
    rates = free @ np.linalg.solve(free.T @ mass @ free, mass[X] @ free)
    return rates * robot.mass / (mass[X] @ rates)
