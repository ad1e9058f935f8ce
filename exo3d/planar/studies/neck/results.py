"""What a batch of four-link runs shows, and whether it passes."""

from typing import Any

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.planar.analysis import runs as tracking
from exo3d.planar.analysis.charts import envelope_chart
from exo3d.planar.control.closed_loop import Runs
from exo3d.planar.model.reference import Reference
from exo3d.planar.studies.neck.settings import NeckSettings
from exo3d.planar.study import Chart

_DEGREES = float(np.degrees(1))
_SHOWN = {
    "neck_angle": ("Neck angle (deg)", _DEGREES),
    "neck_rate": ("Neck rate (deg/s)", _DEGREES),
    "neck_torque": ("Neck torque (N m)", 1),
    "final_offset": ("Final offset (mm)", 1e3),
    "final_speed": ("Final speed (cm/s)", 1e2),
}
COLUMNS = ("Controller", "Diverged", *(title for title, _ in _SHOWN.values()))


def bodies_table(reference: Reference, runs: Runs) -> dict[str, Any]:
    """A row for each body, with its neck's peaks (rad, rad/s, N m). Those of a body that diverged are infinite."""
    table = tracking.bodies_table(reference, runs)
    neck = {"neck_angle": runs.states[:, :, 3], "neck_rate": runs.states[:, :, 7], "neck_torque": runs.inputs[:, :, -1]}
    return table | {name: np.where(runs.diverged, np.inf, np.abs(values).max(axis=1)) for name, values in neck.items()}


def summarise(reference: Reference, runs: Runs, bodies: dict[str, Any]) -> dict[str, Any]:
    """How many bodies have each fault, and the worst cases among those that did not diverge."""
    summary = tracking.summarise(reference, runs, bodies)
    if runs.diverged.all():
        return summary
    return summary | {name: float(bodies[name][~runs.diverged].max()) for name in _SHOWN}


def faults(summary: dict[str, Any], section: NeckSettings) -> tuple[list[str], list[str]]:
    """Sentences for the faults that fail a controller, then for the slight ones."""
    severe, slight = tracking.faults(summary), list[str]()
    if (angle := np.degrees(summary.get("neck_angle", 0))) > section.neck_angle_deg:
        severe.append(f"the neck bends {angle:.2f} deg, beyond neck.neck_angle_deg.")
    if (torque := summary.get("neck_torque", 0)) > section.neck_torque:
        severe.append(f"the neck needs {torque:.2f} N m, beyond neck.neck_torque.")
    for load, excess in summary.get("limit_excess", {}).items():
        message = f"{load} leaves allocation.limits by up to {excess:.2f}."
        (severe if excess > section.limit_slack else slight).append(message)
    return severe, slight


def row(summary: dict[str, Any]) -> list[str]:
    """The cells under `COLUMNS`, after the first."""
    cells = [f"{scale * summary[name]:.2f}" if name in summary else "" for name, (_, scale) in _SHOWN.items()]
    return [str(summary["diverged"]), *cells]


def charts(reference: Reference, table: dict[str, Vector]) -> list[Chart]:
    """The neck first, then the rest of the body and its loads."""
    units = {"neck": "deg", "neck_rate": "deg/s", "tau_n": "N m", "ankle": "deg", "knee": "deg", "hip": "deg"}
    units |= dict(zip(reference.chain.input_names, reference.chain.input_units, strict=True))
    return [envelope_chart(table, name, unit) for name, unit in units.items()]
