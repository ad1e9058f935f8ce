"""The verdict, tables and charts of the `learn` study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.planar.analysis.charts import thinned
from exo3d.planar.model.chain import PARAMETER_NAMES
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.learn.jobs import Outcome
from exo3d.planar.studies.learn.training import Training, Trial
from exo3d.planar.study import Animation, Chart, Figure, Part, Study

_COLUMNS = ("Gains", "Aborted trials", "Last cost", "Flawed recall", "Lightest", "Heaviest", "Sampled wearers")
_LEGEND = (
    "Flawed recall counts the draws that finish their last trial. Other bodies start from the nominal wearer's loads: "
    "for the lightest and heaviest this gives the best cost and its trial, and for the rest how many finish any trial."
)


@dataclass(frozen=True)
class Tested:
    """One set of gains. `bodies` and `wearers` are the lightest, the heaviest, then the samples.

    There are no outcomes if the nominal wearer aborts the last trial.
    """

    trials: list[Trial]
    bodies: Matrix
    wearers: list[Outcome] = field(default_factory=list)
    recalls: list[Outcome] = field(default_factory=list)


def learned_study(settings: PlanarSettings, training: Training, tested: Mapping[str, Tested]) -> Study:
    """The study fails unless the nominal wearer learns, and `required_share` of the sampled ones finish a trial."""
    section, plan, model = settings.learn, training.plan, training.reference.chain
    summary: dict[str, Any] = {"reference_cost": training.reference_cost, "learners": {}}
    figures = [Figure("Reference cost", f"{training.reference_cost:.2f}", detail="the planned loads, tracked exactly")]
    tables: dict[str, Any] = {"trials": {"trial": list(range(1, section.trials + 1))}}
    warnings = [
        f"The planned {name} lies beyond learn.input_limits, where it saturates." for name in _out_of_reach(training)
    ]
    failures, rows, parts, animations = [], [], [], []
    for name, result in tested.items():
        last, nominal = result.trials[-1], Outcome.of(result.trials)
        summary[f"cost_{name}"] = nominal.last_cost
        found: dict[str, Any] = {"nominal": nominal._asdict()}
        summary["learners"][name] = found
        cost = f"{last.cost:.2f}" if last.finished else "aborted"
        figures.append(Figure(f"Cost, {name} gains", cost, detail=f"trial {section.trials}"))
        tables["trials"][f"cost_{name}"] = [trial.cost for trial in result.trials]
        tables["trials"][f"lasted_{name}"] = [len(trial.states) * training.step for trial in result.trials]
        times = plan.times[: len(last.states)]
        names = (*model.state_names, *model.input_names)
        tables[f"last_trial_{name}"] = dict(zip(("t", *names), (times, *last.states.T, *last.inputs.T), strict=True))
        text = "The nominal wearer. An aborted trial has no cost."
        parts.append(Part(f"Learning with the {name} gains", text, _charts(training, result.trials), animation=name))
        if len(times) > 1:
            angles, lengths = plan.states[: len(times), :3], settings.body.lengths
            animations.append(Animation(name, f"{name}, last trial", times, last.states[:, :3], lengths, angles))
        rows.append([name, str(nominal.aborted), cost, *["not tried"] * 4])
        if not last.finished:
            failures.append(f"{name}: the nominal wearer aborts the last trial after {times[-1]:.2f} s.")
            continue

        lightest, heaviest, *sampled = result.wearers
        counts = summary["learners"][name]["finishing"] = {
            "flawed_recall_last_trial": sum(outcome.last_cost is not None for outcome in result.recalls),
            "wearers_any_trial": sum(outcome.best_cost is not None for outcome in sampled),
            "wearers_last_trial": sum(outcome.last_cost is not None for outcome in sampled),
        }
        recalling, ever, finally_ = counts.values()
        share = found["finishing_share"] = ever / len(sampled)
        detail = f"of {len(sampled)} held-out wearers; {finally_} finish the last"
        figures.append(Figure(f"Finish a trial, {name} gains", f"{100 * share:.1f}", "%", detail))
        found |= {"lightest": lightest._asdict(), "heaviest": heaviest._asdict()}
        rows[-1][3:] = (
            f"{recalling} of {len(result.recalls)}",
            _best(lightest),
            _best(heaviest),
            f"{ever} of {len(sampled)}",
        )
        kinds = {"body": ["lightest", "heaviest", *["sampled"] * len(sampled)]}
        parameters = dict(zip(PARAMETER_NAMES, result.bodies.T, strict=True))
        tables[f"wearers_{name}"] = kinds | parameters | _columns(result.wearers)
        tables[f"recall_{name}"] = _columns(result.recalls)
        if finally_ < len(sampled):
            (failures if ever < section.required_share * len(sampled) else warnings).append(
                f"{name}: of {len(sampled)} sampled wearers, {len(sampled) - ever} finish no trial "
                f"and {len(sampled) - finally_} abort the last."
            )
        if recalling < len(result.recalls):
            warnings.append(f"{name}: with flawed recall, {len(result.recalls) - recalling} abort the last trial.")
        for kind, outcome in (("lightest", lightest), ("heaviest", heaviest)):
            if outcome.best_cost is None:
                warnings.append(f"{name}: the {kind} wearer finishes no trial.")

    statement = (
        "Not every set of gains passes."
        if failures
        else f"The simulated wearer learns the movement in {section.trials} trials, and at least "
        f"{100 * section.required_share:g} % of the sampled wearers finish it at least once."
    )
    parts.insert(0, Part("Gains compared", _LEGEND, columns=_COLUMNS, rows=rows))
    not_checked = [
        "whether people learn as this algorithm does",
        "the fall after an abort",
        "the state at the final time",
    ]
    return Study(
        "learn", settings, statement, summary, tables, figures, parts, animations, failures, warnings, not_checked
    )


def _best(outcome: Outcome) -> str:
    return "no trial finishes" if outcome.best_cost is None else f"{outcome.best_cost:.1f} (trial {outcome.best_trial})"


def _columns(outcomes: list[Outcome]) -> dict[str, Any]:
    return dict(zip(Outcome._fields, zip(*outcomes, strict=True), strict=True))


def _charts(training: Training, trials: list[Trial]) -> list[Chart]:
    model, plan, last = training.reference.chain, training.plan, trials[-1]
    numbers, costs = np.arange(1.0, len(trials) + 1), np.array([trial.cost for trial in trials])
    lasted = training.step * np.array([len(trial.states) for trial in trials])
    charts = [Chart("Time within the state limits", "s", numbers, {"wearer": lasted}, x_title="Trial")]
    if (finished := np.isfinite(costs)).any():
        lines = {"reference": np.full(finished.sum(), training.reference_cost), "wearer": costs[finished]}
        charts.append(Chart("Cost", "", numbers[finished], lines, x_title="Trial"))
    shown = thinned(len(last.states))
    planned, actual = (np.hstack([np.degrees(run.states[shown, :3]), run.inputs[shown]]).T for run in (plan, last))
    names, units = (*model.state_names[:3], *model.input_names), ("deg", "deg", "deg", *model.input_units)
    limits = (*training.section.angle_limits_deg, *training.section.input_limits)
    saturated = _out_of_reach(training)
    for name, unit, wanted, done, limit in zip(names, units, planned, actual, limits, strict=True):
        shaded = (-np.inf, np.inf) if name in saturated else limit
        charts.append(Chart(name, unit, plan.times[shown], {"plan": wanted, "last trial": done}, limits=shaded))
    return charts


def _out_of_reach(training: Training) -> list[str]:
    """The inputs that saturate short of their plan. That fails no trial, so it gets a warning and no red band."""
    planned, names = training.plan.inputs, training.reference.chain.input_names
    beyond = np.abs(planned - np.clip(planned, *np.transpose(training.section.input_limits))).max(axis=0)
    return [name for name, excess in zip(names, beyond, strict=True) if excess > 1e-6]
