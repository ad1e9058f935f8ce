"""A good motion's page, as a reader uses it. `visit` also fails on any console error or network request."""

import csv
import json
import re
import shutil

import numpy as np
import pytest

import exo3d


@pytest.fixture(scope="module")
def folder(default_folder, tmp_path_factory):
    return shutil.copytree(default_folder, tmp_path_factory.mktemp("report") / "out")


@pytest.fixture(scope="module")
def page(visit, folder):
    with visit(exo3d.write_report(folder)) as page:
        yield page


@pytest.fixture(scope="module")
def column(folder):
    with (folder / "motion.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return lambda name: np.array([float(row[name]) for row in rows])


def scene(page):
    """The scene's pixels as a data URL, once the viewer has had a frame to draw in."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    canvas = page.locator(".stage canvas")
    assert canvas.is_visible()
    return canvas.evaluate("(canvas) => canvas.toDataURL()")


def scrub(page, share):
    page.fill(".scrub", str(share))


def figure(page, section, title):
    heading = page.get_by_role("heading", name=section)
    return page.locator("section", has=heading).locator("figure", has=page.get_by_text(title, exact=True))


def test_the_verdict_and_figures_are_on_top(page, folder, column):
    checks = json.loads((folder / "summary.json").read_text())["checks"]
    hand_force = np.linalg.norm([column(f"hands_f{axis}") for axis in "xyz"], axis=0).max()
    assert page.inner_text(".verdict.passed strong") == f"Passed all {len(checks)} physical checks"
    assert page.inner_text("header .not-checked").count("whether a controller can follow") == 1
    assert page.inner_text(".headlines div:has-text('Peak hand force') b") == f"{hand_force:.0f}"
    assert page.locator("section:has-text('Checks of the plan') tbody tr").count() == len(checks)
    assert page.locator(".flag").count() == 0


def test_every_layer_of_the_scene_draws(page):
    scrub(page, 0.3)  # still seated, with every contact loaded
    pictures = [scene(page)]
    layers = ("Hands", "Seat", "Left foot", "Right foot", "Centre of mass", "Wearer", "Device", "Chair")
    for layer in layers:
        page.get_by_label(layer, exact=True).dispatch_event("click")
        pictures.append(scene(page))
    for layer in layers:
        page.get_by_label(layer, exact=True).dispatch_event("click")
    assert len(set(pictures)) == len(layers) + 1
    assert scene(page) == pictures[0]


def test_scrubbing_moves_the_scene_and_the_plots_cursors(page, column):
    pictures, cursors = [], []
    for share in (0, 0.5, 1):
        scrub(page, share)
        pictures.append(scene(page))
        cursors.append(page.locator(".time .cursor").first.bounding_box()["x"])
    assert len(set(pictures)) == 3
    assert cursors[0] < cursors[1] == pytest.approx((cursors[0] + cursors[2]) / 2, abs=1)
    assert page.inner_text(".clock") == f"{column('t')[-1]:.2f} s standing"


def test_play_runs_to_the_end_and_stops(page):
    scrub(page, 1)
    end = scene(page)
    scrub(page, 0.8)
    assert scene(page) != end
    page.click(".play")
    page.wait_for_selector(".play:text-is('Play')")
    assert page.input_value(".scrub") == "1"
    assert scene(page) == end


def test_every_plot_is_drawn(page):
    longest = "(lines) => Math.max(0, ...lines.map((line) => line.getTotalLength()))"
    lengths = [plot.locator(".trace .js-line").evaluate_all(longest) for plot in page.locator("figure").all()]
    assert len(lengths) == 4 + 3 + 6 + 6 + 6  # forces, balance, angles, torques and motors
    assert min(lengths) > 100


def test_the_knee_torque_plot_shows_the_motion_and_the_limits(page, folder, column):
    robot = exo3d.open_result(folder).robot
    limit = robot.max_torque[robot.joint_names.index("left_sagittal_knee")]
    plot = figure(page, "Joint torques", "Knee").locator(".plot")
    torque, shapes = plot.evaluate("(plot) => [plot.data[0].y, plot.layout.shapes]")
    assert np.abs(torque) == pytest.approx(np.abs(column("u_left_sagittal_knee")), abs=1e-3)
    band_edges = sorted(shape["y0"] for shape in shapes if shape["type"] == "rect")
    assert band_edges == pytest.approx(limit * np.array([-1, -0.95, 0.95, 1]), abs=1e-3)


def test_the_chapters_come_in_order_and_the_navigation_stays_in_view(page):
    assert page.locator("h2").all_inner_texts() == ["Plan", "Runs", "Suites", "Checks"]
    page.click("nav a:text('Checks')")
    page.wait_for_selector("nav a[aria-current]:text('Checks')")
    assert page.url.endswith("#checks")
    assert page.locator("nav").bounding_box()["y"] == 0
    assert 0 < page.locator("h2:text('Checks')").bounding_box()["y"] < 150


def test_a_plan_alone_claims_nothing_about_letting_go(page, below_the_first_screen):
    assert "not been simulated" in page.inner_text(".verdict .lead")
    assert "Not known" in page.inner_text(".answers .warning")
    assert below_the_first_screen(page) == []


def test_the_player_works_by_keyboard(page):
    page.focus("nav a >> nth=-1")
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.className") == "stage"
    for key in ("Home", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    assert page.inner_text(".clock").startswith("0.20 s")
    page.keyboard.press("Space")
    page.wait_for_function("() => document.querySelector('.scrub').value > 0.05")


def test_no_number_is_rounding_noise(page):
    assert not re.findall(r"\de[-+]\d|\.\d{5}", " ".join(page.locator("td:nth-child(3)").all_inner_texts()))


def test_it_prints_within_the_paper_and_with_the_scene(page):
    assert page.pdf(format="A4").count(b"/Subtype /Image") >= 1
    desktop = page.viewport_size
    page.emulate_media(media="print")
    try:
        page.set_viewport_size({"width": 690, "height": 1000})
        assert page.evaluate("document.documentElement.scrollWidth") <= 690
        assert not page.locator("nav").is_visible()
        assert page.locator(".still").evaluate(
            "(c) => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
        )
    finally:
        page.emulate_media(media="screen")
        page.set_viewport_size(desktop)


def test_a_phone_needs_no_sideways_scrolling(page):
    desktop = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 800})
    try:
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.locator(".scrub").bounding_box()["width"] > 250
    finally:
        page.set_viewport_size(desktop)
