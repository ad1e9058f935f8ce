import json

import numpy as np
import pytest

from exo3d import InputError
from exo3d.base.documents import json_text, merged, overridden, parse_assignment, read_json, read_toml


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no settings"),
        ("a = 1\nb = ", "not valid TOML"),
        ("height = 1,73", "decimals with a point"),
        ("format_version = 3", "Upgrade exo3d"),
        ("format_version = true", "whole number"),
        ("a = " + "[" * 30 + "]" * 30, "nests deeper"),
        ("a = " + "[" * 5000, "nests deeper"),
        ("a." * 5000 + "a = 1", "nests deeper"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_toml_is_explained(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=f"bad.toml.*{message}"):
        read_toml(tmp_path / "bad.toml")


@pytest.mark.parametrize("text", ["", '{"format_version": 1', "[1]", '{"status": "solved"}', "[" * 100_000], ids=len)
def test_damaged_json_is_explained(tmp_path, text):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(InputError, match="is damaged"):
        read_json(tmp_path / "bad.json")


def test_json_is_versioned_and_has_no_nan():
    text = json_text({"series": np.array([1.5, np.nan]), "limit": np.inf, "passed": np.True_})
    assert json.loads(text) == {"format_version": 2, "series": [1.5, None], "limit": None, "passed": True}


def test_merging_goes_into_tables_and_replaces_lists():
    assert merged({"a": {"x": 1, "y": 2}, "b": [1, 2]}, {"a": {"y": 3}, "b": [4]}) == {"a": {"x": 1, "y": 3}, "b": [4]}


def test_an_override_picks_list_entries_by_name_and_changes_only_a_copy():
    table = {"domains": [{"name": "up", "n": 1}, {"name": "down", "n": 2}]}
    changed = overridden(table, {"domains.down.n": 5, "chair.height": 0.5})
    assert changed == {"domains": [{"name": "up", "n": 1}, {"name": "down", "n": 5}], "chair": {"height": 0.5}}
    assert table["domains"][1]["n"] == 2


@pytest.mark.parametrize(("key", "message"), [("domains.upp.n", "Did you mean 'up'"), ("mass.kg", "not a table")])
def test_an_override_with_no_place_is_refused(key, message):
    with pytest.raises(InputError, match=message):
        overridden({"domains": [{"name": "up"}], "mass": 1}, {key: 0})


@pytest.mark.parametrize(
    ("text", "value"),
    [("0.5", 0.5), ("false", False), ("[1, 2]", [1, 2]), ("female", "female"), ("a=b", "a=b"), ("1,5", "1,5")],
)
def test_an_assignment_is_toml_or_else_text(text, value):
    assert parse_assignment(f"section.key = {text}") == ("section.key", value)


def test_a_no_break_space_is_named(tmp_path):
    (tmp_path / "pasted.toml").write_text("height = 1.7\nmass =\N{NO-BREAK SPACE}60\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2.*no-break space"):
        read_toml(tmp_path / "pasted.toml")
