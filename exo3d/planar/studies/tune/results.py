"""What `tune` reports. One number hides a lot, so the chosen weights are also run beside the rival's."""

from contextlib import suppress

import numpy as np

from exo3d.base.arrays import Array
from exo3d.base.errors import NoMotionError
from exo3d.planar.analysis.deviations import (
    deviation_charts,
    largest_deviation,
    limit_warnings,
    quantities,
    run_animation,
)
from exo3d.planar.analysis.reachability import Interval
from exo3d.planar.analysis.uncertain_loop import Draw, UncertainLoop
from exo3d.planar.model.settings import Weights
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.tune.jobs import Scored
from exo3d.planar.study import Chart, Figure, Part, Study

_TIMES, _RUNS = 176, 100
_NOTABLY_WORSE = 1.25
_METRICS = {"j_p": "J_P", "j_rp": "J_RP", "j_rp_identity": "J_RP (identity weight)"}


def tuned_study(settings: PlanarSettings, loop: UncertainLoop, pool: Scored, final: Scored) -> Study:
    """`final` holds the chosen weights, the best of the pool, and the rival."""
    section, reference, metric = settings.tune, loop.reference, _METRICS[settings.tune.metric]
    chosen, _, rival = map(Weights.from_vector, final.vectors)
    if not np.isfinite(final.costs[0]):
        raise NoMotionError("The chosen weights diverge on fresh samples. Raise tune.samples.")
    flow, bodies = loop.flow(chosen, _TIMES), loop.samples(Draw.FRESH, _RUNS)
    planned, runs = loop.planned(flow.times), np.array([flow.values(body) for body in bodies])
    bands = {"chosen": Interval(runs.min(axis=0), runs.max(axis=0))}
    with suppress(NoMotionError):  # a rival that diverges has no band
        other = np.array(list(map(loop.flow(rival, _TIMES).values, bodies)))
        bands["rival"] = Interval(other.min(axis=0), other.max(axis=0))
    names, deviations = quantities(reference), np.array([largest_deviation(band, planned) for band in bands.values()])
    diverged = int(np.sum(~np.isfinite(pool.costs)))
    warnings = limit_warnings(reference, bands["chosen"], "The chosen weights")
    if worse := [names[i].name for i in np.flatnonzero(deviations[0] > _NOTABLY_WORSE * deviations[-1])]:
        warnings.append(f"The chosen weights stray over a quarter further than the rival's in {', '.join(worse)}.")
    if final.costs[0] >= final.costs[2]:
        warnings.append("The rival is at least as good. Keep it, or raise tune.candidates and tune.search_steps.")
    if diverged:
        warnings.append(f"{diverged} of {len(pool.costs)} candidates diverge or are too stiff to simulate.")
    scores = [f"{cost:.4g}" if np.isfinite(cost) else "diverged" for cost in final.costs]
    labels = ("chosen", "best of the pool", f"rival '{section.rival_name}'")
    basis = f"on {section.samples} fresh samples" if section.metric == "j_p" else "of the linearised loop"
    keys = [f"{kind}{i + 1}" for kind, entries in chosen for i in range(len(entries))]
    return Study(
        "tune",
        settings,
        f"The chosen weights have {metric} {scores[0]} {basis}; '{section.rival_name}': {scores[2]}.",
        {
            "metric": section.metric,
            "weights": chosen.model_dump(),
            "scores": dict(zip(("chosen", "pool", "rival"), final.costs, strict=True)),
            "beats_rival": bool(final.costs[0] < final.costs[2]),
            "candidates": len(pool.costs),
            "diverged": diverged,
        },
        tables={
            "pool": {
                **dict(zip(keys, pool.vectors.T, strict=True)),
                section.metric: pool.costs,
                "diverged": (~np.isfinite(pool.costs)).tolist(),
            }
        },
        figures=[Figure(f"{metric}, {label}", text, detail=basis) for label, text in zip(labels, scores, strict=True)],
        parts=[
            Part(
                "Weights",
                "The diagonals of Q, R and S. summary.json has every digit.",
                [_pool_chart(metric, pool.costs)],
                ("Weight", *labels),
                [[key, *(f"{value:.4g}" for value in row)] for key, row in zip(keys, final.vectors.T, strict=True)],
            ),
            Part(
                "Runs",
                f"The range of {_RUNS} fresh bodies from the box '{section.box}', and their largest deviations.",
                deviation_charts(reference, flow.times, planned, bands),
                ("Quantity", "Unit", *bands),
                [[q.name, q.unit, *(f"{q.scale * v:.3g}" for v in deviations[:, i])] for i, q in enumerate(names)],
            ),
        ],
        animations=[run_animation("A sampled body, chosen weights", flow.times, runs[0], bodies[0], planned)],
        warnings=warnings,
        not_checked=["sensor noise, delay and actuator bandwidth, which limit how high gains can be", "joint ranges"],
    )


def _pool_chart(metric: str, costs: Array) -> Chart:
    ranked = np.sort(costs[np.isfinite(costs)])
    shown = np.arange(0, len(ranked), len(ranked) // 400 + 1)
    lines = {"screening score": np.log10(np.maximum(ranked[shown], 1e-300))}
    return Chart(f"{metric} of the pool", "log10", shown + 1.0, lines, x_title="Rank")
