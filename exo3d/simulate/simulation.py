"""Simulating a motion in closed loop, and judging the run."""

from pathlib import Path

import numpy as np

from exo3d.base.arrays import Indices, Vector
from exo3d.base.progress import Progress, silent
from exo3d.control.controller import Controller, load_controller
from exo3d.control.sensing.readings import Estimate
from exo3d.control.servo import CANNOT_NOTICE, command_table
from exo3d.control.settings import DEFAULT_CONTROLLER
from exo3d.model.robot import BASE_COORDINATES
from exo3d.motion.result import Result
from exo3d.simulate.criteria import Judgement, planned_outcome
from exo3d.simulate.letting_go import try_letting_go
from exo3d.simulate.loop import Disturbance, Loop, make_plant
from exo3d.simulate.plant import PlantName, Scene
from exo3d.simulate.run import Run, RunSummary
from exo3d.simulate.sensors import SimulatedSensors
from exo3d.simulate.stability import standing_eigenvalues
from exo3d.simulate.wearer import HoldingWearer

STANDING_TIME = 3.0  # s that a run goes on after the planned end, or after a later disturbance

_FIXED_FEET = "The ideal plant fixes the feet to the floor: this run does not show that free feet stay down."


def defaults_for(result: Result) -> tuple[str, PlantName]:
    """The controller and plant that a motion is judged with: the paper's, if it takes the feet as fixed."""
    return ("published", "ideal") if result.problem.limits.feet == "fixed" else (DEFAULT_CONTROLLER, "mujoco")


def run_simulation(
    result: Result,
    controller: str | Path | None = None,
    plant: PlantName | None = None,
    progress: Progress = silent,
    *,
    letting_go: bool = False,
    sensors: bool = False,
) -> Run:
    """Run a verified motion under a bundled controller or a TOML file, on the "mujoco" or "ideal" plant.

    With `letting_go`, a run on free feet also tries what happens if the hands let go, which takes as long again.
    With `sensors`, the controller gets the device's simulated sensors in place of the state.
    """
    usual_controller, usual_plant = defaults_for(result)
    loaded = load_controller(result, usual_controller if controller is None else controller)
    run = run_in(
        Scene.as_planned(result), result, loaded, plant or usual_plant, Disturbance(), progress, letting_go, sensors
    )
    eigenvalues = tuple((value.real, value.imag) for value in standing_eigenvalues(result, loaded).tolist())
    passed = run.summary.passed and eigenvalues[0][0] < 0
    summary = run.summary.model_copy(update={"eigenvalues": eigenvalues, "passed": passed})
    commands = command_table(result, loaded.settings.period) if loaded.settings.law == "servo" else None
    return Run(summary, run.motion, run.series, loaded.settings, result.figures, commands=commands, result=result)


def run_in(
    scene: Scene,
    plan: Result,
    controller: Controller,
    plant: PlantName,
    disturbance: Disturbance,
    progress: Progress = silent,
    letting_go: bool = False,
    sensors: bool = False,
) -> Run:
    """One run. It passes if it follows the plan to its end and meets every criterion."""
    duration = max(plan.motion.duration, disturbance.over_at) + STANDING_TIME
    period, real = controller.settings.period, plan.problem.support.real
    wearer = HoldingWearer(plan, scene.robot, period, disturbance.hold_stiffness) if real else None
    readers = SimulatedSensors(scene.robot, period, disturbance.seed) if sensors else None
    loop = Loop(controller, make_plant(plant, scene), scene, plan.motion, disturbance, wearer, readers)
    tried = try_letting_go(plan, scene, loop, progress) if letting_go and plant == "mujoco" else None
    loop.run(duration, progress)
    judged = Judgement(plan, scene, plant, trace := loop.trace())
    # Giving up leaves the robot seated, which is also how some plans end.
    as_planned = trace.gave_up_at is None and trace.fault is None and judged.outcome == planned_outcome(plan)
    fallbacks = int(trace.fell_back.sum())
    warnings = [_FIXED_FEET] if plant == "ideal" else []
    if controller.settings.law == "servo":
        warnings.append(CANNOT_NOTICE)
    if trace.fault:
        warnings.append(f"The controller found a fault. {trace.fault}.")
    if trace.gave_up_at is not None:
        why = "it had found a fault" if trace.fault else "the feet could not have taken the load"
        why = "the rise was lost, so it sat back" if trace.sat_back else why
        warnings.append(f"The controller gave up at {trace.gave_up_at:.2f} s: {why}.")
    if tried and not tried.safe:
        warnings.append(str(tried))
    if fallbacks:
        warnings.append(f"The QP had no answer in {fallbacks} of {len(trace.fell_back)} steps, and fell back.")
    summary = RunSummary(
        controller=controller.settings.name,
        plant=plant,
        outcome=judged.outcome,
        passed=as_planned and all(check.passed for checks in judged.criteria.values() for check in checks),
        duration=trace.motion.duration,
        gave_up_at=trace.gave_up_at,
        sat_back=trace.sat_back,
        landing_speed=judged.landing[1] if judged.landing else None,
        letting_go=tried,
        sensors=sensors,
        fault=trace.fault,
        torque_noise=judged.torque_noise,
        fallbacks=fallbacks,
        retries=trace.retries,
        max_output_error=np.abs(trace.output_error).max(),
        peak_hand_force=np.linalg.norm(trace.motion.hand_force, axis=1).max(),
        criteria={name: tuple(checks) for name, checks in judged.criteria.items()},
        warnings=tuple(warnings),
    )
    return Run(summary, judged.motion, _series(judged))


def _series(judged: Judgement) -> dict[str, Vector]:
    """The columns of run.csv that a planned motion lacks, in SI units."""
    trace, rows = judged.trace, judged.rows
    return {
        **{f"y_{index + 1}": errors for index, errors in enumerate(trace.output_error[rows].T)},
        "pelvis_distance": judged.pelvis_error[:, 0] / 100,
        "pelvis_angle": np.radians(judged.pelvis_error[:, 1]),
        "pitch_acceleration": np.radians(judged.pitch_acceleration[rows]),
        "assumed_hand_force": np.linalg.norm(trace.assumed_hand_force[rows], axis=1),
        "left_slip": judged.foot_slip[:, 0] / 1000,
        "right_slip": judged.foot_slip[:, 1] / 1000,
        "left_tilt": np.radians(judged.foot_tilt[:, 0]),
        "right_tilt": np.radians(judged.foot_tilt[:, 1]),
        "seat_slip": judged.seat_slip / 1000,
        "phase": trace.phase[rows],
        "fallbacks": trace.fell_back.cumsum()[rows].astype(float),
        **_estimated(trace.estimates, rows),
    }


def _estimated(estimates: Estimate | None, rows: Indices) -> dict[str, Vector]:
    if estimates is None:
        return {}
    base = {
        f"estimated_{kind}_{name}": values[rows, index]
        for kind, values in (("q", estimates.q), ("v", estimates.v))
        for index, name in enumerate(BASE_COORDINATES)
    }
    return base | {"estimated_seat_fz": estimates.seat_force[rows, 2]}
