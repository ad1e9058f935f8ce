"""A planar study's report.html."""

from itertools import cycle
from pathlib import Path

import numpy as np

from exo3d.base.atomic import write_file
from exo3d.planar.study import Chart, Part, Study
from exo3d.planar.study_files import REPORT
from exo3d.report.parts.colours import SERIES
from exo3d.report.parts.document import page_html
from exo3d.report.parts.plot import Band, Line, TimePlot
from exo3d.report.parts.shell import Chapter, Headline, Page, Row, Section, TextTable, Verdict
from exo3d.report.scene.planar import chain_replay

_LEAST_SPAN = 1e-3  # planar charts show small deviations and gains


def write_study_report(study: Study, folder: str | Path) -> Path:
    """Write the study's report.html in `folder`, and return its path."""
    page = Page(
        f"Planar study: {study.name}",
        "A chain of links in the sagittal plane, with loads at the shoulders.",
        Verdict(
            "failed" if study.failures else "warning" if study.warnings else "passed",
            study.statement,
            [*study.failures, *study.warnings],
            study.all_not_checked,
        ),
        [chain_replay(animation) for animation in study.animations],
        [Chapter("", [_section(part, {animation.key for animation in study.animations}) for part in study.parts])],
        headlines=[Headline(**vars(figure)) for figure in study.figures],
    )
    path = Path(folder) / REPORT
    write_file(path, page_html(page))
    return path


def _section(part: Part, replays: set[str]) -> Section:
    replay = part.animation if part.animation in replays else None
    table = TextTable(part.columns, [Row(cells) for cells in part.rows]) if part.rows else None
    return Section(part.title, part.text, [_plot(chart) for chart in part.charts], table, replay)


def _plot(chart: Chart) -> TimePlot:
    return TimePlot(
        chart.title,
        chart.unit,
        np.asarray(chart.t),
        [Line(label, values, colour) for (label, values), colour in zip(chart.lines.items(), cycle(SERIES))],
        hard_limits=chart.limits,
        bands=[Band(label, *edges, colour) for (label, edges), colour in zip(chart.bands.items(), cycle(SERIES))],
        x_title=chart.x_title,
        least_span=_LEAST_SPAN,
    )
