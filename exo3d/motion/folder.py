"""The result folder: storing a motion or a failure, and opening it again."""

import warnings
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, field_validator

from exo3d.base.arrays import Vector
from exo3d.base.atomic import finish_writing, write_files
from exo3d.base.documents import Table, json_text, read_json, read_toml, toml_text, validated
from exo3d.base.errors import InputError, NoMotionError
from exo3d.base.settings import Count, within
from exo3d.model.assemble import CONTACT_LINKS
from exo3d.model.description import Description
from exo3d.model.device import Device
from exo3d.model.robot import Robot
from exo3d.model.urdf_writer import urdf_text
from exo3d.motion.failure import SolveError
from exo3d.motion.problem import Problem, upgraded
from exo3d.motion.result import Result
from exo3d.motion.setup import Placed, Setup, device_for
from exo3d.motion.table import motion_csv, read_motion
from exo3d.motion.verification import EDITION
from exo3d.motion.virtual_constraint import outputs_json, read_outputs
from exo3d.reading.formats.urdf import read_urdf
from exo3d.reading.hardware import STORED_DEVICE, load_stored_hardware
from exo3d.reading.repairs.couplings import geared_pivots

FAILED = "failed"
REPORT = "report.html"
SIMULATIONS = "simulations"
SUITE, SUITE_CASES, SUITE_RESULTS = "suite.json", "suite-cases", "suite-results"
ADVICE = "advice.json"
_SOURCE = "source/"
_DERIVED_FROM_MOTION = (FAILED, REPORT, SIMULATIONS, SUITE, SUITE_CASES, SUITE_RESULTS, ADVICE)
_ENTRIES = ("model.urdf", "motion.csv", "outputs.json", "problem.toml", "summary.json", "source", *_DERIVED_FROM_MOTION)


class StaleMotionWarning(UserWarning):
    """The folder's latest solve failed, so the motion in it is an older one."""


class _Record(BaseModel):
    """What is read from summary.json: how the motion came about, where things stood, and none of its figures."""

    scene: Table = Field(default_factory=dict)
    solver: Table = Field(default_factory=dict)
    checks_edition: Annotated[Count, within(1, EDITION)] = EDITION

    @field_validator("solver")
    @classmethod
    def _check_costs(cls, solver: Table) -> Table:
        costs = solver.get("python_costs", [])
        if not isinstance(costs, list) or not all(isinstance(name, str) for name in costs):
            raise ValueError("is damaged: its python_costs are not a list of names. Solve again.")
        return solver


def check_replaceable(folder: Path) -> None:
    """Refuse a folder in which storing a result would overwrite or delete something that exo3d did not write."""
    finish_writing(folder)
    ours = set(_ENTRIES)
    if (folder / STORED_DEVICE).exists():
        return
    if (folder / FAILED / STORED_DEVICE).exists():
        ours.remove(FAILED)
    if taken := sorted(name for name in ours if (folder / name).exists()):
        raise InputError(
            f"{folder} is not a result folder, and its {taken[0]} would be replaced. Choose another folder."
        )


def check_not_stored(path: Path) -> None:
    """Refuse to write at `path` if that is, or is inside, an entry of a result folder."""
    resolved = path.resolve()
    for entry in (resolved, *resolved.parents):
        if entry.name in _ENTRIES and (entry.parent / STORED_DEVICE).exists():
            raise InputError(f"{path} is part of a result. Choose another name with -o.")


def save_result(result: Result, folder: str | Path) -> None:
    """Store a verified motion in `folder`, in one step, and clear what was derived from the motion that it replaces."""
    require_verified(result)
    check_replaceable(Path(folder))
    files = {
        "motion.csv": motion_csv(result.motion, _geared_columns(result)),
        "outputs.json": outputs_json(result.virtual_constraints, result.robot.coordinate_names),
        "summary.json": json_text(result.summary()),
    }
    write_files(Path(folder), {**_setup_files(result.setup), **files}, remove=_DERIVED_FROM_MOTION)


def save_failure(failure: SolveError, folder: Path) -> None:
    """Store a failed solve in `folder`/failed, leaving any earlier motion as it is."""
    check_replaceable(folder)
    violations = [violation.as_table() for violation in failure.violations]
    summary = {
        "status": failure.status,
        "reason": failure.reason,
        "suggestion": failure.suggestion,
        "violations": violations,
    }
    files = {**_setup_files(failure.setup), "summary.json": json_text(summary)}
    if failure.attempt:
        files["attempt.csv"] = motion_csv(failure.attempt)
    write_files(folder, {f"{FAILED}/{name}": content for name, content in files.items()})


def _geared_columns(result: Result) -> dict[str, Vector]:
    return {f"q_{name}": angles for name, angles in result.robot.geared_positions(result.motion.q).items()}


def _setup_files(setup: Setup) -> dict[str, str | bytes]:
    problem = setup.problem.changed({"robot.device": STORED_DEVICE})
    return {
        **setup.hardware.files(),
        "problem.toml": toml_text(problem),
        "model.urdf": urdf_text(setup.robot.description, mesh_paths=_stored_meshes(setup)),
    }


def _stored_meshes(setup: Setup) -> dict[str, str]:
    return {name: _SOURCE + name for name in setup.hardware.source.meshes}


def open_result(folder: str | Path) -> Result:
    """Read a result folder. Nothing in it is trusted: `Result.verification` checks the physics again."""
    folder = Path(folder)
    summary = _read_summary(folder)
    problem = validated(Problem, read_toml(folder / "problem.toml", upgraded), folder / "problem.toml")
    problem = problem.changed({"robot.device": str((folder / STORED_DEVICE).absolute())})
    record = validated(_Record, summary, folder / "summary.json")
    hardware = replace(load_stored_hardware(folder), first_rules=record.checks_edition == 1)
    device = device_for(problem, hardware)
    robot = Robot(_read_model(folder / "model.urdf", device), device)
    motion, _ = read_motion(folder / "motion.csv", robot.joint_names)
    found, expected = [name for name, _ in groupby(motion.domain)], [domain.name for domain in problem.domains]
    if found != expected:
        raise InputError(
            f"{folder / 'motion.csv'} is damaged: its domains are {found[:10]}, not {expected}. Solve again."
        )
    scene = {key: record.scene[key] for key in Placed.model_fields if key in record.scene}
    placed = validated(Placed, scene, f"{folder / 'summary.json'} is damaged in its scene")
    constraints = read_outputs(folder / "outputs.json", motion)
    return Result(
        Setup(problem, hardware, robot, placed), motion, record.solver, constraints, edition=record.checks_edition
    )


def require_verified(result: Result) -> Result:
    """`result`, if its checks pass."""
    if failures := result.verification.failures:
        raise NoMotionError(
            f"This motion fails its physical checks, so it cannot be used. Solve again.\n  {failures[0]}"
        )
    return result


def _read_summary(folder: Path) -> dict[str, object]:
    finish_writing(folder)
    failed_since = (folder / FAILED / "summary.json").exists()
    if not (folder / "summary.json").exists():
        if failed_since:
            raise NoMotionError(f"{folder} holds no motion: its solve failed. See {folder / FAILED / 'summary.json'}.")
        raise InputError(
            f"{folder} is not a result folder: it has no summary.json. Make one with `exo3d solve -o DIR`."
        )
    summary = read_json(folder / "summary.json", lambda table: {"checks_edition": 1, **table})
    if "status" not in summary:
        raise InputError(f"{folder / 'summary.json'} is damaged, or is not a motion's: it has no status. Solve again.")
    if summary["status"] != "solved":
        raise NoMotionError(f"{folder} holds a failed solve ({summary['status']}), which cannot be used. Solve again.")
    if failed_since:
        message = f"The latest solve in {folder} failed (see {folder / FAILED}). This is the older, good motion."
        warnings.warn(message, StaleMotionWarning, stacklevel=3)
    return summary


def _read_model(path: Path, device: Device) -> Description:
    description = read_urdf(path)
    moving = {name for name, joint in description.joints.items() if joint.kind != "fixed" and not joint.mimic}
    in_legs = {
        joint.name for sole in CONTACT_LINKS[:2] for joint in description.chain(sole) if joint.kind == "revolute"
    }
    followers = {name for name, joint in description.joints.items() if joint.mimic}
    fits = moving == in_legs - followers == set(device.joints) and followers == geared_pivots(description, device)
    if not fits or not set(CONTACT_LINKS) <= set(description.links):
        raise InputError(
            f"{path} is damaged: its contact links or joints are not those of {STORED_DEVICE}. Solve again."
        )
    for shape in (shape for link in description.links.values() for shape in link.visuals):
        shape.filename = shape.filename.removeprefix(_SOURCE)
    return description
