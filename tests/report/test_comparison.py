"""Rises side by side, across robots."""

import shutil

import numpy as np
import pytest

import exo3d
from exo3d.cli.main import main

MARKUP = "<img src=x onerror=alert(1)>"


def test_two_robots_play_on_one_clock(default_folder, four_motor_folder, tmp_path, visit, serious_findings):
    folders = [shutil.copytree(default_folder, tmp_path / MARKUP), shutil.copytree(four_motor_folder, tmp_path / "b")]
    results = [exo3d.open_result(folder) for folder in folders]
    assert main(["compare", *map(str, folders), "-o", str(tmp_path / "both.html")]) == 0
    with visit(tmp_path / "both.html") as page:
        assert page.locator(".card h2").all_inner_texts() == [MARKUP, "b"]
        assert page.locator("img").count() == 0

        def row(label):
            return page.locator(f"tr:has(td:text-is('{label}')) td").all_inner_texts()[1:]

        assert row("wearer.mass") == ["73", "66"]
        assert row("wearer.height") == []
        assert row("Peak hand force") == [f"{result.figures.peak_hand_force:.0f} N" for result in results]

        def scenes(share):
            page.fill(".scrub", share)
            page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
            return page.locator(".stage canvas").evaluate_all("(all) => all.map((canvas) => canvas.toDataURL())")

        assert len({*scenes("0"), *scenes("0.5")}) == 4

        def seat_offs():
            page.wait_for_selector("body[data-ready]")
            lines = page.locator("figure:visible:has-text('Weight on the seat') .plot").evaluate("(plot) => plot.data")
            return [np.array(line["x"])[np.array(line["y"], dtype=float) > 1e-3].max() for line in lines]

        assert seat_offs() == pytest.approx([result.seat_off for result in results], abs=0.03)
        page.select_option(".replay", "seat-off")
        assert seat_offs() == pytest.approx([0, 0], abs=0.03)
        assert page.inner_text(".clock").strip() == f"{-max(result.seat_off for result in results):.2f} s"
        assert serious_findings(page) == []
        page.set_viewport_size({"width": 390, "height": 800})
        page.wait_for_function("() => document.documentElement.scrollWidth <= 390")


def test_folders_of_one_name_are_told_apart_and_a_failed_one_is_flagged(default_folder, tmp_path):
    good, bad = (shutil.copytree(default_folder, tmp_path / name / "out") for name in ("good", "bad"))
    problem = (bad / "problem.toml").read_text()
    (bad / "problem.toml").write_text(problem.replace("torque_share = 0.95", "torque_share = 0.2"))
    text = exo3d.write_comparison([good, bad], tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<h2>good/out</h2>" in text
    assert "bad/out: torque" in text
    assert 'class="verdict failed"' in text


@pytest.mark.parametrize(
    ("folders", "name", "words"),
    [
        (["out"], "page.html", "2 to 8"),
        (["out"] * 9, "page.html", "2 to 8"),
        (["out", "nowhere"], "page.html", "not a result folder"),
        (["out", "out"], "out/motion.csv", "ends in .html"),
        (["out", "out"], "out/report.html", "part of a result"),
    ],
)
def test_a_bad_comparison_is_refused_and_writes_nothing(default_folder, tmp_path, folders, name, words):
    shutil.copytree(default_folder, tmp_path / "out")
    before = {path: path.stat().st_size for path in tmp_path.rglob("*")}
    with pytest.raises(exo3d.InputError, match=words):
        exo3d.write_comparison([tmp_path / folder for folder in folders], tmp_path / name)
    assert {path: path.stat().st_size for path in tmp_path.rglob("*")} == before
