"""Pages with closed-loop runs: one that stands and one that falls."""

import csv
import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

import exo3d
from exo3d.report.parts.shell import Verdict
from exo3d.report.scene.motion import planned_clip
from exo3d.report.scene.playlist import Replay, packed_playlist
from exo3d.report.summary.verdict import with_runs
from exo3d.simulate.run import stored_runs

FELL, STOOD = "published-mujoco", "published-ideal"


@pytest.fixture(scope="module")
def folder(published_folder, tmp_path_factory, simulated):
    folder = shutil.copytree(published_folder, tmp_path_factory.mktemp("runs") / "out")
    for plant in ("ideal", "mujoco"):
        exo3d.save_run(simulated(published_folder, "published", plant), folder)
    return folder


@pytest.fixture(scope="module")
def page(visit, folder):
    with visit(exo3d.write_report(folder)) as page:
        yield page


def column(folder, run, name):
    with (folder / "simulations" / run / "run.csv").open(newline="") as file:
        return np.array([float(row[name]) for row in csv.DictReader(file)])


def select(page, key):
    page.select_option(".replay", key)
    page.wait_for_selector("body[data-ready]")


def scene(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator(".stage canvas").evaluate("(canvas) => canvas.toDataURL()")


def test_a_fall_turns_the_verdict_red_and_the_newest_run_is_selected(page):
    assert "in MuJoCo fell" in page.inner_text(".verdict.failed strong")
    assert "fixes the feet to the floor" in page.text_content(".verdict")
    assert "whether a controller can follow" not in page.text_content("header")
    assert page.get_attribute(".replay option >> nth=0", "value") == page.input_value(".replay") == f"run-{FELL}"
    assert page.locator(f"[data-shown-with=run-{STOOD}] figure[data-drawn]").count() == 0


def test_the_selected_run_shows_its_own_criteria_and_plots(page, folder):
    select(page, f"run-{FELL}")
    criteria = json.loads((folder / "simulations" / FELL / "summary.json").read_text())["criteria"]
    failed = [check["name"] for checks in criteria.values() for check in checks if not check["passed"]]
    assert (
        page.locator("section:visible:has(h3:has-text('Criteria')) tr.failed td:first-child").all_inner_texts()
        == failed
    )
    plot = page.locator("figure:visible", has_text="Foot slip").locator(".plot")
    slip, labels = plot.evaluate("(plot) => [plot.data[0].y, plot.layout.annotations.map((label) => label.text)]")
    assert slip == pytest.approx(1000 * column(folder, FELL, "left_slip"), abs=1e-3)
    assert labels[:2] == ["sitting", "stand 1"]


def test_a_run_has_the_plan_as_a_ghost_and_the_plan_has_none(page):
    select(page, f"run-{FELL}")
    page.fill(".scrub", "1")
    with_ghost = scene(page)
    page.get_by_label("Plan", exact=True).dispatch_event("click")
    assert scene(page) != with_ghost
    select(page, "plan")
    assert page.get_by_label("Plan", exact=True).count() == 0
    assert page.locator("[data-shown-with]:visible").count() == 0


def test_a_table_cell_starts_its_replay(page, folder):
    cell = page.locator(f"td [data-replay=run-{STOOD}]").first
    assert cell.evaluate("(cell) => (cell.click(), document.querySelector('.play').textContent)") == "Pause"
    assert page.input_value(".replay") == f"run-{STOOD}"
    page.fill(".scrub", "1")
    assert page.inner_text(".clock").startswith(f"{column(folder, STOOD, 't')[-1]:.2f} s")


def test_a_red_page_fits_the_first_screen_and_names_the_broken_limit(page, below_the_first_screen, serious_findings):
    select(page, f"run-{FELL}")
    assert "it fell in simulation" in page.inner_text(".verdict .lead")
    assert "One is broken" in page.inner_text(".answers .failed:has-text('limit')")
    assert below_the_first_screen(page) == []
    assert serious_findings(page) == []


def test_a_link_opens_a_hidden_section_or_a_moment(page):
    select(page, "plan")
    page.evaluate("location.hash = 'torques-published-controller-in-mujoco'")
    page.wait_for_selector("#torques-published-controller-in-mujoco:visible")
    page.evaluate(f"location.hash = 'play=run-{STOOD}&t=1.25'")
    page.wait_for_selector(".clock:has-text('1.25 s')")
    assert page.input_value(".replay") == f"run-{STOOD}"
    select(page, "plan")
    assert page.url.endswith("#play=plan&t=0.00")


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({}, "passed"),
        ({"warnings": ("fell back",)}, "warning"),
        ({"passed": False}, "failed"),
        ({"outcome": "fell"}, "failed"),
        ({"eigenvalues": ((0.1, 0.0),)}, "failed"),
    ],
)
def test_only_a_clean_run_leaves_the_verdict_green(folder, change, status):
    run = next(run for run in stored_runs(folder, exo3d.open_result(folder)) if run.name == STOOD)
    run = replace(run, summary=run.summary.model_copy(update={"warnings": (), **change}))
    assert with_runs(Verdict("passed", "Passed", (), ()), [run]).status == status
    assert with_runs(Verdict("failed", "Failed", (), ()), [run]).status == "failed"


def test_a_shared_ghost_is_stored_once(folder):
    plan = planned_clip(exo3d.open_result(folder))
    one, many = (len(packed_playlist([Replay(str(n), "", plan, plan) for n in range(count)])) for count in (1, 25))
    assert many < one + 1000


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("run.csv", lambda text: text[:5000]),
        ("run.csv", lambda text: text.replace("left_tilt", "other")),
        ("summary.json", lambda text: text[:200]),
        ("summary.json", lambda text: text.replace('"fell"', '"flew"')),
    ],
)
def test_a_damaged_run_is_a_short_error(folder, copy_of, name, damage):
    path = copy_of(folder) / "simulations" / FELL / name
    path.write_text(damage(path.read_text()))
    with pytest.raises(exo3d.InputError, match=re.escape(name)) as error:
        exo3d.write_report(path.parents[2])
    assert len(str(error.value)) < len(str(path)) + 200
