import json

import pytest


def test_simulate_stores_a_run_that_a_new_solve_clears(cli, solve_with, default_folder, default_result, copy_of):
    folder = copy_of(default_folder)
    solve_with(lambda *_, **__: pytest.fail("simulate must not solve"))
    status, out, _ = cli("simulate", folder, "--no-letting-go")
    stored = folder / "simulations/robust-mujoco"
    assert (status, "Passed" in out) == (0, True)
    assert sorted(path.name for path in stored.iterdir()) == ["controller.toml", "run.csv", "summary.json"]
    assert json.loads((stored / "summary.json").read_text())["outcome"] == "stood"
    assert "stopping" in (folder / "report.html").read_text()
    solve_with(lambda *_, **__: default_result)
    assert cli("solve", "-o", folder).status == 0
    assert not (folder / "simulations").exists()


def test_a_run_that_falls_is_stored_and_exits_1(cli, published_folder, copy_of):
    folder = copy_of(published_folder)
    status, out, err = cli("simulate", folder, "--plant", "mujoco")
    summary = json.loads((folder / "simulations/published-mujoco/summary.json").read_text())
    assert (status, summary["outcome"], summary["passed"]) == (1, "fell", False)
    assert "Do not rely on it" in err
    assert "Passed" not in out
    assert cli("view", folder, "--no-open").status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--plant gazebo", "--plant"),
        ("--controller robsut", "Did you mean 'robust'?"),
        ("--controller gone.toml", "gone.toml does not exist"),
        ("--controller negative.toml", "gains.stiffness"),
    ],
)
def test_bad_input_exits_2_and_stores_nothing(cli, tmp_path, default_folder, copy_of, arguments, message):
    (tmp_path / "negative.toml").write_text("format_version = 1\n[gains]\nstiffness = -1")
    folder = copy_of(default_folder)
    status, _, err = cli("simulate", folder, *arguments.split())
    assert (status, message in err) == (2, True)
    assert not (folder / "simulations").exists()
