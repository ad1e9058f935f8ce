"""A page that sets rises side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from exo3d.base.atomic import check_writable, write_file
from exo3d.base.errors import InputError
from exo3d.base.progress import Progress, silent
from exo3d.motion.folder import check_not_stored
from exo3d.report.comparing.figures import figures_section
from exo3d.report.comparing.plots import overlaid
from exo3d.report.comparing.settings import settings_section
from exo3d.report.evidence import Evidence
from exo3d.report.parts.colours import RISES
from exo3d.report.parts.document import page_html
from exo3d.report.parts.shell import Chapter, Page, Section, Verdict
from exo3d.report.scene.clip import Clip
from exo3d.report.scene.playlist import Replay
from exo3d.report.summary.setting import subtitle
from exo3d.report.summary.verdict import verdict

MAX_RISES = len(RISES)  # a colour each, and well under the 16 scenes that a browser draws at once


def write_comparison(folders: Sequence[str | Path], path: str | Path, progress: Progress = silent) -> Path:
    """Write one offline page that compares the motions in two to eight result folders, and return its path."""
    path = Path(path)
    if isinstance(folders, str | Path) or not 2 <= len(folders) <= MAX_RISES:
        raise InputError(f"A comparison takes 2 to {MAX_RISES} result folders, as in: exo3d compare DIR DIR -o FILE")
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"-o is {path}, but the page is one HTML file. Give a name that ends in .html.")
    check_not_stored(path)
    check_writable(path.parent)
    rises = {}
    for name, folder in zip(_names([Path(folder) for folder in folders]), folders, strict=True):
        progress(f"Reading {name}")
        rises[name] = Evidence.stored_in(Path(folder))
    write_file(path, _html(rises))
    return path


def _names(folders: Sequence[Path]) -> list[str]:
    """As much of the end of each path as tells them apart. A folder that is given twice is numbered."""
    paths = [folder.resolve() for folder in folders]
    depth = next(n for n in range(1, 1000) if len({path.parts[-n:] for path in paths}) == len(set(paths)))
    seen: Counter[Path] = Counter()
    names = []
    for path in paths:
        seen[path] += 1
        names.append(Path(*path.parts[-depth:]).as_posix() + (f" ({seen[path]})" if seen[path] > 1 else ""))
    return names


def _html(rises: Mapping[str, Evidence]) -> str:
    results = {name: evidence.result for name, evidence in rises.items()}
    verdicts = {name: verdict(evidence) for name, evidence in rises.items()}
    clocks = {"start": ("Aligned at the start", "time (s)", [0.0] * len(rises))}
    if all(result.seat_off is not None for result in results.values()):
        starts = [-(result.seat_off or 0) for result in results.values()]
        clocks["seat-off"] = "Aligned at seat-off", "time from seat-off (s)", starts
    replays, plots = [], []
    for key, (label, clock, starts) in clocks.items():
        first, *others = (_delayed(rise.plan.clip, start) for rise, start in zip(rises.values(), starts, strict=True))
        replays.append(Replay(key, label, first, beside=others))
        text = "Angles and torques are the mean of both legs, with flexion positive."
        plots.append(Section(label, text, overlaid(results, starts, clock), replay=key))
    chapters = [
        Chapter("Figures", [figures_section(rises, verdicts)]),
        Chapter("Settings", [settings_section(results)]),
        Chapter("Plots", plots),
    ]
    page = Page(f"{len(rises)} rises compared", "Each plays as it was planned.", _overall(verdicts), replays, chapters)
    cards = [
        (name, colour, subtitle(results[name]), verdicts[name]) for name, colour in zip(rises, RISES, strict=False)
    ]
    return page_html(page, "comparison.html", cards=cards)


def _delayed(clip: Clip, start: float) -> Clip:
    domains = {name: (begin + start, end + start) for name, (begin, end) in clip.domains.items()}
    return replace(clip, t=clip.t + start, domains=domains)


def _overall(verdicts: Mapping[str, Verdict]) -> Verdict:
    """As bad as the worst of them."""
    counts = Counter(one.status for one in verdicts.values())
    return Verdict(
        "failed" if counts["failed"] else "warning" if counts["warning"] else "passed",
        f"{counts['passed']} passed, {counts['warning']} passed with a warning, and {counts['failed']} failed.",
        [f"{name}: {note}" for name, one in verdicts.items() for note in one.notes],
        list(dict.fromkeys(item for one in verdicts.values() for item in one.not_checked)),
    )
