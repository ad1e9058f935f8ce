"""The command that runs a perturbation suite."""

import shlex
from typing import TYPE_CHECKING, Annotated

from typer import Option

import exo3d
from exo3d.base.bundled import bundled_names
from exo3d.base.errors import Exo3dError
from exo3d.cli import terminal
from exo3d.cli.cluster_options import Scheduler, Workers
from exo3d.cli.problem_options import blaming
from exo3d.cli.results import Folder, update_report
from exo3d.cli.simulating import ControllerName, OnSensors, PlantName
from exo3d.cli.terminal import BAD, CAUTION, GOOD, say

if TYPE_CHECKING:
    from exo3d.robustness.record import CaseRecord, SuiteResult

_MOST_PASSES_LISTED = 200

SuiteName = Annotated[
    str,
    Option("--suite", metavar="NAME", help=f"A TOML file, or one of: {', '.join(bundled_names('problems/suites'))}."),
]
Assignments = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="A setting of the suite, as in replan=false. Repeatable."),
]


def suite(
    folder: Folder,
    name: SuiteName = "published",
    controller: ControllerName = None,
    plant: PlantName = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    assignments: Assignments = None,
    sensors: OnSensors = False,
) -> None:
    """Simulate a motion under each perturbation of a suite. After Ctrl-C, the same command resumes."""
    from exo3d.base.documents import parse_assignment

    with blaming("--set"):
        settings = dict(map(parse_assignment, assignments or ()))
    chosen = exo3d.load_suite(name, settings | ({"sensors": True} if sensors else {}))
    with terminal.progress(f"Running the suite {chosen.name}") as progress:
        found = exo3d.run_suite(
            folder, chosen, controller, plant, workers=workers, scheduler=scheduler, progress=progress
        )
    _show(found)
    say(f"Cases: {folder / 'suite.json'}")
    update_report(folder)
    if found.failures:
        worst = max(found.failures, key=lambda case: case.severity)
        raise Exo3dError(
            f"{len(found.failures)} of {len(found.cases)} cases failed. The report replays the worst.\n"
            f"To study one: {shlex.join(['exo3d', 'simulate', str(folder), '--case', worst.name])}"
        )
    if not found.passed:
        raise Exo3dError("No case passed: each had to start from another pose than the wearer's.")


def _show(found: "SuiteResult") -> None:
    on = f"the {found.plant} plant{', from sensors' * found.sensors}"
    say(f"Suite {found.suite}, {found.controller} controller on {on}", "bold")
    listed = [case for case in found.cases if not case.passed or len(found.cases) <= _MOST_PASSES_LISTED]
    rows = [("ok" if case.passed else case.verdict, case.name, case.ending, _faults(case)) for case in listed]
    header, *lines = terminal.aligned([("", "Case", "Outcome", "Criteria"), *rows])
    say(header, "bold")
    for case, line in zip(listed, lines, strict=True):
        say(line, "" if case.passed else BAD if case.failed else CAUTION)
    say()
    for line in terminal.aligned([(family, str(rate)) for family, rate in found.families.items()]):
        say(line)
    say()
    for name, reason in found.skipped.items():
        say(f"Not run: {name}. {reason}", CAUTION)
    if found.plant == "ideal":
        say("Warning: the ideal plant fixes the feet to the floor.", CAUTION)
    complete = found.total.passed == len(found.cases) and not found.skipped
    say(f"{found.total}.", GOOD if complete else CAUTION if found.passed else BAD)
    say("That says nothing of perturbations outside this suite.")


def _faults(case: "CaseRecord") -> str:
    if not case.criteria:
        return " ".join(note.split("\n")[0] for note in case.notes)
    broken = (criterion for criterion in case.criteria.values() if not criterion.passed)
    faults = [f"{part.name} {part.texts[0]} {part.unit} at {part.time:.1f} s" for part in broken]
    if case.failed and not faults:
        faults.append(f"all met, but the case accepts only: {', '.join(case.accept)}")
    faults += [f"found the fault {case.fault}"] if case.fault else []
    return "; ".join(faults) or "all met"
