"""One closed-loop run as data, and its files."""

import hashlib
import json
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.atomic import finish_writing, write_files
from exo3d.base.documents import Table, json_text, read_json, read_toml, toml_text, validated
from exo3d.base.errors import InputError
from exo3d.base.notebook import Shown
from exo3d.base.settings import Label, Settings
from exo3d.base.text import file_name
from exo3d.control.settings import ControllerSettings
from exo3d.motion.check import Check
from exo3d.motion.folder import SIMULATIONS
from exo3d.motion.motion import Motion
from exo3d.motion.result import Figures, Result
from exo3d.motion.setup import Placed
from exo3d.motion.table import columns_csv, motion_csv, read_motion
from exo3d.simulate.criteria import Outcome, joint_speed, sustained_torque
from exo3d.simulate.letting_go import LettingGo
from exo3d.simulate.plant import PlantName

_CONTROLLER = "controller.toml"
_TELLING_FIGURES = ("duration", "peak_hand_force", "peak_torque", "total_mass")
SERIES: tuple[str, ...] = ("pelvis_distance", "pelvis_angle", "pitch_acceleration", "assumed_hand_force", "seat_slip")
SERIES += tuple(f"{side}_{name}" for name in ("slip", "tilt") for side in ("left", "right"))


class RerunCase(Settings):
    """The case of a suite that a run repeats. `plan_start` is the first pose of the motion that the suite tested."""

    name: str
    suite: str
    perturbation: Table
    accept: tuple[Outcome, ...]
    replanned: bool
    moved: bool
    chair_height: float
    placed: Placed
    plan_start: tuple[float, ...]


class RunSummary(Settings):
    """What a run's summary.json holds. docs/files.md explains each key."""

    controller: Label
    plant: PlantName
    outcome: Outcome
    passed: bool
    duration: float
    gave_up_at: float | None
    fallbacks: int
    retries: int
    max_output_error: float
    criteria: dict[str, tuple[Check, ...]]
    peak_hand_force: float | None = None  # N, that the simulated wearer really gave
    sat_back: bool = False
    landing_speed: float | None = None  # m/s, if it came back to the seat
    letting_go: LettingGo | None = None
    sensors: bool = False  # whether it ran on them, and not on the state
    fault: str | None = None
    torque_noise: float | None = None  # N m RMS
    eigenvalues: tuple[tuple[float, float], ...] = ()
    warnings: tuple[str, ...] = ()
    controller_digest: str | None = None  # of the settings in controller.toml
    case: RerunCase | None = None

    @property
    def failures(self) -> list[Check]:
        return [check for checks in self.criteria.values() for check in checks if not check.passed]

    def as_table(self) -> Table:
        criteria = {name: [check.as_table() for check in checks] for name, checks in self.criteria.items()}
        return {**self.model_dump(exclude={"criteria"}), "criteria": criteria}


@dataclass(frozen=True)
class Run(Shown):
    """A simulated motion, whose domains are the control domains, with the other columns of run.csv as `series`."""

    summary: RunSummary
    motion: Motion
    series: dict[str, Vector]
    settings: ControllerSettings | None = None
    plan: Figures | None = None  # of the motion that it followed
    later: tuple[Check, ...] = ()  # criteria that were added after it was judged, measured on its stored rows
    commands: tuple[Vector, Matrix] | None = None  # the times and angles that position servos were sent
    result: Result | None = field(default=None, repr=False, compare=False)  # that it was run on

    @property
    def name(self) -> str:
        summary = self.summary
        case = f"_{file_name(summary.case.suite)}_{file_name(summary.case.name)}" if summary.case else ""
        return f"{summary.controller}-{summary.plant}{'-sensors' * summary.sensors}{case}"

    def files(self) -> dict[str, str]:
        settings = {_CONTROLLER: toml_text(self.settings)} if self.settings else {}
        digest = _digest(tomllib.loads(settings[_CONTROLLER])) if settings else None
        names = ["t", *self.motion.joint_names]
        commands = {"commands.csv": columns_csv(names, np.column_stack(self.commands))} if self.commands else {}
        return {
            **commands,
            "run.csv": motion_csv(self.motion, self.series),
            "summary.json": json_text(self.summary.as_table() | {"controller_digest": digest}),
            **settings,
        }


def save_run(run: Run, folder: str | Path) -> Path:
    """Store a run in the result folder of its motion, in place of one with the same controller and plant."""
    stored, simulations = read_json(Path(folder) / "summary.json"), Path(folder) / SIMULATIONS
    figures = [(stored.get(key), getattr(run.plan, key)) for key in _TELLING_FIGURES if run.plan]
    alike = all(isinstance(found, float) and abs(found - planned) <= 1e-5 for found, planned in figures)
    # A motion played backwards has the same figures.
    plan = read_motion(Path(folder) / "motion.csv", run.motion.joint_names)[0] if alike else None
    if plan is None or not _starts_alike(run.summary, run.motion, plan):
        raise InputError(f"This run is not of the motion in {folder}. Store its motion there first, with save_result.")
    write_files(simulations, {f"{run.name}/{name}": text for name, text in run.files().items()})
    return simulations / run.name


def read_run(folder: Path, result: Result) -> Run:
    """The run that is stored in `folder`."""
    summary = validated(RunSummary, read_json(folder / "summary.json"), folder / "summary.json")
    motion, series = read_motion(folder / "run.csv", result.robot.joint_names)
    if missing := [name for name in SERIES if name not in series]:
        raise InputError(f"{folder / 'run.csv'} is damaged: it has no column '{missing[0]}'. Simulate again.")
    if result.verification.passed and not _starts_alike(summary, motion, result.motion):
        raise InputError(f"{folder} is a run of another motion. Delete it, or simulate again.")
    judged = {check.name for checks in summary.criteria.values() for check in checks}
    later = (measure(result.robot, motion) for measure in (sustained_torque, joint_speed))
    settings = _read_settings(folder / _CONTROLLER, summary)
    unjudged = tuple(check for check in later if check.name not in judged)
    return Run(summary, motion, series, settings, later=unjudged, result=result)


def _starts_alike(summary: RunSummary, run: Motion, plan: Motion) -> bool:
    start = np.array(summary.case.plan_start) if summary.case else run.q[0]
    return start.shape == plan.q[0].shape and bool(abs(start - plan.q[0]).max() < 1e-6)


def _read_settings(path: Path, summary: RunSummary) -> ControllerSettings | None:
    if summary.controller_digest is None and "controller_digest" in summary.model_fields_set:
        return None  # the run was stored without settings
    table = read_toml(path)
    settings = validated(ControllerSettings, table, path)
    if summary.controller_digest:
        whole = _digest(table) == summary.controller_digest
    else:  # version 1 kept no digest, but a file that was cut short has lost its last key
        whole = "margin" in table.get("seat_off", {})
    if settings.name != summary.controller or not whole:
        raise InputError(f"{path} is damaged: these are not the settings that were simulated. Simulate again.")
    return settings


def _digest(table: Table) -> str:
    content = {key: value for key, value in table.items() if key != "format_version"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def stored_runs(folder: Path, result: Result) -> list[Run]:
    """Every run in a result folder, the newest first."""
    finish_writing(folder / SIMULATIONS)
    summaries = sorted((folder / SIMULATIONS).glob("[!.]*/summary.json"), key=lambda path: -path.stat().st_mtime)
    return [read_run(path.parent, result) for path in summaries]
