"""Other teams' robots: solved, verified and stood up in MuJoCo. docs/robots.md sums up its table.

EXO3D_ROBOTS lists the folders to search, like PATH. EXO3D_ROBOTS_ONLY keeps the files whose paths hold one of its
comma-separated words. EXO3D_ROBOTS_OUT names a folder for the results.

Some rows say more about the file than about the robot. lleap.urdf is expanded from xacro. iCub's leg meshes are turned
across their links. exo_with_human.xacro carries its modelled wearer as a rigid load, whose straight legs pass through
the floor while it sits. march_6.urdf.xacro carries the two 0.1 kg sliders that tie it to the world.
romeo_laas_small.urdf has a cylinder for each foot, and is given about the size of romeo.urdf's soles.
"""

import multiprocessing
import os
import shlex
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import exo3d

_PACKAGED = Path(sysconfig.get_path("purelib")) / "cmeel.prefix/share/example-robot-data/robots"
_PATIENCE = 180  # s for each robot
_FLAGS = {
    "wearer.mass": "--mass",
    "wearer.height": "--height",
    "robot.soles": "--soles",
    "robot.sole_size": "--sole-size",
    "robot.forward": "--forward",
}
_COLUMNS = ("File", "From", "Options", "Joints a leg", "Soles (m)", "Chair (m)", "Hands (N)", "Torque used", "Outcome")


@dataclass(frozen=True)
class Entry:
    """A robot's file, by the end of its path, the repository that has it, and the settings that it needs."""

    file: str
    origin: str
    settings: dict[str, object] = field(default_factory=dict)


_WORN: dict[str, object] = {"wearer.mass": 73}
_ATALANTE_SOLES: dict[str, object] = {"robot.soles": ("LeftSole", "RightSole"), "robot.sole_size": (0.275, 0.1193)}
_EXAMPLES, _MENAGERIE = "example-robot-data", "fcomlop/mujoco_humanoids"
_ROBOTS = (
    Entry("atalante_loaded.urdf", "Caltech-AMBER/ambersim, converted", _ATALANTE_SOLES),
    Entry("atalante_loaded.xml", "Caltech-AMBER/ambersim"),
    Entry("emptyexo.xml", "kekellyu/legsim", _WORN),
    Entry("march3.xacro", "project-march/march", _WORN),
    Entry("march4.xacro", "project-march/march", _WORN),
    Entry("march_6.urdf.xacro", "Evangelos-Karavas/ROS2-Lower-Limb-Exoskeleton-Control", _WORN),
    Entry("march8.urdf", "project-march/ProjectMarch"),
    Entry("march9.urdf", "project-march/ProjectMarch", _WORN),
    Entry("lleap.urdf", "MaxLewter16/LLEAP", _WORN | {"wearer.height": 1.9}),
    Entry("exo_with_human.xacro", "Vishwajeetiitb/yr_description"),
    Entry("exo_without_human.xacro", "Vishwajeetiitb/yr_description", _WORN),
    Entry("exoskeleton.urdf.xacro", "bipashadeka01-pixel/ROS2-MRAC-Lower-Limb-Exoskeleton", _WORN),
    Entry("x2.xml", "NuCapybara/x2_human_mujoco", _WORN),
    Entry("x2_fixed_base.urdf", "NuCapybara/x2_human_mujoco", _WORN),
    Entry("exo_stand.urdf", "hhz0328/ros1_exoskeleton_maxon_simulation"),
    Entry("*berkeley_humanoid_description/urdf/robot.urdf", "HybridRobotics/berkeley_humanoid_description"),
    Entry("humanSubject01_48dof.urdf", "robotology/human-gazebo"),
    Entry("XBot-L.urdf", "roboterax/humanoid-gym"),
    Entry("cassie.xml", "osudrl/cassie-mujoco-sim"),
    Entry("apptronik_apollo.xml", _MENAGERIE),
    Entry("t1.xml", _MENAGERIE),
    Entry("op3.xml", _MENAGERIE),
    Entry("h1.xml", _MENAGERIE),
    Entry("n1.xml", _MENAGERIE),
    Entry("alexander_v1.lowerBodyOnly.urdf", _EXAMPLES),
    Entry("bolt.urdf", _EXAMPLES),
    Entry("cassie.sdf", _EXAMPLES),
    Entry("cassie_v2.sdf", _EXAMPLES),
    Entry("g1_29dof_rev_1_0.urdf", _EXAMPLES),
    Entry("human.urdf", _EXAMPLES),
    Entry("icub.urdf", _EXAMPLES),
    Entry("romeo.urdf", _EXAMPLES),
    Entry("romeo_laas_small.urdf", _EXAMPLES),
    Entry("romeo_laas_small.urdf", _EXAMPLES, {"robot.soles": ("l_sole", "r_sole"), "robot.sole_size": (0.13, 0.068)}),
    Entry("simple_humanoid.urdf", _EXAMPLES),
    Entry("simple_humanoid_classical.urdf", _EXAMPLES),
    Entry("talos_reduced.urdf", _EXAMPLES),
    Entry("talos_reduced_box.urdf", _EXAMPLES),
)


def measure() -> Iterator[str]:
    words = os.environ.get("EXO3D_ROBOTS_ONLY", "").split(",")
    yield _row(*_COLUMNS)
    yield "|" + "---|" * len(_COLUMNS)
    for entry in _ROBOTS:
        if any(word in entry.file for word in words):
            *figures, outcome = _outcome(entry)
            figures = figures or [""] * 5
            yield _row(Path(entry.file).name, entry.origin, _options(entry.settings), *figures, outcome)


def _outcome(entry: Entry) -> list[str]:
    listed = os.environ.get("EXO3D_ROBOTS", "robots").split(os.pathsep)
    folders = [_PACKAGED] if entry.origin == _EXAMPLES else [Path(folder) for folder in listed if folder]
    if (path := next((path for folder in folders for path in sorted(folder.rglob(entry.file))), None)) is None:
        return ["Not run: the file was not found. Add its folder to EXO3D_ROBOTS"]
    # A process of its own, so that one robot cannot hold up the rest.
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(_stand_up, (path, entry.settings)).get(_PATIENCE)
        except multiprocessing.TimeoutError:
            return [f"Stopped after {_PATIENCE} s"]


def _stand_up(path: Path, settings: dict[str, object]) -> list[str]:
    try:
        result = exo3d.solve(exo3d.load_problem(settings={"robot.urdf": str(path), **settings}), explain=False)
        run = exo3d.run_simulation(result).summary
    except exo3d.Exo3dError as error:
        reason = " ".join(str(error).replace(str(path), path.name).removeprefix(f"{path.name}: ").split())
        return [f"{'Refused' if isinstance(error, exo3d.InputError) else 'No motion'}: {reason}"]
    if folder := os.environ.get("EXO3D_ROBOTS_OUT"):
        exo3d.save_result(result, Path(folder) / path.name)
    device, figures = result.robot.device, result.figures
    missed = [check for checks in run.criteria.values() for check in checks if not check.passed]
    return [
        str(len(device.joints) // 2),
        f"{device.soles.length:.3f} × {device.soles.width:.3f}",  # noqa: RUF001
        f"{result.problem.chair.height:g}",
        f"{figures.peak_hand_force:.0f}",
        f"{100 * figures.peak_torque_share:.0f} %",
        f"{'Not verified' if result.verification.failures else 'Verified'}; {run.outcome} in {run.plant}"
        + "".join(f", but {check.name} is {check.value:.3g} {check.unit} ({check.subject})" for check in missed),
    ]


def _options(settings: dict[str, object]) -> str:
    words: list[object] = []
    for key, value in settings.items():
        words += [_FLAGS[key], *(value if isinstance(value, tuple) else [value])]
    return f"`{shlex.join(map(str, words))}`" if words else ""


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
