"""A suite of a thousand made-up cases, in which only weak hands cause failures."""

import shutil

import numpy as np
import pytest

import exo3d
from exo3d.motion.table import motion_csv
from exo3d.report.sections.suite_picture import causes
from exo3d.robustness.record import WORST_CASES, CaseRecord, Criterion, SuiteResult, rates_by_family

MARKUP = "<img src=x onerror=alert(1)>"


def made_up(fails, seed=0, count=1000):
    cases, random = [], np.random.default_rng(seed)
    for number in range(count):
        keys = dict(
            zip(("hand_strength", "hand_delay", "motor_lag", "noise"), random.random(4).round(3).tolist(), strict=True)
        )
        failed = bool(fails(keys, random))
        value = 10 + 5 * (1 - keys["hand_strength"]) if failed else 9.5 if number == 7 else 1.0
        part = {
            "name": "foot slip",
            "passed": not failed,
            "value": value,
            "sense": "at most",
            "limit": 10,
            "unit": "mm",
            "time": 1,
        }
        cases.append(
            CaseRecord(
                name=f"{MARKUP} {number}",
                family="random",
                outcome="fell" if failed and keys["hand_strength"] < 0.01 else "seated" if failed else "stood",
                passed=not failed,
                failed=failed,
                criteria={"friction": Criterion(**part, parts=[part])},
                perturbation=keys,
                folder="ab",
            )
        )
    families = rates_by_family(cases)
    return SuiteResult(suite=MARKUP, controller="robust", plant="mujoco", passed=False, families=families, cases=cases)


def weak(keys, _):
    return keys["hand_strength"] < 0.02


def test_the_perturbation_that_causes_failures_is_named_alone():
    (picture,) = causes(made_up(weak)).shares
    assert "hand strength" in picture.title
    assert ["stood" in bar and len(bar) == 1 for bar in picture.bars.values()] == [False, True, True, True, True]


def test_failures_by_chance_are_seldom_blamed_on_anything():
    suites = (made_up(lambda _, random: random.random() < 0.1, seed, 100) for seed in range(40))
    assert sum(bool(causes(suite).shares) for suite in suites) <= 5


def test_a_thousand_cases_are_a_picture_with_the_worst_to_replay(
    default_folder, simulated, tmp_path, visit, serious_findings, below_the_first_screen
):
    folder, suite = shutil.copytree(default_folder, tmp_path / "out"), made_up(weak)
    motion = simulated(default_folder, "robust", "mujoco").motion
    (folder / "suite.json").write_text(suite.json_text())
    (folder / "suite-cases/ab").mkdir(parents=True)
    (folder / "suite-cases/ab/run.csv").write_text(motion_csv(motion.picked(np.arange(0, len(motion.t), 16))))
    report, total = exo3d.write_report(folder), suite.total
    assert report.stat().st_size < 10e6
    with visit(report) as page:
        assert f"fell in {total.fell} of 1000" in page.inner_text(".verdict.failed .lead")
        assert below_the_first_screen(page) == []
        stood, seated = (page.locator(f".bar i.{name}").first.bounding_box()["width"] for name in ("stood", "seated"))
        assert stood / (stood + seated) == pytest.approx(total.stood / (total.stood + total.seated), abs=0.005)

        assert page.locator(".matrix th").all_text_contents() == ["Case", "Result", "Foot slip (mm)"]
        cells = page.locator(".matrix td:nth-child(3)").all_inner_texts()[1:]
        failures = len(suite.failures)
        assert [cell[0] for cell in cells] == [*"✗" * failures, "!", *"1" * (WORST_CASES - failures - 1)]
        page.locator(".matrix td:nth-child(2) button").first.click()
        assert ": fell, FAILED" in page.locator(".replay option:checked").inner_text()
        page.fill(".scrub", "1")
        assert page.locator("img").count() == 0
        assert serious_findings(page) == []
