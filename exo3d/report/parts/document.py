"""A page as one HTML file that needs no network."""

import re
from collections import Counter

from exo3d.report.parts.libraries import plot_library, viewer_library
from exo3d.report.parts.packing import packed_json
from exo3d.report.parts.shell import Page
from exo3d.report.parts.templates import render
from exo3d.report.scene.playlist import packed_playlist


def page_html(page: Page, template: str = "page.html", **more: object) -> str:
    """It carries a library only if it needs it. A template may take `more` values."""
    sections = [section for chapter in page.chapters for section in chapter.sections]
    plots = [plot.as_table() for section in sections for plot in section.plots]
    libraries = [*([viewer_library()] if page.replays else []), *([plot_library()] if plots else [])]
    taken = Counter(["summary"])

    def anchor(title: str) -> str:
        """What a link calls the heading. It stays the same when the page is written again."""
        name = re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-") or "section"
        taken[name] += 1
        return name if taken[name] == 1 else f"{name}--{taken[name]}"

    return render(
        template,
        page=page,
        anchors={id(part): anchor(part.title) for parts in (page.chapters, sections) for part in parts},
        identity=id,
        libraries=libraries,
        packed={"playlist": packed_playlist(page.replays), "plots": packed_json(plots)},
        **more,
    )
