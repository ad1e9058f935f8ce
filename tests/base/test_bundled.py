from pathlib import Path

import pytest

from exo3d import InputError
from exo3d.base.bundled import bundled_names, data_folder, find_toml


def test_the_documented_problems_are_bundled():
    motions = {"chair-to-stand", "chair-to-crouch-to-stand"}
    assert motions | {f"published/{name}" for name in motions} <= set(bundled_names("problems"))


def test_a_folder_named_after_a_problem_does_not_hide_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("chair-to-stand").mkdir()
    assert find_toml("chair-to-stand", "problems", "problem") == data_folder("problems") / "chair-to-stand.toml"


def test_a_mistyped_name_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'chair-to-stand'"):
        find_toml("chair_to_stand", "problems", "problem")
