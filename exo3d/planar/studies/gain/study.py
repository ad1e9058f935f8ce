"""The `gain` study: J_RP of each movement's LQR, in both readings of the output weight.

Each movement has a table of both gains over time, and an entry in the summary.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from exo3d.base.errors import NoMotionError
from exo3d.planar.analysis.gain import GainMetric
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.reference import Reference
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.study import Animation, Chart, Context, Figure, Part, Study

_ROWS = 351
_READINGS = {"": "output weight", "_identity": "identity weight"}
_EXPLANATION = (
    "The gain is the largest error in knee angle, centre of mass and their rates that filtered parameter errors of "
    "unit energy can cause at each time. J_RP blends its values at {:g} s and at the end. Lower is better."
)
_NOT_CHECKED = ("the nonlinear loop, as the gain is that of its linearisation", "load limits under feedback")


def gain(settings: PlanarSettings, context: Context) -> Study:
    """Score each movement's LQR. A movement that cannot be planned or controlled fails the study."""
    own = settings.gain
    summary: dict[str, Any] = {}
    tables, figures, parts, animations, failures = {}, [], [], [], []
    for name in dict.fromkeys(own.movements):
        context.progress(f"Scoring {name}")
        chosen = own.weights.get(name, "baseline")
        weights = settings.lqr_weights(chosen)
        try:
            reference = Reference(settings, name, own.architecture, own.space)
            metric = GainMetric(settings, reference)
            controller = design_lqr(reference, weights, interval=reference.duration)
        except NoMotionError as error:
            failures.append(f"{name} has no score: {error}")
            summary[name] = {"weights": chosen, "j_rp": None, "j_rp_identity": None, "failure": str(error)}
            continue
        t = np.linspace(0, reference.duration, _ROWS)
        curves, at_instants = metric.gains(controller, t), metric.gains(controller, metric.instants)
        summary[name] = {"weights": chosen, **asdict(metric.score(at_instants)), "times": metric.instants}
        tables[name] = {"t": t}
        for (suffix, label), curve, pair in zip(_READINGS.items(), curves, at_instants, strict=True):
            summary[name][f"gains{suffix}"], tables[name][f"gain{suffix}"] = pair, curve
            figures.append(Figure(f"J_RP of {name}", f"{summary[name][f'j_rp{suffix}']:#.4g}", detail=label))
        charts = [
            Chart(f"With the {label}", "gain", t, {label: curve})
            for label, curve in zip(_READINGS.values(), curves, strict=True)
        ]
        parts.append(Part(f"{name}, with the weights '{chosen}'", _EXPLANATION.format(own.middle_time), charts))
        angles = reference.at(t).states[:, :3]
        animations.append(Animation(name, f"{name}, as planned", t, angles, settings.body.lengths))
    statement = f"{len(tables)} of {len(summary)} movements have a J_RP. It ranks controllers, and has no pass mark."
    return Study(
        "gain", settings, statement, summary, tables, figures, parts, animations, failures, not_checked=_NOT_CHECKED
    )
