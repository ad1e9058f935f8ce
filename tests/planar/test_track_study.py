import numpy as np
import pytest

from exo3d.planar.control.feedback_linearisation import run_linearised
from exo3d.planar.model.reference import Reference
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.track.study import track
from exo3d.planar.study import Context


@pytest.mark.long
def test_published_figures():
    study = track(load_planar(), Context())
    assert study.passed
    assert study.summary["linearisation_gains"] == pytest.approx((10, 10.954), abs=1e-3)
    first, second = study.summary["movements"].values()
    for movement in (first, second):
        assert movement["lqr"]["final_offset"] <= 0.005
        assert movement["lqr"]["final_speed"] <= 0.01
        assert not any(result["knee_overextended"] or result["diverged"] for result in movement.values())
    for variant in ("linearisation", "linearisation_published"):
        assert first["lqr"]["input_deviation"]["f_y"] < first[variant]["input_deviation"]["f_y"]
        assert first[variant]["angle_error"] < second[variant]["angle_error"]


def test_linearisation_gives_the_linear_error_dynamics():
    reference = Reference(load_planar(), architecture="full")
    reference.start = reference.start + np.array([0.1, 0, 0, 0, 0, 0])
    runs = run_linearised(reference, reference.parameters[None], 0.01)
    fast, slow = np.sort(np.roots([1, np.sqrt(120), 10]))
    decay = 0.1 * (fast * np.exp(slow * runs.times) - slow * np.exp(fast * runs.times)) / (fast - slow)
    error = runs.states[0] - reference.at(runs.times).states
    assert error[:, :3] == pytest.approx(np.outer(decay, [1, 0, 0]), abs=1e-6)


def test_misses_and_impossible_movements_fail():
    changes = {"track.samples": 5, "track.final_offset": 1e-5, "movements.sts2.final_com": [0, 1.5]}
    missed, impossible = track(load_planar(None, changes), Context()).failures
    assert "end beyond" in missed
    assert "out of reach" in impossible


def test_loads_beyond_their_limits_fail():
    changes = {"track.samples": 5, "track.movements": ["sts1"], "allocation.limits.tau_h": [-150, 150]}
    study = track(load_planar(None, changes | {"track.box": "thesis"}), Context())
    assert any("tau_h leaves allocation.limits" in failure for failure in study.failures)
