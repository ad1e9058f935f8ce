"""A sweep's report.html: maps and tables, with no script."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from exo3d.base.atomic import write_file
from exo3d.motion.folder import REPORT
from exo3d.motion.motors import MOTOR_COLUMNS
from exo3d.motion.scene_checks import left_out
from exo3d.motion.verification import NOT_CHECKED
from exo3d.report.parts.shell import Row, TextTable, Verdict
from exo3d.report.parts.templates import render
from exo3d.report.summary.setting import chair_name, holding
from exo3d.robustness.sweep_results import CHAIR_RANGE, Sweep, Trial
from exo3d.simulate.criteria import counted

_MAPPED = {"peak_hand_force": "Peak hand force (N)", "peak_torque": "Peak torque (N m)"}
_MOST_COLUMNS = 12


@dataclass(frozen=True)
class _Map:
    """One of the points' figures, and the values at the ends of its colour scale."""

    title: str
    figure: str
    low: float
    high: float

    def value(self, point: Trial) -> float | None:
        return getattr(point, self.figure)

    def shade(self, point: Trial) -> float:
        """From 0 at the scale's low end to 1 at its high end."""
        return ((self.value(point) or 0) - self.low) / (self.high - self.low or 1)


def write_sweep_report(sweep: Sweep) -> Path:
    """Write report.html in the sweep's folder, and return its path."""
    wearers: dict[tuple[float, float], list[Trial]] = {}
    for point in sweep.points:
        wearers.setdefault((point.mass, point.height), []).append(point)
    chairs = sorted({point.chair for point in sweep.points})
    html = render(
        "sweep.html",
        sweep=sweep,
        subtitle=sweep_subtitle(sweep),
        verdict=sweep_verdict(sweep),
        maps=[_map(title, figure, sweep.points) for figure, title in _MAPPED.items()],
        wearers=wearers,
        chairs=chairs,
        as_grid=sweep.seed is None and len(chairs) <= _MOST_COLUMNS,
        chair_range=CHAIR_RANGE,
        points=points_table(sweep),
        hands_free=hands_free_table(sweep),
        motors=motors_table(sweep),
    )
    write_file(sweep.folder / REPORT, html)
    return sweep.folder / REPORT


def sweep_subtitle(sweep: Sweep) -> str:
    """How the points were chosen, on what chair, and holding what."""
    chair, support = sweep.problem.chair, sweep.problem.support
    kind = "grid" if sweep.seed is None else f"sample (seed {sweep.seed})"
    seats = f"seat heights of {chair_name(chair)}" if chair.name else "chairs"
    hands = holding(support) if support.real else "with no support: nothing bears the hand force"
    return f"A {kind} of wearers and {seats}, each solved and simulated, {hands}."


def sweep_verdict(sweep: Sweep) -> Verdict:
    hand_force = max((point.peak_hand_force or 0 for point in sweep.points), default=0)
    passed = sum(point.passed for point in sweep.points)
    outcomes = [point.outcome for point in sweep.points]
    crashes = [
        f"The hands-free search for {found.mass:g} kg and {found.height:g} m crashed: {found.crash}"
        for found in sweep.hands_free
        if found.crash
    ]
    return Verdict(
        "failed" if not sweep.passed else "warning" if sweep.warnings else "passed",
        f"{passed} of {len(sweep.points)} points have a verified motion that meets every criterion in closed loop: "
        f"{counted(*map(outcomes.count, ('stood', 'seated', 'fell')))}.",
        [*sweep.warnings, *crashes],
        [
            "any perturbation: each point is simulated as planned",
            *NOT_CHECKED[1:],
            *left_out(sweep.problem, hand_force),
        ],
    )


def points_table(sweep: Sweep) -> TextTable:
    columns = ("Mass (kg)", "Height (m)", "Chair (m)", "Hand force (N)", "Torque (N m)", "Outcome", "Result")
    return TextTable(columns, [Row(_cells(point), failed=not point.passed) for point in sweep.points])


def motors_table(sweep: Sweep) -> TextTable | None:
    rows = [Row([name, *demand.cells]) for name, demand in sweep.motors.items()]
    return TextTable(("Most over the sweep", *MOTOR_COLUMNS[1:]), rows) if rows else None


def hands_free_table(sweep: Sweep) -> TextTable | None:
    rows = [Row([f"{one.mass:g}", f"{one.height:g}", one.finding], bool(one.crash)) for one in sweep.hands_free]
    if not rows:
        return None
    return TextTable(("Mass (kg)", "Height (m)", f"Lowest hands-free chair, in steps of {sweep.resolution:g} m"), rows)


def _cells(point: Trial) -> list[str]:
    return [
        *(f"{value:g}" for value in (point.mass, point.height, point.chair)),
        *("-" if value is None else f"{value:.0f}" for value in (point.peak_hand_force, point.peak_torque)),
        point.outcome or "-",
        f"{point.status}: {point.reason}" if point.reason else point.status,
    ]


def _map(title: str, figure: str, points: Sequence[Trial]) -> _Map:
    values = [value for point in points if (value := getattr(point, figure)) is not None] or [0]
    return _Map(title, figure, min(values), max(values))
