"""A real notebook, run by a Jupyter kernel and then opened in the browser."""

import subprocess
import sys

import nbformat
import pytest

CELLS = """
import exo3d, pathlib; from exo3d.robustness import record, sweep_results; result = exo3d.open_result({folder!r})
result
exo3d.run_simulation(result, {controller!r})
cases = [record.CaseRecord(name="<img src=x>", family="mine", outcome="fell", passed=False, failed=True)]
exo3d.SuiteResult(suite="s", controller="c", plant="mujoco", passed=False, families={{}}, cases=cases)
points = (sweep_results.Trial(60, 1.7, 0.5, "passed", "stood", 123.0, 150.0),)
exo3d.Sweep(pathlib.Path(), result.problem, points, (), None, None)
"""


@pytest.mark.long
def test_each_kind_shows_itself_and_two_players_do_not_clash(default_folder, default_result, slow, tmp_path, visit):
    lines = CELLS.format(folder=str(default_folder), controller=str(slow)).strip().splitlines()
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(line) for line in lines])
    nbformat.write(notebook, tmp_path / "rise.ipynb")
    convert = ["nbconvert", "--execute", "--to", "html", "--template", "basic", "--no-input", "rise.ipynb"]
    subprocess.run([sys.executable, "-m", *convert], cwd=tmp_path, check=True, capture_output=True)
    page_file = tmp_path / "rise.html"
    page_file.write_bytes(b"<meta charset=utf-8><body data-ready><p id=own>Mine</p>" + page_file.read_bytes())

    with visit(page_file) as page:
        result, run, suite, sweep = page.locator(".exo3d").all_inner_texts()
        assert f"{default_result.figures.peak_hand_force:.0f} N" in result
        assert "Yes, in simulation" in run
        assert "fell in 1 of 1" in suite
        assert "123" in sweep
        assert page.locator("img").count() == 0
        assert page.eval_on_selector("#own", "(own) => getComputedStyle(own).boxSizing") == "content-box"

        frames = page.main_frame.child_frames
        for frame in frames:
            frame.wait_for_selector("body[data-ready] .stage canvas")
        frames[1].fill(".scrub", "1")
        assert [frame.inner_text(".clock").startswith("0.00") for frame in frames] == [True, False]
