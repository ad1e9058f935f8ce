"""The `neck` study: whether a controller designed without the head still works when the head can move.

Tables: `bodies` has the samples, CONTROLLER the range over time, CONTROLLER_runs a row for each body, and `pool` the
candidates.
"""

from typing import Any

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import NoMotionError
from exo3d.planar.analysis.runs import envelope
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.control.closed_loop import Runs, run_batch
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.neck.control import blind_to_neck, design_neck_lqr
from exo3d.planar.studies.neck.model import NECK_PARAMETER_NAMES, NeckReference, neck_bounds
from exo3d.planar.studies.neck.results import COLUMNS, bodies_table, charts, faults, row, summarise
from exo3d.planar.studies.neck.search import choose, search
from exo3d.planar.study import Animation, Context, Figure, Part, Study

_LABELS = {
    "four_link": "Four-link LQR",
    "three_link": "Three-link LQR, blind to the neck",
    "searched": "Four-link LQR, searched neck weights",
}


def neck(settings: PlanarSettings, context: Context) -> Study:
    """The verdict is that of `neck.neck_weights`. The search only proposes others, so its faults are warnings."""
    section = settings.neck
    weights, (lower, upper) = settings.lqr_weights(section.weights), neck_bounds(settings)
    try:
        reference = NeckReference(settings)
        given = design_neck_lqr(reference, weights, section.neck_weights, lower)
        controllers = {"four_link": given, "three_link": blind_to_neck(given, reference.headless, weights)}
    except NoMotionError as error:
        return Study("neck", settings, "There is no controller to test.", {}, failures=[str(error)])

    bodies = latin_hypercube(lower, upper, section.samples, section.seed)
    tables: dict[str, Any] = {"bodies": dict(zip(NECK_PARAMETER_NAMES, bodies.T, strict=True))}
    summary: dict[str, Any] = {"parameters": dict(zip(NECK_PARAMETER_NAMES, reference.parameters, strict=True))}
    failures: list[str] = []
    warnings: list[str] = []
    if section.candidates:
        tables["pool"] = search(settings, context)
        if found := choose(tables["pool"], np.radians(section.neck_angle_deg)):
            controllers["searched"] = design_neck_lqr(reference, weights, found, lower)
        else:
            warnings.append("No candidate keeps the neck within neck.neck_angle_deg. Raise neck.candidates.")
        summary["searched_weights"] = found

    parts, animations, rows = [], [], []
    for key, controller in controllers.items():
        label = _LABELS[key]
        runs = run_batch(controller, bodies, lambda text, label=label: context.progress(f"{label}: {text}"))  # type: ignore[misc]
        outcomes = tables[f"{key}_runs"] = bodies_table(reference, runs)
        result = summary[key] = summarise(reference, runs, outcomes)
        severe, slight = faults(result, section)
        (warnings if key == "searched" else failures).extend(f"{label}: {fault}" for fault in severe)
        warnings += [f"{label}: {fault}" for fault in slight]
        rows.append([label, *row(result)])
        if not runs.diverged.all():
            tables[key] = envelope(reference, runs)
            text = "The plan, and the range over the bodies that did not diverge. The animation's neck bends most."
            parts.append(Part(label, text, charts(reference, tables[key]), animation=key))
            worst = int(np.argmax(np.where(runs.diverged, -1, outcomes["neck_angle"])))
            animations.append(_animation(key, reference, runs, worst, bodies[worst]))

    statement = (
        "The controller does not pass every check once the head can move."
        if failures
        else f"No sampled body ({len(bodies)}) diverges once the head can move, and the neck stays within "
        f"{section.neck_angle_deg:g} deg and {section.neck_torque:g} N m."
    )
    legend = "Worst cases. The offset is the centre of mass's horizontal distance from its goal."
    if found := summary.get("searched_weights"):
        legend += f" The searched neck weights are {', '.join(f'{weight:.3g}' for weight in found)}."
    parts.insert(0, Part("Controllers compared", legend, columns=COLUMNS, rows=rows))
    not_checked = [
        "bodies between the samples, and peaks between the 10 ms reporting times",
        "whether a wearer's neck acts like this controller, which has no delay",
        "the final offset and speed, which are reported but have no pass mark",
    ]
    figures = _figures(summary["four_link"])
    return Study(
        "neck", settings, statement, summary, tables, figures, parts, animations, failures, warnings, not_checked
    )


def _animation(key: str, reference: NeckReference, runs: Runs, index: int, body: Vector) -> Animation:
    planned = reference.at(runs.times).states[:, :4]
    return Animation(key, _LABELS[key], runs.times, runs.states[index, :, :4], body[8:12], planned)


def _figures(result: dict[str, Any]) -> list[Figure]:
    if "neck_angle" not in result:
        return []
    detail = "worst body, four-link LQR"
    return [
        Figure("Neck angle", f"{np.degrees(result['neck_angle']):.2f}", "deg", detail),
        Figure("Neck torque", f"{result['neck_torque']:.2f}", "N m", detail),
    ]
