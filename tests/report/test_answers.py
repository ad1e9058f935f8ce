"""The first screen's answers, and that nothing further down contradicts its colour."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import exo3d
from exo3d.report.evidence import Evidence
from exo3d.report.parts.plot import TimePlot
from exo3d.report.sections import chapters
from exo3d.report.summary.answers import answers
from exo3d.report.summary.verdict import verdict
from exo3d.robustness.record import CaseRecord, Criterion, SuiteResult
from exo3d.simulate.letting_go import Attempt, LettingGo


@pytest.fixture(scope="module")
def run(default_folder, simulated):
    return simulated(default_folder, "robust", "mujoco")


def in_red(evidence):
    plots = [plot for chapter in chapters(evidence) for section in chapter.sections for plot in section.plots]
    return [
        plot.title
        for plot in plots
        if isinstance(plot, TimePlot)
        for line in plot.lines
        if ((line.values < plot.hard_limits[0] - 1e-6) | (line.values > plot.hard_limits[1] + 1e-6)).any()
    ]


@pytest.mark.parametrize("scene", [None, {"chair": "wheelchair", "support": "armrests"}])
def test_no_plot_enters_a_red_band_under_a_green_banner(solved, simulated, scene):
    run = simulated(solved("chair-to-stand", scene), "robust", "mujoco")
    assert verdict(Evidence(run.result, [run])).status == "passed"
    assert in_red(Evidence(run.result, [run])) == []
    slipping = replace(run, series=run.series | {"seat_slip": run.series["seat_slip"] + 0.03})
    assert in_red(Evidence(run.result, [slipping])) == ["Seat slip"]


def test_the_arms_answer_has_the_plans_force(run):
    force = np.linalg.norm(run.result.motion.hand_force, axis=1).max()
    arms = answers(Evidence(run.result, [run]))[0]
    assert arms.answer == f"Up to {force / 2:.0f} N each, like lifting {force / 2 / 9.81:.0f} kg."
    strained = replace(run, summary=run.summary.model_copy(update={"peak_hand_force": 321.0}))
    assert "had to give 321 N" in answers(Evidence(run.result, [strained]))[0].detail


@pytest.mark.parametrize(
    ("outcome", "speed", "words", "status"),
    [
        ("seated", 0.2, "They sit back down.", None),
        ("seated", 0.5, "too hard", "warning"),
        ("fell", None, "fall", "failed"),
    ],
)
def test_letting_go_is_answered_by_the_worst_run(run, outcome, speed, words, status):
    def tried(outcome, speed):
        attempts = [Attempt(at=0.2, outcome=outcome, landing_speed=speed)]
        found = LettingGo(attempts=attempts, falls=[(0.2, 0.2)] * (outcome == "fell"))
        return replace(run, summary=run.summary.model_copy(update={"letting_go": found}))

    evidence = Evidence(run.result, [tried("seated", 0.1), tried(outcome, speed)])
    assert words in answers(evidence)[1].answer
    assert answers(evidence)[1].status == status

    criteria = {"tracking": Criterion.worst_of(run.summary.criteria["tracking"])}
    case = CaseRecord(outcome="fell", passed=False, failed=True, perturbation={"hand_gap": 60}, criteria=criteria)
    suite = SuiteResult(suite="s", controller="c", plant="mujoco", passed=False, families={}, cases=[case])
    assert answers(replace(evidence, suites=[suite]))[1].answer == "They can fall."


def test_the_closest_limit_follows_the_evidence(run):
    assert f"{run.result.figures.joint_margin_deg:.0f}" in answers(Evidence(run.result, [run]))[2].answer
    slip, *rest = run.summary.criteria["friction"]
    criteria = run.summary.criteria | {"friction": (replace(slip, value=0.97 * slip.limit), *rest)}
    nearly = replace(run, summary=run.summary.model_copy(update={"criteria": criteria}))
    assert "'foot slip' reaches 97%" in answers(Evidence(run.result, [nearly]))[2].answer


def test_the_default_page_is_under_4_mb(default_folder, run, tmp_path):
    exo3d.save_run(run, folder := shutil.copytree(default_folder, tmp_path / "out"))
    assert exo3d.write_report(folder).stat().st_size < 4e6
