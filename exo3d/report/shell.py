"""The parts of a page, whatever it reports on, and how they become one HTML file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from exo3d.report.libraries import libraries
from exo3d.report.playlist import Replay, packed_playlist
from exo3d.report.plot import Plot
from exo3d.report.templates import render


@dataclass(frozen=True)
class Verdict:
    """What a reader must see first. `notes` are the failures and warnings behind the `status`."""

    status: Literal["passed", "warning", "failed"]
    statement: str
    notes: Sequence[str]
    not_checked: Sequence[str]


@dataclass(frozen=True)
class Headline:
    """One large figure at the top of the page."""

    label: str
    value: str
    unit: str
    detail: str = ""


@dataclass(frozen=True)
class ReplayCell:
    """A table cell that plays the page's replay with the key `replay`, from `time` (s)."""

    text: str
    replay: str
    time: float = 0.0
    failed: bool = False


@dataclass(frozen=True)
class Row:
    """A row of a table."""

    cells: Sequence[str | ReplayCell]
    failed: bool = False


@dataclass(frozen=True)
class TextTable:
    """A table of text, with a cell in each row for each of the `columns`."""

    columns: Sequence[str]
    rows: Sequence[Row]


@dataclass(frozen=True)
class Section:
    """A heading, a paragraph, then plots and a table. One that names a `replay` shows only while that is selected."""

    title: str
    text: str
    plots: Sequence[Plot] = ()
    table: TextTable | None = None
    replay: str | None = None


@dataclass(frozen=True)
class Page:
    """A whole page. Every string in it is plain text, never markup. The player opens on the first replay."""

    title: str
    subtitle: str
    verdict: Verdict
    headlines: Sequence[Headline]
    replays: Sequence[Replay]
    sections: Sequence[Section]
    instructions: Sequence[str] = ()  # how to set the scene up


def page_html(page: Page) -> str:
    """The page as one document that needs no network."""
    return render("page.html", page=page, playlist=packed_playlist(page.replays), libraries=libraries())
