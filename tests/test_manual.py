"""The manual's links resolve, and its lists are complete."""

import re
import runpy
from pathlib import Path

import pytest
from PIL import Image

import exo3d

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
DOCS = sorted((ROOT / "docs").glob("*.md"))


def _prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def _links(page):
    """(file, anchor) for each relative link."""
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", _prose(page)))
    parts = [target.partition("#") for target in targets if not re.match(r"[a-z]+:", target)]
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in parts]


def _anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)$", _prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def _broken(page):
    return [
        (file.name, anchor)
        for file, anchor in _links(page)
        if not file.exists() or (anchor and anchor not in _anchors(file))
    ]


@pytest.mark.parametrize("page", [README, *DOCS], ids=lambda page: page.name)
def test_every_relative_link_resolves(page):
    assert _broken(page) == []


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `motion.csv` file\n[a](#the-motioncsv-file) [b](gone.md) [c](page.md#gone)\n")
    assert _broken(page) == [("gone.md", ""), ("page.md", "gone")]


def test_the_readme_links_to_every_page():
    assert {page.resolve() for page in DOCS} <= {file for file, _ in _links(README)}


def test_the_table_of_public_names_matches_the_package():
    section = _prose(ROOT / "docs/architecture.md").split("## Public names")[1]
    assert sorted(re.findall(r"(?m)^\| `(\w+)` \|", section)) == sorted(exo3d.__all__)


@pytest.mark.parametrize("picture", sorted((ROOT / "docs/images").glob("*.png")), ids=lambda path: path.name)
def test_no_picture_is_older_than_the_templates(picture):
    with Image.open(picture) as image:
        stamp = image.text.get("templates")
    assert stamp == runpy.run_path(str(ROOT / "docs/pictures.py"))["templates_digest"](), "Run `make pictures`."
