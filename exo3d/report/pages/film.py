"""A page with nothing but the player, for a notebook's frame or a camera."""

from collections.abc import Sequence

from exo3d.report.evidence import Evidence
from exo3d.report.parts.document import page_html
from exo3d.report.parts.shell import Page
from exo3d.report.scene.playlist import Replay
from exo3d.report.summary.setting import subtitle
from exo3d.report.summary.verdict import verdict


def film_html(evidence: Evidence, replays: Sequence[Replay], for_camera: bool = False) -> str:
    """A camera gets a caption with the verdict in place of the controls, since a clip travels without its page."""
    page = Page(evidence.result.problem.name, subtitle(evidence.result), verdict(evidence), replays)
    return page_html(page, "film.html", for_camera=for_camera)
