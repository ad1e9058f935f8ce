"""What only a real process shows: imports, signals, pipes and encodings."""

import os
import signal
import subprocess
import sys

import pytest

import exo3d

EXO3D = [sys.executable, "-m", "exo3d"]


def run(*arguments, **environment):
    return subprocess.run([*EXO3D, *arguments], env={**os.environ, **environment}, capture_output=True, text=True)


def imported_by(*arguments):
    finished = run(*arguments, PYTHONPROFILEIMPORTTIME="1")
    assert finished.returncode == 0
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in finished.stderr.splitlines()}


def test_help_loads_no_numerical_library():
    packages = imported_by("run", "--help")
    assert "typer" in packages
    assert not packages & {"numpy", "pinocchio", "casadi"}


def test_verify_uses_pinocchio_and_not_the_optimiser(default_folder):
    assert imported_by("verify", default_folder) & {"pinocchio", "casadi"} == {"pinocchio"}


def test_version_and_bare_help(cli):
    assert cli("--version") == (0, f"exo3d {exo3d.__version__}\n", "")
    assert cli() == cli("--help")
    assert "not a medical device" in " ".join(cli().out.split())


@pytest.mark.parametrize(("given", "expected"), [({}, "1"), ({"OMP_NUM_THREADS": "4"}, None)])
def test_one_thread_is_only_a_default(cli, monkeypatch, given, expected):
    monkeypatch.setattr(os, "environ", dict(given))
    cli("--version")
    assert os.environ.get("OPENBLAS_NUM_THREADS") == expected


def test_an_ascii_terminal_gets_escapes(default_folder, copy_of):
    problem = copy_of(default_folder) / "problem.toml"
    problem.write_text(problem.read_text().replace('"chair-to-stand"', '"Zoë"'), encoding="utf-8")
    finished = run("verify", problem.parent, PYTHONIOENCODING="ascii")
    assert finished.returncode == 0
    assert finished.stdout.startswith(r"Zo\xeb")


@pytest.mark.parametrize(("folder", "status"), [(".", 0), ("gone", 2)])
def test_a_closed_pipe_does_not_change_the_exit_status(default_folder, folder, status):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        assert subprocess.call([*EXO3D, "verify", default_folder / folder], stdout=pipe, stderr=pipe) == status


@pytest.mark.parametrize("step", ["Solving chair-to-stand", "Solving on", "iteration 3"])
def test_ctrl_c_during_a_solve_exits_130_quietly_and_keeps_the_older_motion(default_folder, copy_of, step):
    folder = copy_of(default_folder)
    logging_every_step = (
        "import sys; from exo3d.cli import main, terminal; terminal._SECONDS_BETWEEN_LOGGED_STEPS = 0; "
        "sys.exit(main.main())"
    )
    with subprocess.Popen(
        [sys.executable, "-c", logging_every_step, "solve", "--mass", "60", "-o", folder],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job starts with it ignored
    ) as process:
        assert any(step in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        messages = [line for line in process.stdout if not line.startswith("Solving on")]
    assert process.returncode == 130
    assert messages == ["Interrupted. No result was left half written.\n"]
    assert contents(folder) == contents(default_folder)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
