"""The plan's checks, and what they rest on."""

from exo3d.motion.check import Check
from exo3d.motion.verification import NOT_CHECKED_THEN
from exo3d.report.evidence import Evidence
from exo3d.report.parts.shell import Row, Section, TextTable

CHECK_COLUMNS = ("Check", "Result", "Worst value", "Limit", "Where")


def sections(evidence: Evidence) -> list[Section]:
    result = evidence.result
    checks = sorted(result.verification.checks, key=lambda check: check.passed)
    rows = [*map(check_row, checks), *(check_row(check, later=True) for check in result.verification.later)]
    text = f"Run on the {len(result.motion.t)} rows of motion.csv with pinocchio, when this page was written."
    found = [Section("Checks of the plan", text, table=TextTable(CHECK_COLUMNS, rows))]
    if notes := [Row([note]) for note in result.setup.notes]:
        text = "The motion was checked on this model, so it is only as good as these assumptions."
        found.append(Section("The robot's model", text, table=TextTable(["Guessed, assumed or repaired"], notes)))
    return found


def check_row(check: Check, later: bool = False) -> Row:
    """A check under `CHECK_COLUMNS`. A `later` one did not exist when its subject was made."""
    value, limit = f"{check.texts[0]} {check.unit}", f"{check.sense} {check.texts[1]} {check.unit}"
    value, limit = (text.replace(" ", "\N{NO-BREAK SPACE}") for text in (value, limit))
    finding = NOT_CHECKED_THEN if later else "passed" if check.passed else "FAILED"
    return Row((check.name, finding, value, limit, check.where), failed=not check.passed)
