"""One closed-loop run as data, and its files."""

from dataclasses import dataclass
from pathlib import Path

from exo3d.base.arrays import Vector
from exo3d.base.atomic import finish_writing, write_files
from exo3d.base.documents import Table, json_text, read_json, toml_text, validated
from exo3d.base.errors import InputError
from exo3d.base.settings import Label, Settings
from exo3d.control.settings import ControllerSettings
from exo3d.motion.check import Check
from exo3d.motion.folder import SIMULATIONS
from exo3d.motion.motion import Motion
from exo3d.motion.result import Figures, Result
from exo3d.motion.table import motion_csv, read_motion
from exo3d.simulate.criteria import Outcome
from exo3d.simulate.plant import PlantName

_TELLING_FIGURES = ("duration", "peak_hand_force", "peak_torque", "total_mass")
SERIES: tuple[str, ...] = ("pelvis_distance", "pelvis_angle", "pitch_acceleration", "assumed_hand_force", "seat_slip")
SERIES += tuple(f"{side}_{name}" for name in ("slip", "tilt") for side in ("left", "right"))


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
    eigenvalues: tuple[tuple[float, float], ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def failures(self) -> list[Check]:
        return [check for checks in self.criteria.values() for check in checks if not check.passed]

    def as_table(self) -> Table:
        criteria = {name: [check.as_table() for check in checks] for name, checks in self.criteria.items()}
        return {**dict(self), "criteria": criteria}


@dataclass(frozen=True)
class Run:
    """A simulated motion, whose domains are the control domains, with the other columns of run.csv as `series`."""

    summary: RunSummary
    motion: Motion
    series: dict[str, Vector]
    settings: ControllerSettings | None = None
    plan: Figures | None = None  # of the motion that it followed

    @property
    def name(self) -> str:
        return f"{self.summary.controller}-{self.summary.plant}"

    def files(self) -> dict[str, str]:
        settings = {"controller.toml": toml_text(self.settings)} if self.settings else {}
        return {
            "run.csv": motion_csv(self.motion, self.series),
            "summary.json": json_text(self.summary.as_table()),
            **settings,
        }


def save_run(run: Run, folder: str | Path) -> Path:
    """Store a run in the result folder of its motion, in place of one with the same controller and plant."""
    stored, simulations = read_json(Path(folder) / "summary.json"), Path(folder) / SIMULATIONS
    for key in _TELLING_FIGURES if run.plan else ():
        if not isinstance(stored.get(key), float) or abs(stored[key] - getattr(run.plan, key)) > 1e-5:
            raise InputError(
                f"This run is not of the motion in {folder}. Store its motion there first, with save_result."
            )
    write_files(simulations, {f"{run.name}/{name}": text for name, text in run.files().items()})
    return simulations / run.name


def read_run(folder: Path, result: Result) -> Run:
    """The run that is stored in `folder`."""
    summary = validated(RunSummary, read_json(folder / "summary.json"), folder / "summary.json")
    motion, series = read_motion(folder / "run.csv", result.robot.joint_names)
    if missing := [name for name in SERIES if name not in series]:
        raise InputError(f"{folder / 'run.csv'} is damaged: it has no column '{missing[0]}'. Simulate again.")
    return Run(summary, motion, series)


def stored_runs(folder: Path, result: Result) -> list[Run]:
    """Every run in a result folder, the newest first."""
    finish_writing(folder / SIMULATIONS)
    summaries = sorted((folder / SIMULATIONS).glob("[!.]*/summary.json"), key=lambda path: -path.stat().st_mtime)
    return [read_run(path.parent, result) for path in summaries]
