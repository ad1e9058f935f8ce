"""What runs, suites and joints are called on a page."""

import json

from exo3d.base.documents import Table
from exo3d.model.device import SIDES
from exo3d.model.robot import JOINTS, Robot
from exo3d.robustness.record import SuiteResult
from exo3d.simulate.run import Run

_PLANTS = {"mujoco": "in MuJoCo", "ideal": "on the ideal plant"}
_OUTCOMES = {"stood": "stood", "seated": "ended seated", "fell": "fell"}
_JOINTS = {
    "hip_pitch": "hip",
    "hip_roll": "hip (sideways)",
    "hip_yaw": "hip (turning)",
    "ankle_pitch": "ankle",
    "ankle_roll": "ankle (sideways)",
}


def run_label(run: Run) -> str:
    """The controller, the plant and any case."""
    summary = run.summary
    loop = _loop(summary.controller, summary.plant, summary.sensors)
    return f"case '{summary.case.name}' ({summary.case.suite}, {loop})" if summary.case else loop


def suite_label(suite: SuiteResult) -> str:
    return f"{suite.suite}, {_loop(suite.controller, suite.plant, suite.sensors)}"


def run_passed(run: Run) -> bool:
    """The stored verdict, unless the stored evidence contradicts it."""
    summary = run.summary
    return summary.passed and summary.outcome != "fell" and not summary.failures and not unstable(run)


def unstable(run: Run) -> bool:
    return not all(real < 0 for real, _ in run.summary.eigenvalues)


def run_ending(run: Run) -> str:
    return "sat back" if run.summary.sat_back and run.summary.outcome == "seated" else _OUTCOMES[run.summary.outcome]


def run_status(run: Run) -> str:
    """How the run ended, and whether it passed."""
    moved = run.summary.case and run.summary.case.moved and not run.summary.failures
    return f"{run_ending(run)}, {'passed' if run_passed(run) else 'from another pose' if moved else 'FAILED'}"


def joint_label(robot: Robot, joint: int) -> str:
    """As a therapist would name the robot's joint with that index."""
    side = next(side for side, leg in zip(SIDES, robot.legs, strict=True) if joint + JOINTS.start in leg.coordinates)
    role = robot.roles[joint]
    return f"{side} {_JOINTS.get(role, role.replace('_', ' '))}"


def described(perturbation: Table) -> str:
    """A case's keys, as its suite's file would give them."""
    return ", ".join(f"{key} = {json.dumps(value)}" for key, value in perturbation.items())


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _loop(controller: str, plant: str, sensors: bool) -> str:
    return f"{controller} controller {_PLANTS[plant]}{', from sensors' * sensors}"
