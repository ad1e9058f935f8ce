"""The `plan` study: each movement, in each planning space, with the loads that each architecture needs.

Each case has a table MOVEMENT_SPACE_ARCHITECTURE.
"""

from itertools import product
from typing import Any

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import NoMotionError
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import evaluate
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.study import Animation, Chart, Context, Figure, Part, Study

_ROWS = 351
_RESIDUAL = 1e-4  # rad/s^2
_SPACES = {"com": "centre-of-mass space", "joint": "joint space"}
_DEVICES = {"hips": "hips", "knees_hips": "knees and hips", "full": "all joints"}
_JOINTS = ("ankle", "knee", "hip")
_COM = ("com_x", "com_y", "com_vx", "com_vy")
_INPUTS = ("tau_a", "tau_k", "tau_h", "tau_s", "f_x", "f_y")


def plan(settings: PlanarSettings, context: Context) -> Study:
    """Plan every combination in `settings.plan`. One that cannot be made is a failure, and the rest go on."""
    chosen = settings.plan
    cases = list(dict.fromkeys(product(chosen.movements, chosen.spaces, chosen.architectures)))
    results: dict[str, Any] = {}
    tables, animations, parts, figures, rows, failures = {}, {}, [], [], [], []
    for name, space, architecture in cases:
        key, label = f"{name}_{space}", f"{name} in {_SPACES[space]}"
        entries = results.setdefault(name, {}).setdefault(space, {})
        try:
            reference = Reference(settings, name, architecture, space)
        except NoMotionError as error:
            entries[architecture] = {"feasible": False, "faults": [str(error)]}
            failures.append(f"In {_SPACES[space]}, {error}")
            continue
        table, result = _measure(reference)
        tables[f"{key}_{architecture}"], entries[architecture] = table, result
        failures += [f"{label}: {fault}" for fault in result["faults"]]
        if key not in animations:
            angles = np.column_stack([table[joint] for joint in _JOINTS])
            animations[key] = Animation(key, label, table["t"], angles, settings.body.lengths)
            parts.append(Part("Movement", "x points backwards, to the chair.", _movement_charts(table), animation=key))
        parts.append(_loads_part(reference, table, key))
        peaks = result["largest_inputs"]
        rows.append([label, _DEVICES[architecture], *(f"{peaks[n]:.1f}" if n in peaks else "" for n in _INPUTS)])
        if (space, architecture) == cases[0][1:]:
            figures.append(Figure(f"Hip torque, {name}", f"{peaks['tau_h']:.0f}", "N m", _DEVICES[architecture]))
            if "f_y" in peaks:
                figures.append(Figure(f"Lift by the arms, {name}", f"{peaks['f_y']:.0f}", "N", _DEVICES[architecture]))

    made = sum(results[name][space][architecture]["feasible"] for name, space, architecture in cases)
    legend = "Ankle, knee, hip and shoulder torques in N m, then shoulder forces in N. Both sides together."
    return Study(
        "plan",
        settings,
        f"{made} of {len(cases)} plans satisfy the planar dynamics within the allocation's limits.",
        {"movements": results},
        tables,
        figures,
        [Part("Largest loads", legend, columns=("Movement", "Driven", *_INPUTS), rows=rows), *parts],
        list(animations.values()),
        list(dict.fromkeys(failures)),
        not_checked=["actuator limits, other than those in allocation.limits", "any body but the nominal one"],
    )


def _measure(reference: Reference) -> tuple[dict[str, Vector], dict[str, Any]]:
    """The table of one plan, and its summary. The loads are checked through the forward dynamics."""
    model, body = reference.chain, reference.parameters
    samples = reference.at(np.linspace(0, reference.duration, _ROWS))
    com = evaluate(model.com, samples.states, body)[0]
    rates = evaluate(model.rate, samples.states, body, samples.inputs)[0]
    residual = float(np.abs(rates[:, 3:] - samples.accelerations).max())
    checks = {
        "the loads do not give the planned accelerations.": residual > _RESIDUAL,
        "the knee bends backwards. Keep its angle negative.": samples.states[:, 1].max() > 1e-9,
        "a joint goes below the floor.": evaluate(model.points, samples.states, body)[0][:, 1].min() < 0,
    }
    faults = [fault for fault, found in checks.items() if found]
    names = ("t", *model.state_names, *_COM, *model.input_names)
    return dict(zip(names, np.column_stack([samples.times, samples.states, com, samples.inputs]).T, strict=True)), {
        "feasible": not faults,
        "faults": faults,
        "start_com": com[0, :2],
        "final_angles": samples.states[-1, :3],
        "start_inputs": dict(zip(model.input_names, samples.inputs[0].tolist(), strict=True)),
        "largest_inputs": dict(zip(model.input_names, np.abs(samples.inputs).max(axis=0).tolist(), strict=True)),
        "acceleration_residual": residual,
    }


def _movement_charts(table: dict[str, Vector]) -> list[Chart]:
    return [
        Chart("Joint angles", "deg", table["t"], {joint: np.degrees(table[joint]) for joint in _JOINTS}),
        Chart("Centre of mass", "m", table["t"], {"x": table["com_x"], "y": table["com_y"]}),
        Chart("Its velocity", "m/s", table["t"], {"x": table["com_vx"], "y": table["com_vy"]}),
    ]


def _loads_part(reference: Reference, table: dict[str, Vector], animation: str) -> Part:
    units = dict(zip(reference.chain.input_names, reference.chain.input_units, strict=True))
    charts = [
        Chart(title, unit, table["t"], {name: table[name] for name in units if units[name] == unit})
        for title, unit in (("Torques", "N m"), ("Shoulder forces", "N"))
        if unit in units.values()
    ]
    text = "The least weighted loads that give the movement."
    return Part(f"Driving {_DEVICES[reference.architecture]}", text, charts, animation=animation)
