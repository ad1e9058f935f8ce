import csv
import json

import numpy as np
import pytest
from scipy.interpolate import BPoly

import exo3d


def errors_in(folder):
    """Each domain with its times and y, from the raw files alone."""
    table = json.loads((folder / "outputs.json").read_text())
    rows = list(csv.DictReader((folder / "motion.csv").read_text().splitlines()))
    for domain in table["domains"]:
        own = [row for row in rows if row["domain"] == domain["name"]]
        t = np.array([float(row["t"]) for row in own])
        d = np.array([[float(row[f"q_{name}"]) for name in table["coordinates"]] for row in own]) - domain["centre"]
        h0 = d @ np.transpose(domain["linear"]) + np.einsum("oij,ri,rj->ro", domain["quadratic"], d, d) / 2
        hd = BPoly(np.transpose(domain["bezier"])[:, None], [domain["start"], domain["start"] + domain["duration"]])
        yield domain, t, h0 - hd(t)


@pytest.mark.parametrize("name", ["chair-to-stand", "chair-to-crouch-to-stand", "published/chair-to-stand"])
def test_the_stored_profiles_follow_the_stored_motion_within_their_reported_error(solved, name):
    found = list(errors_in(solved(name)))
    assert [found[0][2].shape[1], found[-1][2].shape[1]] == [3, 6]
    for domain, _, errors in found:
        assert np.abs(errors).max() == pytest.approx(domain["quality"]["fit_error"], rel=0.5)
        assert np.abs(errors).max() < 1e-3 * np.linalg.norm(domain["linear"], 2)


@pytest.mark.parametrize("name", ["published/chair-to-stand", "published/chair-to-crouch-to-stand"])
def test_imposed_profiles_hold_at_the_nodes(solved, name):
    nodes = np.array(json.loads((solved(name) / "summary.json").read_text())["solver"]["node_times"])
    result = exo3d.open_result(solved(name))
    for domain, constraint in zip(result.problem.domains, result.virtual_constraints, strict=True):
        start, end = result.motion.domain_times[domain.name]
        own, profile = nodes[(nodes > start - 1e-8) & (nodes < end + 1e-8)], constraint.profile
        assert len(own) > profile.degree + 1 == (6 if domain.seated else 7)
        errors = [constraint.outputs.evaluate(*result.motion.at(t)[:2])[0] - profile.at(t - start)[0] for t in own]
        assert np.abs(errors).max() < 1e-4


def refusal_of(folder, change):
    table = json.loads((folder / "outputs.json").read_text())
    change(table)
    (folder / "outputs.json").write_text(json.dumps(table))
    with pytest.raises(exo3d.InputError, match=r"outputs\.json") as caught:
        exo3d.open_result(folder)
    return str(caught.value)


@pytest.mark.parametrize(
    "damage",
    [
        {"name": "flying"},
        {"degree": 3},
        {"degree": np.inf},
        {"start": 0.5},
        {"start": 10**400},
        {"duration": None},
        {"linear": 1},
        {"bezier": [[1, 2], [3]]},
        {"centre": [np.nan] * 18},
        {"quadratic": "none"},
        {"quadratic": np.triu(np.ones((3, 18, 18))).tolist()},
        {"quality": 3},
        {"quality": {}},
        {"quality": {"cosine": "low"}},
    ],
    ids=lambda damage: str(damage)[:24],
)
def test_a_damaged_domain_is_refused(default_folder, copy_of, damage):
    assert len(refusal_of(copy_of(default_folder), lambda table: table["domains"][0].update(damage))) < 400


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.pop("domains"),
        lambda table: table["domains"].pop(),
        lambda table: table["domains"].reverse(),
        lambda table: table["coordinates"].reverse(),
    ],
)
def test_the_outputs_of_another_motion_are_refused(default_folder, copy_of, change):
    assert "Solve again" in refusal_of(copy_of(default_folder), change)
