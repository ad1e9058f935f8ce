import json
from dataclasses import replace

import numpy as np
import pytest

import exo3d
from exo3d.base.settings import Settings
from exo3d.planar.study import Study

COLUMNS = {"score": np.array([-1.5, np.nan]), "kept": np.array([True, False]), "name": ["=1+1", "a,b"]}
STUDY = Study("tune", Settings(), "Done.", {"best": np.float64("inf"), "q": np.arange(2)}, {"pool": COLUMNS})


def test_files_are_versioned_and_hold_no_nan_or_formula(tmp_path):
    exo3d.save_study(STUDY, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["format_version"], summary["passed"], summary["best"], summary["q"]) == (2, True, None, [0, 1])
    assert (tmp_path / "pool.csv").read_text() == 'score,kept,name\n-1.5,true,\'=1+1\n,false,"a,b"\n'
    assert (tmp_path / "settings.toml").read_text() == "format_version = 2\n"


def test_a_study_replaces_the_one_before_and_nothing_else(tmp_path):
    exo3d.save_study(STUDY, tmp_path)
    for name in ("report.html", "mine.csv"):
        (tmp_path / name).write_text("old")
    exo3d.save_study(replace(STUDY, tables={}), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"summary.json", "settings.toml", "mine.csv"}


@pytest.mark.parametrize("name", ["summary.json", "settings.toml", "report.html"])
def test_a_folder_with_other_work_is_refused(tmp_path, name):
    (tmp_path / name).write_text('{"format_version": 1}')
    with pytest.raises(exo3d.InputError, match="another folder"):
        exo3d.save_study(STUDY, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [name]
