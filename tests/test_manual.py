"""The manual's links resolve, its lists are complete, and its commands work.

Each page is followed from top to bottom in a folder of its own, which starts with copies of examples/ and urdf/:

- An indented or fenced line that starts with `exo3d ` is run. It must exit with 0, unless its comment says
  "exits with N" or "may exit with N".
- A TOML block whose first line is `# NAME.toml` is saved under that name.
- A Python block is run, after `import exo3d`.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from PIL import Image

import exo3d
from exo3d.base.settings import Settings
from exo3d.exporting.camera import headless_browser
from exo3d.motion.quantities import QUANTITIES
from exo3d.optimize.catalogue import COSTS, PEAK_HAND_FORCE

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
DOCS = sorted((ROOT / "docs").glob("*.md"))
MEASUREMENTS = ("performance.md", "robustness.md", "planar-figures.md")  # their commands are the benchmarks' to run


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


def test_every_page_that_the_code_names_exists():
    folders = ("exo3d", "benchmarks", "controllers", "examples", "problems", "urdf", "viz")
    suffixes = (".py", ".toml", ".urdf", ".html", ".js")
    files = [file for folder in folders for file in (ROOT / folder).rglob("*") if file.suffix in suffixes]
    files = [file for file in files if ".venv" not in file.relative_to(ROOT).parts]  # the peers' environments
    named = {name for file in files for name in re.findall(r"\bdocs/([\w-]+\.md)", file.read_text(encoding="utf-8"))}
    assert named and named - {page.name for page in DOCS} == set()


def test_the_readme_links_to_every_page():
    assert {page.resolve() for page in DOCS} <= {file for file, _ in _links(README)}


def test_the_table_of_public_names_matches_the_package():
    section = _prose(ROOT / "docs/architecture.md").split("## Public names")[1]
    assert sorted(re.findall(r"`(\w+)`", section[section.index("|") :])) == sorted(exo3d.__all__)


@pytest.mark.parametrize("picture", sorted((ROOT / "docs/images").glob("*.png")), ids=lambda path: path.name)
def test_no_picture_is_older_than_the_templates(picture):
    with Image.open(picture) as image:
        stamp = image.text.get("templates")
    assert stamp == runpy.run_path(str(ROOT / "docs/pictures.py"))["templates_digest"](), "Run `make pictures`."


@pytest.fixture(scope="module")
def reference():
    return runpy.run_path(str(ROOT / "docs/reference.py"))


def test_the_settings_page_is_what_the_code_gives(reference):
    assert reference["PAGE"].read_text(encoding="utf-8") == reference["page"](), "Run `make settings`."


class HalfDescribed(Settings):
    described: int = 0
    """How many."""
    bare: int = 0


def test_a_key_with_no_description_is_refused(reference):
    assert reference["description"](HalfDescribed, "described") == "How many."
    with pytest.raises(LookupError, match=r"HalfDescribed\.bare has no description"):
        reference["description"](HalfDescribed, "bare")


def test_every_constraint_and_cost_is_explained():
    explained = set(re.findall(r"`(\w+)`", _prose(ROOT / "docs/problems.md")))
    assert {*QUANTITIES, *COSTS, PEAK_HAND_FORCE} - explained == set()


class Step(NamedTuple):
    kind: str  # "command", "toml" or "python"
    text: str


def _steps(text):
    pattern = r"(?ms)^```(toml|python)\n(.*?)^```|^ {4,}(exo3d [^\n]*)|^```\w*\n(.*?)^```"
    for language, block, indented, other in re.findall(pattern, text):
        if language:
            yield Step(language, block)
        for command in re.findall(r"(?m)^exo3d .*", indented or other):
            yield Step("command", command)


def _statuses(command):
    said = re.search(r"# (exits|may exit) with (\d+)", command)
    return {0} if not said else {int(said[2])} if said[1] == "exits" else {0, int(said[2])}


def _need_a_browser():
    try:
        with headless_browser():
            pass
    except exo3d.InputError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"The steps before the video passed. {error}")


def _follow(text, folder):
    for name in ("examples", "urdf"):
        shutil.copytree(ROOT / name, folder / name)
    for step in _steps(text):
        if step.kind == "toml":
            if named := re.match(r"# ([\w-]+\.toml)\n", step.text):
                (folder / named[1]).write_text(step.text, encoding="utf-8")
            continue
        if step.kind == "python":
            arguments, statuses = ["-c", f"import exo3d\n{step.text}"], {0}
        else:
            arguments, statuses = ["-m", *shlex.split(step.text, comments=True)], _statuses(step.text)
        if "video" in arguments:
            _need_a_browser()
        done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True, timeout=900)
        told = f"{step.text}\nexited with {done.returncode}:\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
        assert done.returncode in statuses and "Traceback" not in done.stderr, told


def _has_steps(page):
    return page.name not in MEASUREMENTS and any(step.kind != "toml" for step in _steps(page.read_text("utf-8")))


@pytest.mark.long
@pytest.mark.parametrize("page", list(filter(_has_steps, [README, *DOCS])), ids=lambda page: page.name)
def test_a_reader_can_follow_the_page(page, tmp_path):
    _follow(page.read_text(encoding="utf-8"), tmp_path)


@pytest.mark.parametrize("name", ["first-rise", "robots", "tables", "controllers", "safety", "sweeps", "report"])
def test_a_task_page_opens_with_a_command(name):
    opening = (ROOT / f"docs/{name}.md").read_text(encoding="utf-8").split("\n\n")[1]
    assert {step.kind for step in _steps(opening)} == {"command"}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("    exo3d solve --stool 0.5 -o out\n", "exited with 2"),
        ("```sh\nexo3d --version\nexo3d stand  # may exit with 1\n```\n", "exited with 2"),
        ("    exo3d --version  # exits with 1\n", "exited with 0"),
        ("```python\nexo3d.stand()\n```\n", "AttributeError"),
        ('```toml\n# a.toml\nextends = "stool"\n```\n\n    exo3d solve a.toml -o out\n', "stool"),
    ],
    ids=["option", "fenced", "status", "python", "file"],
)
def test_a_wrong_step_is_found(text, complaint, tmp_path):
    with pytest.raises(AssertionError, match=f"(?s)(?=exited with).*{complaint}"):
        _follow(text, tmp_path)
