"""The `track` study: LQR and feedback linearisation on bodies drawn from a parameter box.

Tables: `bodies` has the samples, MOVEMENT_CONTROLLER the plan and the range over time, and MOVEMENT_CONTROLLER_runs a
row for each body.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import NoMotionError
from exo3d.planar.analysis.charts import envelope_chart
from exo3d.planar.analysis.runs import bodies_table, envelope, faults, summarise
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.control.closed_loop import Runs, run_batch
from exo3d.planar.control.feedback_linearisation import error_gains, run_linearised
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.chain import PARAMETER_NAMES
from exo3d.planar.model.reference import Reference
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.study import Animation, Chart, Context, Figure, Part, Study

_CONTROLLERS = {
    "lqr": "LQR",
    "linearisation": "feedback linearisation",
    "linearisation_published": "feedback linearisation as published",
}
_COLUMNS = ("Run", "Diverged", "Final offset (mm)", "Final speed (cm/s)", "Largest change of each load")


def track(settings: PlanarSettings, context: Context) -> Study:
    """The verdict is the LQR's. Feedback linearisation is there for comparison, so its faults are warnings."""
    chosen = settings.track
    bodies = latin_hypercube(*settings.bounds(chosen.box), chosen.samples, chosen.seed)
    results: dict[str, Any] = {}
    tables: dict[str, Any] = {"bodies": dict(zip(PARAMETER_NAMES, bodies.T, strict=True))}
    figures, parts, animations, rows = [], [], [], []
    failures: list[str] = []
    warnings: list[str] = []
    for name in dict.fromkeys(chosen.movements):
        results[name] = {}
        try:
            reference = Reference(settings, name, chosen.architecture, chosen.space)
            for controller, runs in zip(_CONTROLLERS, _runs(settings, reference, bodies), strict=True):
                key, label = f"{name}_{controller}", f"{name}, {_CONTROLLERS[controller]}"
                context.progress(label)
                outcomes = tables[f"{key}_runs"] = bodies_table(
                    reference, runs, (chosen.final_offset, chosen.final_speed)
                )
                result = results[name][controller] = summarise(reference, runs, outcomes)
                (failures if controller == "lqr" else warnings).extend(f"{label}: {f}" for f in faults(result))
                if runs.diverged.all():
                    rows.append([label, str(len(bodies)), "", "", ""])
                    continue
                for load, excess in result["limit_excess"].items():
                    message = f"{label}: {load} leaves allocation.limits by up to {excess:.2f}."
                    (failures if excess > chosen.limit_slack else warnings).append(message)
                offset, speed = f"{1e3 * result['final_offset']:.1f}", f"{1e2 * result['final_speed']:.2f}"
                changes = ", ".join(f"{load} {size:.1f}" for load, size in result["input_deviation"].items())
                rows.append([label, str(result["diverged"]), offset, speed, changes])
                if controller == "lqr":
                    figures.append(Figure(f"Final offset, {name}", offset, "mm", "worst body, LQR"))
                    figures.append(Figure(f"Final speed, {name}", speed, "cm/s", "worst body, LQR"))
                tables[key] = envelope(reference, runs)
                text = "The plan, and the range over the bodies that did not diverge. The animation is the worst one."
                parts.append(Part(label, text, _charts(reference, tables[key]), animation=key))
                worst = int(np.argmax(np.where(runs.diverged, -1, outcomes["final_offset"])))
                angles, planned = runs.states[worst, :, :3], reference.at(runs.times).states[:, :3]
                animations.append(Animation(key, label, runs.times, angles, bodies[worst, 6:9], planned))
        except NoMotionError as error:
            results[name]["fault"] = str(error)
            failures.append(str(error))

    statement = (
        "The LQR does not pass every check."
        if failures
        else f"The LQR brings every sampled body ({len(bodies)}) to within {1e3 * chosen.final_offset:g} mm "
        f"horizontally and {1e2 * chosen.final_speed:g} cm/s of rest at the goal."
    )
    legend = "Worst cases. The offset is the centre of mass's horizontal distance from its goal. Loads in N m and N."
    return Study(
        "track",
        settings,
        statement,
        {"movements": results, "linearisation_gains": error_gains(chosen.linearisation_effort)},
        tables,
        figures,
        [Part("Controllers compared", legend, columns=_COLUMNS, rows=rows), *parts],
        animations,
        failures,
        warnings,
        ["bodies between the samples", "sensor noise, delay and errors in the starting pose"],
    )


def _runs(settings: PlanarSettings, reference: Reference, bodies: Matrix) -> Iterator[Runs]:
    weights = settings.lqr_weights(settings.track.weights.get(reference.name, "baseline"))
    yield run_batch(design_lqr(reference, weights), bodies)
    for exact in (True, False):
        yield run_linearised(reference, bodies, settings.track.linearisation_effort, exact)


def _charts(reference: Reference, table: dict[str, Vector]) -> list[Chart]:
    model = reference.chain
    units = dict.fromkeys(model.state_names[:3], "deg") | {"com_x": "m", "com_y": "m"}
    units |= dict(zip(model.input_names, model.input_units, strict=True))
    return [envelope_chart(table, name, unit) for name, unit in units.items()]
