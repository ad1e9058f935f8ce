"""Other teams' robots: solved, verified and stood up in MuJoCo. docs/robots.md says where to get them."""

import os
import sysconfig
from collections.abc import Iterator
from pathlib import Path

import exo3d

_EXOSKELETONS = Path(os.environ.get("EXO3D_ROBOTS", "robots"))
_HUMANOIDS = Path(sysconfig.get_path("purelib")) / "cmeel.prefix/share/example-robot-data/robots"
_ROBOTS = {
    _EXOSKELETONS / "atalante_loaded.urdf": {
        "robot.soles": ("LeftSole", "RightSole"),
        "robot.sole_size": (0.275, 0.1193),
    },
    _EXOSKELETONS / "march9.urdf": {"wearer.mass": 73},
    _EXOSKELETONS / "march8.urdf": {},
    _EXOSKELETONS / "lleap.urdf": {"wearer.mass": 73, "wearer.height": 1.9},
    _HUMANOIDS / "talos_data/robots/talos_reduced.urdf": {},
    _HUMANOIDS / "g1_description/urdf/g1_29dof_rev_1_0.urdf": {},
}


def measure() -> Iterator[str]:
    for path, settings in _ROBOTS.items():
        try:
            outcome = _stand_up(path, settings) if path.exists() else f"not run, as {path} is missing"
        except exo3d.Exo3dError as error:
            outcome = f"failed: {str(error).splitlines()[0]}"
        yield f"{path.stem}: {outcome}"


def _stand_up(path: Path, settings: dict[str, object]) -> str:
    result = exo3d.solve(exo3d.load_problem(settings={"robot.urdf": str(path), **settings}))
    problem, figures, run = result.problem, result.figures, exo3d.run_simulation(result).summary
    return (
        f"{result.robot.mass:.1f} kg with a wearer of {problem.wearer.mass:g} kg, chair {problem.chair.height:g} m; "
        f"solved in {result.solver['seconds']:.1f} s, verified: {not result.verification.failures}; "
        f"hand force {figures.peak_hand_force:.0f} N, torque {100 * figures.peak_torque_share:.0f} % of a limit; "
        f"{run.outcome} in {run.plant}, passed: {run.passed}"
    )
