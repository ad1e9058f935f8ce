"""The sections about closed-loop runs: an overview, and each run's criteria, plots and stability."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from exo3d.base.rounding import rounded
from exo3d.motion.result import Result
from exo3d.report.evidence import Evidence, run_key
from exo3d.report.parts.shell import Cell, Row, Section, TextTable
from exo3d.report.sections.checks import CHECK_COLUMNS, check_row
from exo3d.report.sections.run_plots import contact_plots, estimate_plots, torque_plots, tracking_plots
from exo3d.report.summary.names import described, run_label, run_passed, run_status
from exo3d.simulate.run import Run

_LEAD_IN = 0.5  # s that a replay starts before the instant of interest
_ESTIMATE = "What the controller made of its encoders, IMU and foot sensors, against the simulation's own state."


def sections(evidence: Evidence) -> list[Section]:
    if not evidence.runs:
        return [Section("Closed loop", "Not simulated yet: “exo3d simulate DIR” adds a run to this page.")]
    return [overview(evidence.runs), *(part for run in evidence.runs for part in _details(evidence.result, run))]


def overview(runs: Sequence[Run]) -> Section:
    """A row for each stored run."""
    rows = [
        Row(
            (
                Cell(run_label(run), run_key(run)),
                run_status(run),
                "-" if run.summary.peak_hand_force is None else f"{run.summary.peak_hand_force:.0f} N",
                rounded(run.summary.max_output_error, 3),
                str(run.summary.fallbacks),
                str(run.summary.retries),
            ),
            failed=not run_passed(run),
        )
        for run in runs
    ]
    return Section(
        "Closed loop",
        "The stored runs, newest first. Click one to play it and to see its criteria and plots.",
        table=TextTable(
            ("Run", "Outcome", "Peak hand force given", "Largest output error", "QP fallbacks", "QP retries"), rows
        ),
    )


def _details(result: Result, run: Run) -> list[Section]:
    """Sections that show while the run is selected."""
    sections = [
        criteria(run),
        Section(
            "Tracking",
            "Dotted lines divide the control domains. Red lies beyond a criterion's limit. "
            "The plots show the rows of run.csv, so they can miss a brief peak that the criteria caught.",
            tracking_plots(result, run),
        ),
        Section(
            "Contacts",
            "Red lies beyond a criterion's limit. Amber is not judged itself: there a contact starts to tip or slide, "
            "and what counts is how far it goes. A nearly unloaded contact leaves a gap.",
            contact_plots(result, run),
        ),
        Section(
            "Torques",
            "Commanded torques, with the plan's dotted. Red lies beyond the hardware's limit.",
            torque_plots(result, run),
        ),
        *([Section("Estimate", _ESTIMATE, plots)] if (plots := estimate_plots(run)) else []),
        *([_stability(run)] if run.summary.eigenvalues else []),
    ]
    return [replace(part, title=f"{part.title}: {run_label(run)}", replay=run_key(run)) for part in sections]


def criteria(run: Run) -> Section:
    rows = []
    for checks in run.summary.criteria.values():
        for check in checks:
            *cells, place = check_row(check).cells
            link = Cell(str(place), run_key(run), max(check.time - _LEAD_IN, 0))
            rows.append(Row((*cells, link), failed=not check.passed))
    rows += [check_row(check, later=True) for check in run.later]
    case = run.summary.case
    changes = f" It differs from the plan in: {described(case.perturbation)}." if case and case.perturbation else ""
    return Section(
        "Criteria",
        f"Outcome after {run.summary.duration:.2f} s: {run_status(run)}. Judged when the run was simulated.{changes}",
        table=TextTable(CHECK_COLUMNS, rows),
    )


def _stability(run: Run) -> Section:
    rows: Counter[tuple[str, bool]] = Counter()
    for real, imaginary in run.summary.eigenvalues:
        text = rounded(real, 3) + (
            f" ± {rounded(abs(imaginary), 3)}i" if abs(imaginary) > 1e-3 * max(abs(real), 1) else ""
        )
        rows[text, not real < 0] += 1
    return Section(
        "Stability",
        "Eigenvalues of the closed loop at the last planned pose, slowest first, with the feet fixed: they do not show "
        "that free feet stay down. Every real part must be negative.",
        table=TextTable(
            ("Eigenvalue (1/s)", "Count", "Result"),
            [Row((text, str(n), "NOT STABLE" if bad else "decays"), bad) for (text, bad), n in rows.items()],
        ),
    )
