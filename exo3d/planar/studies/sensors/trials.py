"""One set of encoders on one parameter box: every body's run, judged against the limits."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.control.lqg import Lqg, Noise
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import evaluate
from exo3d.planar.settings import PlanarSettings

JOINTS = ("ankle", "knee", "hip")
# In the published order, 1 to 7.
ENCODER_SETS = ("ankle", "knee", "hip", "ankle_knee", "knee_hip", "ankle_hip", "ankle_knee_hip")
_SIGMAS = 3  # an accuracy, or a box's half-width, is this many standard deviations
_KEPT_TIMES = 351


@dataclass(frozen=True)
class Trials:
    """Columns of `bodies`, a row each; an `envelope` over time, empty if all diverged; and the `summary`."""

    bodies: dict[str, Any]
    envelope: dict[str, Vector]
    summary: dict[str, Any]


def sampled_bodies(settings: PlanarSettings, box: str) -> Matrix:
    """The bodies (S, 12) that every set of encoders meets."""
    return latin_hypercube(*settings.bounds(box), settings.sensors.samples, settings.sensors.seed)


def design(settings: PlanarSettings, reference: Reference, box: str, encoders: str) -> Lqg:
    """The LQG whose filter takes the box for its process noise."""
    chosen, nominal = settings.sensors, reference.parameters
    lower, upper = settings.bounds(box)
    spread = np.maximum(nominal - lower, upper - nominal)
    noise = Noise(spread / _SIGMAS, np.radians(chosen.accuracy_deg) / _SIGMAS, chosen.noise_hold)
    fitted = np.isin(JOINTS, encoders.split("_")).astype(float)
    return Lqg(reference, settings.lqr_weights(chosen.weights), fitted, noise)


def limits(settings: PlanarSettings, reference: Reference) -> Matrix:
    """Lower and upper limits (2, 6 + m) on states and inputs. Limits that the plan itself breaks are refused."""
    chosen, model = settings.sensors, reference.chain
    loads = chosen.load_limits
    if missing := [name for name in model.input_names if name not in loads]:
        raise InputError(f"sensors.input_limits has no limits for {', '.join(missing)}. Give [lower, upper] for each.")
    loads["f_y"] = (loads["f_y"][0] - chosen.pull_slack, loads["f_y"][1])
    states = np.radians([*chosen.angle_limits_deg, *chosen.rate_limits_deg])
    bounds = np.vstack([states, [loads[name] for name in model.input_names]]).T
    plan = reference.at(np.linspace(0, reference.duration, _KEPT_TIMES))
    planned = np.hstack([plan.states, plan.inputs])
    outside = (np.abs(planned - np.clip(planned, *bounds)) > 1e-6).any(axis=0)
    if outside.any():
        raise InputError(
            f"The plan itself leaves the limits on {', '.join(np.array(_names(reference))[outside])}. "
            "Set sensors.angle_limits_deg, rate_limits_deg and input_limits to suit this movement."
        )
    return bounds


def run_trials(settings: PlanarSettings, job: tuple[str, str, Matrix]) -> Trials:
    """Run the job's (box, encoders, bodies), and the nominal body. Each has its own noise, the same for every set."""
    chosen, (box, encoders, bodies) = settings.sensors, job
    reference = _reference(settings.model_dump_json(exclude={"sensors": {"samples"}}, exclude_none=True))
    names = _names(reference)
    loop, (lower, upper) = design(settings, reference, box, encoders), limits(settings, reference)
    times = loop.controller.times
    checked = np.searchsorted(times, reference.duration - chosen.unchecked_end + 1e-9)
    kept = np.unique(np.searchsorted(times, np.linspace(0, reference.duration, _KEPT_TIMES) - 1e-9))
    plan = loop.controller.stages[::2, : len(names)]

    diverged, outside = np.zeros(len(bodies), bool), np.zeros((len(bodies), len(names)), bool)
    speed, end_change = np.full(len(bodies), np.inf), np.zeros(len(names))
    least, most = np.full_like(plan, np.inf), np.full_like(plan, -np.inf)
    for index, body in enumerate(bodies):
        run = loop.run(body, np.random.default_rng([chosen.seed, 1, index]))
        if run is None:
            diverged[index] = True
            continue
        beyond = (run < lower) | (run > upper)
        beyond[checked:, 6:] = False
        outside[index] = beyond.any(axis=0)
        speed[index] = abs(evaluate(reference.chain.com, run[-1, :6], body)[0][0, 2])
        least, most = np.minimum(least, run), np.maximum(most, run)
        end_change = np.maximum(end_change, np.abs(run[checked - 1 :] - plan[checked - 1 :]).max(axis=0))

    passed = ~diverged & ~outside.any(axis=1)
    nominal = loop.run(reference.parameters, np.random.default_rng([chosen.seed, 0]))
    summary: dict[str, Any] = {
        "passed": int(passed.sum()),
        "diverged": int(diverged.sum()),
        "outside": dict(zip(names, outside.sum(axis=0).tolist(), strict=True)),
        "final_horizontal_speed": None if diverged.all() else float(speed[~diverged].max()),
        "end_deviation": None if diverged.all() else dict(zip(names[6:], end_change[6:].tolist(), strict=True)),
        "nominal_deviation": None,
    }
    if nominal is not None:
        deviations = np.abs(nominal - plan)[:checked].max(axis=0)
        summary["nominal_deviation"] = dict(zip(names, deviations.tolist(), strict=True))
    columns = {"passed": passed, "diverged": diverged, "final_horizontal_speed": speed}
    columns |= {f"{name}_outside": column for name, column in zip(names, outside.T, strict=True)}
    parts = {"plan": plan, "min": least, "max": most}
    envelope = {f"{name}_{part}": rows[kept, at] for at, name in enumerate(names) for part, rows in parts.items()}
    return Trials(columns, {} if diverged.all() else {"t": times[kept], **envelope}, summary)


@lru_cache(maxsize=1)
def _reference(settings_json: str) -> Reference:
    """One for all the jobs of a process, because it keeps its linearisations, which are slow to make and to send."""
    settings = PlanarSettings.model_validate_json(settings_json)
    return Reference(settings, settings.sensors.movement, settings.sensors.architecture, settings.sensors.space)


def _names(reference: Reference) -> tuple[str, ...]:
    return (*reference.chain.state_names, *reference.chain.input_names)
