"""The command that closes the loop, and what the terminal says about a run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

import exo3d
from exo3d.base.atomic import check_writable
from exo3d.base.bundled import bundled_names
from exo3d.base.errors import Exo3dError, InputError
from exo3d.base.rounding import rounded
from exo3d.cli import terminal
from exo3d.cli.results import Folder, update_report
from exo3d.cli.terminal import CAUTION, GOOD, say
from exo3d.cli.verdict import show_checks

if TYPE_CHECKING:
    from exo3d.motion.result import Result
    from exo3d.simulate.run import Run

ControllerName = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help=f"A TOML file, or one of: {', '.join(bundled_names('controllers'))}. "
        "The default is robust, or published for a motion that takes the feet as fixed.",
    ),
]
PlantName = Annotated[
    Literal["mujoco", "ideal"] | None,
    Option(help="The default is mujoco, or ideal for a motion that takes the feet as fixed."),
]
LettingGo = Annotated[bool, Option(help="Also simulate what happens if the hands let go during the rise.")]
OnSensors = Annotated[
    bool, Option("--sensors", help="Give the controller simulated encoders, an IMU and foot sensors, not the state.")
]


def simulate(
    folder: Folder,
    controller: ControllerName = None,
    plant: PlantName = None,
    letting_go: LettingGo = True,
    sensors: OnSensors = False,
    case: Annotated[str | None, Option(metavar="NAME", help="Rerun this case of a suite, as its suite ran it.")] = None,
    suite: Annotated[
        str | None, Option(metavar="NAME", help="The case's suite. The default is the newest stored one that has it.")
    ] = None,
) -> None:
    """Run a motion in closed loop, judge the run and add it to the report."""
    if suite is not None and case is None:
        raise InputError("--suite says where to find a case. Name one with --case, or run them all with `exo3d suite`.")
    result = exo3d.open_result(folder)
    check_writable(folder)
    for warning in result.warnings:
        say(f"Warning: {warning}", CAUTION)
    if case is None:
        simulate_into(folder, result, letting_go, controller, plant, sensors)
        return
    with terminal.progress(f"Simulating the case {case}") as progress:
        run = exo3d.rerun_case(folder, case, suite, controller, plant, sensors=sensors, progress=progress)
    _store(run, folder)


def simulate_into(
    folder: Path,
    result: "Result",
    letting_go: bool,
    controller: ControllerName = None,
    plant: PlantName = None,
    sensors: bool = False,
) -> None:
    """Simulate, store the run, update the report, and raise if the run fails."""
    with terminal.progress("Simulating") as progress:
        run = exo3d.run_simulation(result, controller, plant, progress, letting_go=letting_go, sensors=sensors)
    _store(run, folder)


def _store(run: "Run", folder: Path) -> None:
    stored = exo3d.save_run(run, folder)
    _show(run)
    say(f"Run: {stored / 'run.csv'}")
    if run.commands:
        say(f"Servo commands: {stored / 'commands.csv'}")
    update_report(folder)
    if not run.summary.passed:
        listed = "".join(f"\n  {check}" for check in run.summary.failures)
        if (case := run.summary.case) and run.summary.outcome not in case.accept:
            listed += f"\n  The case accepts only: {', '.join(case.accept)}. Its `accept` can allow more."
        raise Exo3dError(f"The closed loop fails (outcome: {run.summary.outcome}). Do not rely on it.{listed}")


def _show(run: "Run") -> None:
    summary = run.summary
    on = f"the {summary.plant} plant{', from sensors' * summary.sensors}"
    say(f"Closed loop, {summary.controller} controller on {on}: {summary.outcome}", "bold")
    show_checks([check for checks in summary.criteria.values() for check in checks])
    rows = [
        ("Peak hand force given", f"{summary.peak_hand_force:.0f} N"),
        ("Largest output error", rounded(summary.max_output_error, 3)),
        ("Torque noise", f"{summary.torque_noise:.1f} N m RMS"),
        *(
            ("Slowest eigenvalue at rest", f"{slowest:.2f} 1/s ({'stable' if slowest < 0 else 'NOT STABLE'})")
            for slowest, _ in summary.eigenvalues[:1]
        ),
        ("QP fallbacks and retries", f"{summary.fallbacks} and {summary.retries}"),
    ]
    say()
    for line in terminal.aligned(rows):
        say(line)
    say()
    if summary.passed:
        setting = f"in the case '{summary.case.name}'" if summary.case else "with nothing perturbed"
        say(f"Passed: this run of {summary.duration:.1f} s meets every criterion, {setting}.", GOOD)
    if summary.letting_go and summary.letting_go.safe:  # otherwise it is among the warnings
        say(str(summary.letting_go), GOOD)
    for warning in summary.warnings:
        say(f"Warning: {warning}", CAUTION)
