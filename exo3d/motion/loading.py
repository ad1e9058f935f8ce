"""Reading a problem, and suiting its defaults to another team's robot."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exo3d.base.bundled import bundled_names, find_toml
from exo3d.base.documents import Table, overridden, read_extending, read_toml, validated
from exo3d.model.device import Hints
from exo3d.model.proportions import foremost_balance, scaled_settings
from exo3d.model.robot import Robot
from exo3d.motion.furniture import Chair, with_files_read
from exo3d.motion.hull import seat_point_below
from exo3d.motion.problem import DEFAULT_PROBLEM, Problem, upgraded
from exo3d.motion.setup import set_up


def load_problem(name: str | Path = DEFAULT_PROBLEM, settings: Mapping[str, Any] | None = None) -> Problem:
    """Read a bundled problem or a TOML file, then apply dotted `settings` such as `{"wearer.mass": 60}`.

    For a `robot.urdf`, or a device file with `scale_defaults`, the settings that are left alone suit that robot.
    """
    table, path = read_extending(name, "problems", "problem", upgraded)
    table = with_files_read(table, _inherited(path), path.absolute().parent)
    table.setdefault("name", path.stem)
    problem = validated(Problem, table, path)
    if "." in problem.robot.device:
        device = find_toml(problem.robot.device, "urdf", "device", beside=path.absolute().parent)
        problem = problem.changed({"robot.device": str(device)})
    if (urdf := table.get("robot", {}).get("urdf")) is not None:
        hints = {f"robot.{key}": table["robot"].get(key) for key in Hints.model_fields}
        problem = problem.changed({"robot.urdf": str(path.absolute().parent / urdf), **hints})
    problem = problem.changed(settings) if settings else problem
    if problem.robot.urdf is None and problem.robot.device in bundled_names("urdf"):
        return problem
    own = {} if isinstance(name, str) and name in bundled_names("problems") else read_toml(path)
    given = {key: value for key, value in (settings or {}).items() if not key.startswith("domains.")}
    constrained = {"domains": ()} if any(key.endswith(".constraints") for key in settings or {}) else {}
    chosen = overridden(with_files_read(own, {}, path.absolute().parent), with_files_read(given, {}))
    return _suited_to_robot(problem, chosen | constrained)


def _inherited(path: Path) -> Table:
    parent = read_toml(path).get("extends")
    return read_extending(parent, "problems", "problem")[0] if parent else {}


def _suited_to_robot(problem: Problem, chosen: Table) -> Problem:
    """With no wearer, and a chair and margins of the robot's size, wherever the user has not `chosen` otherwise."""
    hardware = problem.robot.hardware()
    if not hardware.device.scale_defaults:
        return problem

    named_chair = problem.chair.name is not None and problem.chair.gap == Chair().gap

    def is_chosen(setting: str) -> bool:
        section, key = setting.split(".")
        return key in chosen.get(section, {}) and not (named_chair and setting == "chair.gap")

    if not is_chosen("wearer.mass"):
        problem = problem.changed({"wearer.mass": 0})
    setup = set_up(problem.changed({"support": "free"}), hardware)
    if (
        problem.chair.solid
        and not is_chosen("robot.seat_point")
        and (seat := seat_point_below(setup.robot, setup.hull))
    ):
        problem = problem.changed({"robot.seat_point": seat})
        setup = set_up(problem.changed({"support": "free"}), hardware)
    robot = setup.robot
    scaled = scaled_settings(robot, problem.chair.height if is_chosen("chair.height") else None)
    problem = problem.changed({setting: value for setting, value in scaled.items() if not is_chosen(setting)})
    return problem if "domains" in chosen else _with_reachable_stance(problem, robot)


def _with_reachable_stance(problem: Problem, robot: Robot) -> Problem:
    """A robot that is heavy behind and short of ankle range cannot centre itself. It stands as far forwards as it can.

    Its centres of pressure keep their margin, and its result warns of the stance.
    """
    margin, changes = math.radians(problem.limits.joint_margin_deg + 0.5), {}
    for domain in problem.domains:
        ends = {bound.name: bound for bound in domain.constraints if bound.at != "path"}
        knee, offset, pitch = map(ends.get, ("straighter_knee_angle", "com_offset", "pitch"))
        if knee and knee.max and offset and offset.min and pitch and pitch.max:
            foremost = foremost_balance(robot, math.radians(knee.max), math.radians(pitch.max), margin)
            reachable = offset.model_copy(update={"min": min(offset.min, round(foremost, 2))})
            bounds = [(reachable if bound is offset else bound).model_dump() for bound in domain.constraints]
            changes[f"domains.{domain.name}.constraints"] = bounds
    return problem.changed(changes)
