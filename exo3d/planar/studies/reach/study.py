"""The `reach` study: estimated bounds on states, outputs and inputs over a parameter box, and J_P.

The table `bounds` has each quantity's lower, planned and upper value over time.
"""

from typing import Any, NamedTuple

from exo3d.base.arrays import Array
from exo3d.base.errors import InputError, NoMotionError
from exo3d.base.progress import Progress, silent
from exo3d.planar.analysis.deviations import (
    deviation_charts,
    largest_deviation,
    limit_warnings,
    quantities,
    run_animation,
)
from exo3d.planar.analysis.flow import Flow
from exo3d.planar.analysis.reachability import Check, Interval, check, falsify, reachable, sample_sensitivities
from exo3d.planar.analysis.uncertain_loop import TERMS, Draw, UncertainLoop, j_p
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.study import Context, Figure, Part, Study

_ESTIMATES = "The bounds are estimates, not guarantees: they rest on sampled sensitivities."
_NOT_CHECKED = ("bodies that were not sampled, and times between those reported", "joint ranges")


class Estimate(NamedTuple):
    """Bounds of shape (times, quantities), and J_F for each round of falsification."""

    flow: Flow
    bounds: Interval
    falsification: list[float]


def estimate(settings: PlanarSettings, loop: UncertainLoop, progress: Progress = silent) -> Estimate:
    """Sample the sensitivities, try to falsify their range, and bound every quantity."""
    section = settings.reach
    flow = loop.flow(settings.lqr_weights(section.weights), section.times)
    sampled = sample_sensitivities(flow, loop.samples(Draw.BOUNDS, section.samples), progress)
    random = loop.random(Draw.FALSIFICATION)
    widened, costs = falsify(flow, loop.box, sampled, section.falsification_rounds, random, progress)
    return Estimate(flow, reachable(flow, loop.box, widened, progress), costs)


def reach(settings: PlanarSettings, context: Context) -> Study:
    """Bound the closed loop, and check the bounds on fresh samples. It fails if one of those leaves them."""
    section = settings.reach
    settings.lqr_weights(section.baseline)  # a wrong name is refused before the long work
    try:
        loop = UncertainLoop(settings, section)
        context.progress("preparing the controller and its kernels")
        found = estimate(settings, loop, context.progress)
        fresh = check(found.flow, found.bounds, loop.samples(Draw.FRESH, section.fresh_samples), context.progress)
    except NoMotionError as error:
        return Study("reach", settings, "There are no bounds.", {"j_p": None}, failures=[str(error)])
    context.progress("J_P")
    return _study(settings, loop, found, fresh, _performance(settings, loop))


def _performance(settings: PlanarSettings, loop: UncertainLoop) -> dict[str, Any]:
    section = settings.reach
    samples = loop.samples(Draw.BOUNDS, section.samples)
    try:
        terms = {name: loop.terms(settings.lqr_weights(name), samples) for name in {section.weights, section.baseline}}
        own, baseline = terms[section.weights], terms[section.baseline]
        return {
            "j_p": j_p(own, baseline),
            "j_p_terms": dict(zip(TERMS, own, strict=True)),
            "j_p_baseline_terms": dict(zip(TERMS, baseline, strict=True)),
        }
    except (InputError, NoMotionError) as error:  # the bounds stand without it
        return {"j_p": None, "j_p_missing": f"There is no J_P against '{section.baseline}'. {error}"}


def _study(
    settings: PlanarSettings, loop: UncertainLoop, found: Estimate, fresh: Check, performance: dict[str, Any]
) -> Study:
    section, reference, times = settings.reach, loop.reference, found.flow.times
    planned, names = loop.planned(times), quantities(reference)
    bounded, seen = largest_deviation(found.bounds, planned), largest_deviation(fresh.seen, planned)
    inside = f"{section.fresh_samples - fresh.runs_outside} of {section.fresh_samples}"
    warnings = limit_warnings(reference, found.bounds, "The bounds")
    if found.falsification and found.falsification[-1] < 0:
        warnings.append("The last round of falsification still widened the sensitivity bounds, so more rounds may too.")
    figures = [Figure("Fresh samples inside the bounds", inside, detail=f"at {len(times)} times")]
    if performance["j_p"] is None:
        warnings.append(performance["j_p_missing"])
    else:
        figures.append(Figure("J_P", f"{performance['j_p']:.3g}", detail=f"'{section.baseline}' scores 6"))
    escaped = (
        f"{fresh.runs_outside} fresh samples leave the bounds, by up to {100 * fresh.worst_excess:.2g} % of their "
        "width. Raise reach.samples or reach.falsification_rounds."
    )
    bands = {"estimated bounds": found.bounds, "fresh samples": fresh.seen}
    rows = [
        [name, unit, f"{scale * bounded[i]:.3g}", f"{scale * seen[i]:.3g}"]
        for i, (name, unit, scale) in enumerate(names)
    ]
    body = loop.box.high
    return Study(
        "reach",
        settings,
        f"{inside} fresh samples stay inside the estimated bounds of {section.movement}.",
        {
            **performance,
            "bounds_are_estimates": True,
            "largest_deviation": {quantity.name: bounded[i] for i, quantity in enumerate(names)},
            "falsification_costs": found.falsification,
            "fresh": {"samples": section.fresh_samples, "outside": fresh.runs_outside, "excess": fresh.worst_excess},
        },
        tables={"bounds": {"t": times, **_columns([quantity.name for quantity in names], planned, found.bounds)}},
        figures=figures,
        parts=[
            Part("Largest deviations", _ESTIMATES, columns=("Quantity", "Unit", "Bound", "Fresh samples"), rows=rows),
            Part("Bounds", f"Over the box '{section.box}'.", deviation_charts(reference, times, planned, bands)),
        ],
        animations=[run_animation("Upper corner of the box", times, found.flow.values(body), body, planned)],
        failures=[escaped] if fresh.runs_outside else [],
        warnings=warnings,
        not_checked=_NOT_CHECKED,
    )


def _columns(names: list[str], planned: Array, bounds: Interval) -> dict[str, Array]:
    sides = {"lower": bounds.low, "planned": planned, "upper": bounds.high}
    return {f"{name}_{side}": values[:, i] for i, name in enumerate(names) for side, values in sides.items()}
