from dataclasses import replace

import pytest

from exo3d import open_result, save_run
from exo3d.motion.table import motion_csv
from exo3d.motion.verification import NOT_CHECKED


def test_verify_lists_every_check_and_what_was_not_checked(cli, default_folder):
    status, out, err = cli("verify", default_folder)
    assert (status, err) == (0, "")
    for text in (*(check.name for check in open_result(default_folder).verification.checks), *NOT_CHECKED):
        assert text in out


def test_a_published_motion_says_that_it_needs_fixed_feet(cli, published_folder):
    status, out, _ = cli("verify", published_folder)
    assert status == 0
    assert "cm outside the sole" in out
    assert "holds only with the feet fixed" in out


@pytest.mark.parametrize("command", ["verify", "view"])
def test_edited_rows_exit_1_whatever_the_summary_says(cli, default_folder, copy_of, command):
    folder, motion = copy_of(default_folder), open_result(default_folder).motion
    (folder / "motion.csv").write_text(motion_csv(replace(motion, u=0.9 * motion.u)))
    status, out, err = cli(command, folder)
    assert status == 1
    assert "equations of motion" in err
    assert "Verified" not in out


@pytest.mark.parametrize("command", ["verify", "view"])
@pytest.mark.parametrize("name", [".", "gone", "file", "x" * 300], ids=["empty", "gone", "file", "too long"])
def test_what_is_no_result_folder_exits_2(cli, tmp_path, command, name):
    (tmp_path / "file").touch()
    status, out, err = cli(command, name)
    assert (status, out) == (2, "")
    assert err.startswith("Error: ")


@pytest.mark.parametrize(("options", "pages_opened"), [([], 1), (["--no-open"], 0)])
def test_view_writes_the_report_and_opens_it(cli, default_folder, copy_of, monkeypatch, options, pages_opened):
    folder, opened = copy_of(default_folder), []
    monkeypatch.setattr("webbrowser.open", opened.append)  # which answers None, as if there were no browser
    status, _, err = cli("view", folder, *options)
    assert status == 0
    assert (folder / "report.html").exists()
    assert opened == [(folder / "report.html").as_uri()] * pages_opened
    assert err.count("No browser") == pages_opened


def test_text_from_a_file_is_neither_markup_nor_terminal_escapes(cli, default_folder, copy_of):
    problem = copy_of(default_folder) / "problem.toml"
    problem.write_text(problem.read_text().replace('"chair-to-stand"', r'"[/red] :smile: \u001b[2J\nnext"'))
    assert r"[/red] :smile: \x1b[2J\nnext" in cli("verify", problem.parent).out
    assert "\x1b" not in cli("solve", "--\x1b[2J").err


@pytest.mark.parametrize(
    "damage",
    [lambda text: "junk", lambda text: text[: text.index("[qp]")], lambda text: text.replace("144", "9"), None],
    ids=["not TOML", "cut short", "edited", "gone"],
)
def test_view_refuses_a_damaged_controller(cli, default_folder, copy_of, simulated, damage):
    folder = copy_of(default_folder)
    path = save_run(simulated(default_folder, "robust", "mujoco"), folder) / "controller.toml"
    path.write_text(damage(path.read_text())) if damage else path.unlink()
    status, _, err = cli("view", folder, "--no-open")
    assert status == 2
    assert "controller.toml" in err
