"""Running one case of a suite, on whichever worker gets it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from exo3d.base.documents import json_text
from exo3d.base.errors import InputError, NoMotionError
from exo3d.base.progress import Progress, silent
from exo3d.control.controller import Controller
from exo3d.control.settings import ControllerSettings, load_controller_settings
from exo3d.control.start import StartError
from exo3d.motion.result import MUST_MOVE, Result
from exo3d.motion.table import motion_csv
from exo3d.robustness.idle import idle_keys
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import CASE_FILE, REPLAY_FILE, CaseRecord, Criterion
from exo3d.robustness.start import scene_for
from exo3d.robustness.suite import Suite
from exo3d.robustness.world import PerturbedLoop
from exo3d.simulate.plant import PlantName, check_plant
from exo3d.simulate.run import Run
from exo3d.simulate.simulation import defaults_for, run_in

_REPLAY_STRIDE = 4  # of the run's rows


@dataclass(frozen=True)
class Trial:
    """What all cases of a suite share."""

    plan: Result
    controller: ControllerSettings
    plant: PlantName
    replan: bool
    sensors: bool = False
    keep_passes: bool = False  # whether a run that passes also stores its motion

    @classmethod
    def of(cls, plan: Result, suite: Suite, controller: str | Path | None, plant: PlantName | None) -> "Trial":
        """With the defaults that suit the plan. Settings that do not suit the device are refused here, and once."""
        usual_controller, usual_plant = defaults_for(plan)
        settings = load_controller_settings(usual_controller if controller is None else controller)
        Controller(plan, settings)
        replan = plan.problem.limits.feet == "free" if suite.replan is None else suite.replan
        return cls(plan, settings, check_plant(plant or usual_plant), replan, suite.sensors)


def run_case(trial: Trial, perturbation: Perturbation) -> dict[str, str]:
    """The case's files: its record, which `CaseRecord.judged` completes, and its motion if that is worth replaying."""
    record, run = simulate_case(trial, perturbation)
    files = {CASE_FILE: json_text(record.model_dump())}
    if run and (trial.keep_passes or not run.summary.passed):
        rows = len(run.motion.t)
        files[REPLAY_FILE] = motion_csv(run.motion.picked(np.union1d(np.arange(0, rows, _REPLAY_STRIDE), rows - 1)))
    return files


def simulate_case(
    trial: Trial, perturbation: Perturbation, progress: Progress = silent
) -> tuple[CaseRecord, Run | None]:
    """There is no run if the case could not start, and the record's note then says why."""
    plan, replanned = trial.plan, False
    try:
        scene = scene_for(plan, perturbation)
        if trial.replan and scene.seated and perturbation.chair not in (None, plan.problem.chair.height):
            from exo3d.replanning import replan  # only these cases need the optimiser

            replanned = True
            sensors = PerturbedLoop(plan, perturbation, trial.controller.period)
            plan = replan(plan, sensors.sensed(scene.q, np.zeros_like(scene.q), np.zeros(15))[0])
            scene = scene_for(plan, perturbation)
    except NoMotionError as error:
        return _not_started(error, replanned)
    if replanned and (idle := idle_keys(plan, perturbation).keys() - idle_keys(trial.plan, perturbation).keys()):
        raise InputError(f"Its {min(idle)} would not act on the re-planned motion. Change the case.")

    loop = PerturbedLoop(plan, perturbation, trial.controller.period)
    try:
        run = run_in(
            scene, plan, Controller(plan, trial.controller), trial.plant, loop, progress, sensors=trial.sensors
        )
    except StartError as error:
        return _not_started(error, replanned)
    summary, front = run.summary, scene.support.chair_front if plan.problem.chair.solid else None
    record = CaseRecord(
        outcome=summary.outcome,
        passed=summary.passed,
        moved=replanned and MUST_MOVE in plan.warnings,
        replanned=replanned,
        gave_up_at=summary.gave_up_at,
        sat_back=summary.sat_back,
        landing_speed=summary.landing_speed,
        fallbacks=summary.fallbacks,
        fault=summary.fault,
        torque_noise=summary.torque_noise,
        peak_hand_force=summary.peak_hand_force,
        placed=plan.setup.placed.model_copy(update={"chair_front": front}),
        criteria={name: Criterion.worst_of(checks) for name, checks in summary.criteria.items()},
        notes=tuple(plan.warnings) if replanned else (),
        chair_height=scene.support.chair.height,
    )
    return record, run


def _not_started(error: Exception, replanned: bool) -> tuple[CaseRecord, None]:
    return CaseRecord(outcome="seated", passed=False, replanned=replanned, notes=(f"Not started. {error}",)), None
