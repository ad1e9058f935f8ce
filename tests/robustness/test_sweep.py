import csv
import json
import shutil
from dataclasses import replace

import pytest

import exo3d
from exo3d.cli.main import main
from exo3d.parallel import dispatch
from exo3d.robustness import sweep_jobs
from exo3d.robustness.sweep_points import Point, anchors_of, choose_points
from exo3d.robustness.sweep_results import HandsFree, Sweep, Trial

SMALL = ["--mass", "73", "--chairs", "0.55,0.6", "--no-hands-free", "--workers", "1"]


def test_a_sweep_matches_a_plain_solve_resumes_and_never_reuses_other_settings(tmp_path, default_folder, monkeypatch):
    command = ["sweep", "-o", str(tmp_path), *SMALL]
    assert main(command) == 0
    table = (tmp_path / "sweep.csv").read_text()
    low, usual = csv.DictReader(table.splitlines())
    plain = exo3d.open_result(default_folder).figures
    assert [(row["start"], row["outcome"]) for row in (low, usual)] == [("warm", "stood"), ("cold", "stood")]
    assert float(usual["peak_hand_force"]) == pytest.approx(plain.peak_hand_force, rel=1e-3)
    assert float(usual["peak_torque"]) == pytest.approx(plain.peak_torque, rel=1e-3)
    stored = json.loads((tmp_path / "sweep.json").read_text())
    knees = [one["motors"]["left_sagittal_knee"]["rms_torque"] for one in (stored, *stored["points"])]
    assert knees[0] == max(knees[1:]) > min(knees[1:])
    assert "2 of 2 points" in (tmp_path / "report.html").read_text(encoding="utf-8")

    sent = []

    def crash_all(work, shared, jobs, cluster, receive):
        sent.extend(job.point.chair for job in jobs)
        for index in range(len(jobs)):
            receive(index, dispatch.Crash("on purpose"))

    with monkeypatch.context() as patch:
        patch.setattr(dispatch, "dispatch", crash_all)
        assert (main(command), sent) == (0, [])
        copy = shutil.copytree(tmp_path, tmp_path / "copy")
        assert (main(["sweep", "-o", str(copy), *SMALL, "--set", "chair.friction=0.6"]), sent) == (1, [0.6, 0.55])
        assert [point["status"] for point in json.loads((copy / "sweep.json").read_text())["points"]] == ["crashed"] * 2
    assert (tmp_path / "sweep.csv").read_text() == table


@pytest.mark.long
def test_a_sweep_holds_its_support_and_names_it(tmp_path, capsys):
    command = ["sweep", "-o", str(tmp_path), "--mass", "73", "--chair", "dining", "--no-hands-free", "--workers", "1"]
    assert main([*command, "--support", "armrests"]) == 2
    assert "has no armrests" in capsys.readouterr().err

    assert main([*command, "--support", "crutches"]) == 0
    (point,) = json.loads((tmp_path / "sweep.json").read_text())["points"]
    assert (point["chair"], point["outcome"]) == (0.46, "stood")
    assert point["peak_hand_force"] > 230  # a free force needs under 200 N
    for text in (capsys.readouterr().out, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert all(words in text for words in ("a dining chair", "leaning on crutches", "crutches clear the chair"))


def test_a_warm_start_that_fails_is_retried_cold(monkeypatch):
    starts = []

    def solve(problem, warm_start, explain=True):
        starts.append(warm_start)
        raise exo3d.SolveError("infeasible", "No motion.", None)

    monkeypatch.setattr(sweep_jobs, "solve", solve)
    trial, _ = sweep_jobs._try(exo3d.load_problem(), Point(70, 1.7, 0.5), "neighbour")
    assert (starts, trial.status, trial.peak_torque) == (["neighbour", None], "no motion", None)


@pytest.mark.parametrize(
    ("low", "high", "expected"), [(0.613, 1, 0.62), (0.83, 1, 0.84), (0.5, 0.66, 0.5), (0, 1, 0.4), (2, 2, None)]
)
def test_the_search_finds_the_lowest_step_that_passes(low, high, expected):
    tried = []
    sweep_jobs.search_chairs(lambda chair: tried.append(chair) or low <= chair <= high, 0.02)
    assert min((chair for chair in tried if low <= chair <= high), default=None) == expected
    assert len(tried) < 12


def test_a_hands_free_chair_must_also_pass_in_closed_loop(monkeypatch):
    def fake(problem, point, start):
        assert problem.limits.max_hand_force == 0
        return Trial(*point, "passed" if point.chair >= 0.7 else "failed"), "a motion"

    monkeypatch.setattr(sweep_jobs, "_try", fake)
    trials = sweep_jobs._search(exo3d.load_problem(), sweep_jobs.SearchJob(70, 1.7, 0.05))
    assert {0.65, 0.7} <= {trial.chair for trial in trials}


def test_a_sample_is_seeded_and_stays_between_the_ends():
    problem, axes = exo3d.load_problem(), ([50, 90], [1.7], [0.7, 0.5])
    points = choose_points(problem, axes, 20, seed=1)
    assert points == choose_points(problem, axes, 20, seed=1) != choose_points(problem, axes, 20, seed=2)
    assert len(points) == 20 and len(anchors_of(points, sampled=True)) == 4
    assert all(50 <= mass <= 90 and height == 1.7 and 0.5 <= chair <= 0.7 for mass, height, chair in points)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--sample", "1000000000"], "limit of 5000"),
        (["--sample", "0"], "whole number"),
        (["--masses", ",".join(["70"] * 2000)], "limit of 5000"),
        (["--masses", "70kg"], "no units"),
        (["--masses", "nan"], "wearer.mass"),
        (["--chairs", "50"], "Did you mean 0.5?"),
        (["--chairs", "0.5", "--chair", "0.6"], "Keep one"),
        (["--resolution", "0"], "resolution"),
        (["--set", "costs.nonsense=1"], "nonsense"),
        (["--scheduler", "nonsense"], "tcp://HOST:PORT"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, capsys, options, message):
    assert main(["sweep", "-o", str(tmp_path / "out"), *options]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_sweep_replaces_no_file_that_it_did_not_write(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert main(["sweep", "-o", str(tmp_path)]) == 2
    assert (tmp_path / "report.html").read_text() == "mine"


@pytest.mark.parametrize("seed", [None, 1])
def test_text_stays_text_and_a_failure_shows(tmp_path, seed):
    good = Trial(70, 1.7, 0.6, "passed", "stood", 100, 120)
    bad = replace(good, chair=0.5, status="failed", reason="=<script>")
    problem = exo3d.load_problem(settings={"name": "<script>"})
    sweep = Sweep(tmp_path, problem, (bad, good), (HandsFree(70, 1.7, None),), 0.02, seed)
    page = exo3d.write_sweep_report(sweep).read_text(encoding="utf-8")
    assert "<script>" not in page and "verdict failed" in page and "none found" in page
    assert page.count('class="shaded"') == 2  # the good point alone, in each map
    assert next(csv.DictReader(sweep.as_csv().splitlines()))["reason"] == "'=<script>"
