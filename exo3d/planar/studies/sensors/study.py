"""The `sensors` study: which joint encoders are enough for LQG to finish the movement.

Tables: `encoders` has the verdicts, BOX_bodies the samples, BOX_SET_runs each body's faults, and BOX_SET the range over
time.
"""

from typing import Any

from exo3d.base.arrays import Matrix
from exo3d.base.errors import Exo3dError, NoMotionError
from exo3d.parallel.jobs import Crash, map_jobs
from exo3d.planar.analysis.charts import envelope_chart
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.chain import PARAMETER_NAMES
from exo3d.planar.model.reference import Reference
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.sensors.trials import ENCODER_SETS, Trials, limits, run_trials, sampled_bodies
from exo3d.planar.study import Chart, Context, Figure, Part, Study


def sensors(settings: PlanarSettings, context: Context) -> Study:
    """A set is enough for a box if every sampled body passes. The study fails if a box has no such set."""
    chosen = settings.sensors
    bodies = {box: sampled_bodies(settings, box) for box in chosen.boxes}
    try:
        reference = Reference(settings, chosen.movement, chosen.architecture, chosen.space)
        design_lqr(reference, settings.lqr_weights(chosen.weights))  # refuses bad weights before any job starts
    except NoMotionError as error:
        return Study("sensors", settings, "No encoders were tested.", {}, failures=[str(error)])
    bounds = limits(settings, reference)
    trials = _all_trials(settings, bodies, context)

    results = {box: {name: trials[box, name].summary for name in ENCODER_SETS} for box in bodies}
    enough = {box: [name for name in ENCODER_SETS if results[box][name]["passed"] == chosen.samples] for box in bodies}
    fewest = {box: _fewest(names) for box, names in enough.items()}
    tables: dict[str, Any] = {"encoders": _verdicts(trials, chosen.samples)}
    tables |= {f"{box}_bodies": dict(zip(PARAMETER_NAMES, rows.T, strict=True)) for box, rows in bodies.items()}
    for (box, name), trial in trials.items():
        tables[f"{box}_{name}_runs"] = trial.bodies
        if trial.envelope:
            tables[f"{box}_{name}"] = trial.envelope

    parts = [_designers_table(results, chosen.samples)]
    for box in bodies:
        best = max(ENCODER_SETS, key=lambda name: (results[box][name]["passed"], -name.count("_")))
        if trials[box, best].envelope:
            text = "The plan, and the range over the bodies that did not diverge, for the set that passes most."
            parts.append(
                Part(f"{box}: {_label(best)}", text, charts(reference, trials[box, best], bounds, chosen.unchecked_end))
            )
    not_checked = ["bodies between the samples", "encoder bias, quantisation and delay", "errors in the starting pose"]
    if chosen.unchecked_end:
        not_checked.append(f"loads in the last {1e3 * chosen.unchecked_end:g} ms, where the LQR's gain soars")
    return Study(
        "sensors",
        settings,
        f"The fewest encoders that keep all {chosen.samples} sampled bodies within the limits: "
        + "; ".join(f"{names} for the box {box}" for box, names in fewest.items())
        + ".",
        {"samples": chosen.samples, "enough": enough, "boxes": results},
        tables,
        [Figure(f"Encoders for {box}", names) for box, names in fewest.items()],
        parts,
        failures=[f"No set of encoders passes every body of the box {box}." for box in bodies if not enough[box]],
        warnings=[
            _end_warning(box, names[-1], trials) for box, names in enough.items() if names and chosen.unchecked_end
        ],
        not_checked=not_checked,
    )


def _all_trials(settings: PlanarSettings, bodies: dict[str, Matrix], context: Context) -> dict[tuple[str, str], Trials]:
    jobs = [(box, name, rows) for box, rows in bodies.items() for name in ENCODER_SETS]
    outcomes = map_jobs(run_trials, settings, jobs, context.cluster, context.progress)
    trials = {}
    for (box, name, _), outcome in zip(jobs, outcomes, strict=True):
        if isinstance(outcome, Crash):
            raise Exo3dError(f"The runs with {_label(name)} on the box {box} failed: {outcome.reason}")
        trials[box, name] = outcome
    return trials


def _label(encoders: str) -> str:
    return encoders.replace("_", " + ")


def _fewest(names: list[str]) -> str:
    least = min((name.count("_") for name in names), default=0)
    return " or ".join(_label(name) for name in names if name.count("_") == least) or "no set"


def _end_warning(box: str, name: str, trials: dict[tuple[str, str], Trials]) -> str:
    changes = ", ".join(f"{load} {size:.0f}" for load, size in trials[box, name].summary["end_deviation"].items())
    return f"{box}, {_label(name)}: in the unchecked end, loads leave the plan by up to {changes} (N m or N)."


def _verdicts(trials: dict[tuple[str, str], Trials], samples: int) -> dict[str, list[Any]]:
    summaries = [trial.summary for trial in trials.values()]
    return {
        "box": [box for box, _ in trials],
        "encoders": [name for _, name in trials],
        "enough": [summary["passed"] == samples for summary in summaries],
    } | {key: [summary[key] for summary in summaries] for key in ("passed", "diverged")}


def _designers_table(results: dict[str, dict[str, Any]], samples: int) -> Part:
    def cells(result: dict[str, Any]) -> list[str]:
        faults = {"divergence": result["diverged"], **result["outside"]}
        commonest = max(faults, key=faults.__getitem__)
        if result["passed"] == samples:
            return [f"Yes: {samples} of {samples}", ""]
        return [f"No: {result['passed']} of {samples}", f"{commonest} ({faults[commonest]})"]

    return Part(
        "Which encoders are enough",
        "A body passes if its angles, rates and loads stay within the limits. A set is enough if every body passes.",
        columns=("Encoders", *(title for box in results for title in (f"Enough for {box}?", "Commonest fault"))),
        rows=[
            [_label(name), *(cell for sets in results.values() for cell in cells(sets[name]))] for name in ENCODER_SETS
        ],
    )


def charts(reference: Reference, trial: Trials, bounds: Matrix, unchecked_end: float) -> list[Chart]:
    """Loads are drawn only as far as they are judged, so a passing set never enters a red band."""
    model, whole = reference.chain, trial.envelope
    judged = {name: column[whole["t"] <= reference.duration - unchecked_end + 1e-9] for name, column in whole.items()}
    units = ("deg",) * 3 + ("deg/s",) * 3 + model.input_units
    return [
        envelope_chart(judged if name in model.input_names else whole, name, unit, limit)
        for name, unit, limit in zip(model.state_names + model.input_names, units, bounds.T, strict=True)
    ]
