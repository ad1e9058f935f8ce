from dataclasses import replace

import numpy as np
import pinocchio as pin
import pytest

import exo3d
from exo3d.base.settings import Settings
from exo3d.planar.study import Animation, Chart, Figure, Part, Study
from exo3d.report.scene.planar import chain_replay

T = np.linspace(0, 2, 21)
SEATED, STANDING = np.radians([90, -90, 90, 0]), np.radians([90, 0, 0, 0])
ANGLES = np.linspace(SEATED, STANDING, len(T))
RISING = Animation("up", "Rising", T, ANGLES, (0.5, 0.4, 0.45, 0.2), ANGLES[::-1])
MARKUP = "<b>knee</b></script>"
CHART = Chart("Error", "m", T, {MARKUP: 0.001 * T}, {"bounds": (-0.01 * T, 0.02 * T)})
STUDY = Study(
    "reach",
    Settings(),
    "It stays in bounds.",
    {},
    figures=[Figure("Width", "0.06", "m")],
    parts=[Part(MARKUP, "Text", [CHART], ["Name"], [[MARKUP]], "up"), Part("Second", "", [CHART], animation="other")],
    animations=[RISING, replace(RISING, key="other", label="Other")],
)


def test_a_seated_chain_has_its_hip_behind_its_knee():
    _, shank, thigh, trunk, head = chain_replay(RISING).clip.bodies
    joints = np.array([body.poses[0, :3] - shank.poses[0, :3] for body in (thigh, trunk, head)])
    assert joints == pytest.approx(np.array([[0, 0, 0.5], [-0.4, 0, 0.5], [-0.4, 0, 0.95]]))
    assert pin.XYZQUATToSE3(thigh.poses[0]).act(np.array([0, 0, 0.4])) == pytest.approx(trunk.poses[0, :3])


def test_a_run_that_diverges_plays_until_then():
    angles = np.where(T[:, None] > 1.05, np.nan, ANGLES)
    assert chain_replay(replace(RISING, angles=angles)).clip.t[-1] == pytest.approx(1)


def test_the_page_draws_bands_and_plays_the_chain(visit, tmp_path):
    with visit(exo3d.write_study_report(STUDY, tmp_path)) as page:
        assert "pins to the floor" in page.inner_text(".verdict.passed ~ .not-checked")
        assert page.locator("h2:visible").all_inner_texts() == [MARKUP]
        assert page.inner_text("td") == MARKUP
        assert page.locator(".plot .scatterlayer .js-fill").count() == 1
        low, high = page.eval_on_selector(".plot", "plot => plot.layout.yaxis.range")
        assert -0.03 < low < -0.02 < 0.04 < high < 0.06
        frame = "document.querySelector('.stage canvas').toDataURL()"
        page.evaluate(f"window.seated = {frame}")
        page.fill(".scrub", "1")
        page.wait_for_function(f"() => {frame} !== window.seated")
        page.select_option(".replay", "other")
        assert page.locator("h2:visible").all_inner_texts() == ["Second"]


def test_a_failed_study_with_nothing_to_play_still_has_its_page(visit, tmp_path):
    failed = replace(STUDY, animations=[], failures=["sts1 is out of reach."])
    with visit(exo3d.write_study_report(failed, tmp_path)) as page:
        assert "out of reach" in page.inner_text(".verdict.failed")
        assert page.locator(".player").count() == 0
        assert page.locator(".plot .scatterlayer .js-fill").count() == 2
