"""The parts of a page, whatever it reports on. Every string in them is plain text, never markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, TypeAlias

from exo3d.report.parts.plot import Plot
from exo3d.report.scene.playlist import Replay

Status: TypeAlias = Literal["passed", "warning", "failed"]
Ending: TypeAlias = Literal["stood", "stood, failed", "seated", "seated, failed", "fell", "other"]

NEAR_LIMIT = 0.9  # of the room that a limit leaves
_FIRST_SCREEN = 300  # characters of notes that fit it


@dataclass(frozen=True)
class Verdict:
    """Whether it holds: the `answer` in a few words, its grounds, and in `notes` the failures and warnings."""

    status: Status
    statement: str
    notes: Sequence[str]
    not_checked: Sequence[str]
    answer: str = ""

    @property
    def first_notes(self) -> Sequence[str]:
        """Those that show without a click."""
        fitting = sum(length <= _FIRST_SCREEN for length in accumulate(max(len(note), 100) for note in self.notes))
        return self.notes[: max(fitting, 1)]


@dataclass(frozen=True)
class Answer:
    """A question that a reader comes with. A `status` colours the answer."""

    question: str
    answer: str
    detail: str = ""
    status: Status | None = None


@dataclass(frozen=True)
class Headline:
    """One large figure."""

    label: str
    value: str
    unit: str
    detail: str = ""


@dataclass(frozen=True)
class Cell:
    """A table cell that plays the `replay` with that key from `time` (s), or is shaded by the share `used`, or both."""

    text: str
    replay: str | None = None
    time: float = 0.0
    status: Status | None = None
    used: float | None = None

    def __str__(self) -> str:
        """With a sign, so that the status does not rest on colour alone."""
        return {"failed": "✗\N{NO-BREAK SPACE}", "warning": "!\N{NO-BREAK SPACE}"}.get(
            self.status or "", ""
        ) + self.text


@dataclass(frozen=True)
class Row:
    """A row of a table."""

    cells: Sequence[str | Cell]
    failed: bool = False


@dataclass(frozen=True)
class TextTable:
    """A cell in each row for each of the `columns`. A `matrix` has many columns of short numbers."""

    columns: Sequence[str]
    rows: Sequence[Row]
    matrix: bool = False


@dataclass(frozen=True)
class Shares:
    """Labelled bars, each of which shows how a part of the `whole` set of cases ended."""

    title: str
    whole: Mapping[Ending, int]
    bars: Mapping[str, Mapping[Ending, int]]


@dataclass(frozen=True)
class Section:
    """A heading and a paragraph, then figures and a table. One that names a `replay` shows only while that plays."""

    title: str
    text: str
    plots: Sequence[Plot] = ()
    table: TextTable | None = None
    replay: str | None = None
    headlines: Sequence[Headline] = ()
    shares: Sequence[Shares] = ()


@dataclass(frozen=True)
class Chapter:
    """Sections that the navigation leads to. Without a title, they stand alone."""

    title: str
    sections: Sequence[Section]


@dataclass(frozen=True)
class Page:
    """A whole page. The player opens on the first replay."""

    title: str
    subtitle: str
    verdict: Verdict
    replays: Sequence[Replay] = ()
    chapters: Sequence[Chapter] = ()
    answers: Sequence[Answer] = ()
    headlines: Sequence[Headline] = ()
