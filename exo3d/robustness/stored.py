"""Suites in a result folder: each in suite-results/, and the latest in suite.json too."""

from contextlib import suppress
from pathlib import Path

from exo3d.base.atomic import finish_writing, write_file, write_files
from exo3d.base.documents import read_json, toml_text, validated
from exo3d.base.errors import InputError
from exo3d.base.interrupts import deferred_interrupt
from exo3d.control.settings import ControllerSettings
from exo3d.motion.folder import SUITE, SUITE_CASES, SUITE_RESULTS
from exo3d.motion.result import MUST_MOVE
from exo3d.parallel.store import discard_others
from exo3d.robustness.record import CaseRecord, SuiteResult, rates_by_family

_CONTROLLER = "controller.toml"
_OLDER_RULES = (
    "The stored suite was judged by older rules, which passed cases that never acted, gave up or saturated a motor. "
    "Those were not checked when this was made: run it again."
)


def store_suite(folder: Path, suite: SuiteResult, controller: ControllerSettings) -> None:
    """Keep `suite` beside the others, and delete the cases that no stored suite has any more."""
    kept, text = folder / SUITE_RESULTS, suite.json_text()
    files: dict[str, str | bytes] = {f"{suite.key}/{SUITE}": text, f"{suite.key}/{_CONTROLLER}": toml_text(controller)}
    with suppress(InputError):  # a damaged one is what running a suite again is meant to replace
        # The first release stored suite.json alone.
        if (last := stored_suite(folder)) and last.key != suite.key and not (kept / last.key).exists():
            files[f"{last.key}/{SUITE}"] = (folder / SUITE).read_bytes()
    with deferred_interrupt():
        write_files(kept, files)
        write_file(folder / SUITE, text)
    with suppress(InputError):  # nothing is deleted while a damaged suite might need it
        discard_others(folder / SUITE_CASES, [case.folder for one in stored_suites(folder) for case in one.cases])


def stored_suite(folder: Path) -> SuiteResult | None:
    """The latest suite in a result folder, if there is one."""
    return _read(folder / SUITE) if (folder / SUITE).exists() else None


def stored_suites(folder: Path) -> list[SuiteResult]:
    """Every suite in a result folder, the newest first."""
    finish_writing(folder / SUITE_RESULTS)
    paths = sorted((folder / SUITE_RESULTS).glob(f"[!.]*/{SUITE}"), key=lambda path: -path.stat().st_mtime)
    latest = stored_suite(folder)
    others = [_read(path) for path in paths if latest is None or path.parent.name != latest.key]
    return [latest, *others] if latest else others


def stored_controller(folder: Path, suite: SuiteResult) -> Path | str:
    """The settings that a stored suite ran with, or its controller's name if they were not kept."""
    path = folder / SUITE_RESULTS / suite.key / _CONTROLLER
    return path if path.is_file() else suite.controller


def _read(path: Path) -> SuiteResult:
    """Its counts are worked out again from its cases."""
    suite = validated(SuiteResult, read_json(path, lambda table: {**table, "warnings": [_OLDER_RULES]}), path)
    if not suite.cases:
        raise InputError(f"{path} is damaged: it has no cases. Run the suite again.")
    cases = [_as_its_evidence_shows(case) for case in suite.cases]
    return suite.model_copy(update={"cases": tuple(cases), "families": rates_by_family(cases)})


def _as_its_evidence_shows(case: CaseRecord) -> CaseRecord:
    """A pass that the record itself contradicts is none. Version 1 told of a move only in a note."""
    moved = case.moved or MUST_MOVE in case.notes
    held = case.outcome in ("stood", "seated") and all(criterion.passed for criterion in case.criteria.values())
    failed = case.failed or not held or not (case.passed or case.moved)
    return case.model_copy(update={"moved": moved, "failed": failed, "passed": not (failed or moved)})
