import json
import os
import signal
from pathlib import Path

import pytest

import exo3d
from exo3d.base.bundled import data_folder


def test_run_gives_a_verified_motion_and_its_report_and_opens_no_browser(cli, monkeypatch, default_folder):
    monkeypatch.setattr("webbrowser.open", pytest.fail)
    status, out, err = cli("run", "--mass", 70, "--warm-start", default_folder, "-o", "my [out]")
    summary = json.loads(Path("my [out]/summary.json").read_text())
    assert (status, summary["status"]) == (0, "solved")
    assert Path("my [out]/report.html").stat().st_size > 100_000
    for expected in ("70 kg", "Verified", f"{summary['peak_hand_force']:.0f} N", "Not checked", "my [out]/report.html"):
        assert expected in out
    assert "Solving" in err
    assert json.loads(Path("my [out]/simulations/robust-mujoco/summary.json").read_text())["passed"]


def test_every_option_reaches_the_optimiser(cli, solve_with, default_folder):
    calls = []
    solve_with(lambda problem, warm_start, **_: calls.append(problem) or warm_start)
    device = data_folder("urdf") / "atalante.toml"
    outcome = cli(
        *("solve", "published/chair-to-stand", "-o", "out", "--warm-start", default_folder, "--device", device),
        *("--mass", 0, "--height", 1.6, "--chair", 0.75, "--max-hand-force", 0),
        *("--set", "wearer.sex=female", "--set", "limits.torque.knee=100"),
    )
    (problem,) = calls
    assert outcome.status == 0
    assert (problem.wearer.mass, problem.wearer.height, problem.wearer.sex) == (0, 1.6, "female")
    assert (problem.chair.height, problem.robot.device) == (0.75, str(device))
    assert (problem.limits.max_hand_force, problem.limits.torque["knee"], problem.limits.feet) == (0, 100, "fixed")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--height 173", "--height: wearer.height is 173"),
        ("--mass heavy", "--mass"),
        ("--mass nan", "--mass"),
        ("--chair 60", "--chair: chair.height is 60"),
        ("--max-hand-force -1", "--max-hand-force"),
        ("--device gone.toml", "--device: gone.toml does not exist"),
        ("--warm-start gone", "--warm-start: gone is not a result folder"),
        ("--set chair", "--set: 'chair' is not a setting"),
        ("--set chair.hight=0.5", "--set: chair has no setting 'hight'. Did you mean 'height'?"),
        ("--mass 60 --set wearer.mass=70", "Keep one"),
        ("chair-to-stnad", "Did you mean 'chair-to-stand'?"),
        ("gone.toml", "gone.toml does not exist"),
        ("--weight 70", "--weight"),
        ("-o source/notes.txt", "-o: Cannot write in"),
        ("-o .", "-o: . is not a result folder"),
    ],
)
def test_bad_input_exits_2_before_solving_and_names_the_cause(cli, solve_with, arguments, message):
    solve_with(lambda *_, **__: pytest.fail("the solve started"))
    Path("source").mkdir()
    Path("source/notes.txt").touch()
    status, out, err = cli("solve", "-o", "out", *arguments.split())
    assert (status, out) == (2, "")
    assert message in err
    assert not Path("out").exists()


def test_a_failed_solve_exits_1_lists_its_violations_and_is_refused_later(cli):
    status, out, err = cli("run", "--set", "solver.max_iterations=1", "-o", "out")
    worst = json.loads(Path("out/failed/summary.json").read_text())["violations"][0]
    assert (status, out) == (1, "")
    assert worst["name"] in err
    assert f"in {worst['domain']} at {worst['time']:.2f} s" in err
    assert "older motion" not in err
    assert [path.name for path in Path("out").iterdir()] == ["failed"]
    assert [cli(command, "out").status for command in ("verify", "view")] == [1, 1]
    assert cli("solve", "--warm-start", "out", "-o", "next").status == 1


@pytest.mark.filterwarnings("ignore")
def test_a_failed_solve_leaves_the_older_motion_and_every_command_says_so(cli, solve_with, default_folder, copy_of):
    def fail(*_, **__):
        raise exo3d.SolveError("infeasible", "No motion exists.", exo3d.open_result(default_folder).setup)

    solve_with(fail)
    folder = copy_of(default_folder)
    failed = cli("solve", "-o", folder)
    assert failed.status == 1
    assert "older motion" in failed.err
    for command in (["verify"], ["view", "--no-open"]):
        status, _, err = cli(*command, folder)
        assert (status, err.count("Warning: The latest solve")) == (0, 1)
        assert ".py" not in err


def test_ctrl_c_exits_130_even_if_a_library_turns_it_into_another_error(cli, solve_with):
    def disguise(*_, **__):
        try:
            os.kill(os.getpid(), signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    solve_with(disguise)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    try:
        assert cli("solve", "-o", "out").status == 130
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not Path("out").exists()
