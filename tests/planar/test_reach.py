import numpy as np
import pytest

from exo3d.base.errors import InputError
from exo3d.planar.analysis.uncertain_loop import Draw, UncertainLoop, j_p
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.reach.study import reach
from exo3d.planar.study import Context

SMALL = {"reach.samples": 5, "reach.fresh_samples": 20, "reach.times": 8, "reach.falsification_rounds": 0}


@pytest.fixture(scope="module")
def published():
    return reach(load_planar(), Context())


def bounds(study, name):
    return np.array([study.tables["bounds"][f"{name}_{side}"] for side in ("lower", "upper")])


def test_fresh_samples_stay_inside_and_the_baseline_scores_six(published):
    assert published.passed
    assert published.summary["fresh"] == {"samples": 500, "outside": 0, "excess": 0}
    assert len(published.tables["bounds"]["t"]) == 351
    assert published.summary["j_p"] == 6


def test_joints_keep_to_their_published_ranges(published):
    np.testing.assert_allclose(np.degrees(bounds(published, "ankle")[:, -1]), 90, atol=0.6)
    assert bounds(published, "knee").max() < 0 < bounds(published, "hip").min()


# tau_s was published as 40 N m, which does not reproduce. 25 is from an independent implementation.
@pytest.mark.parametrize(
    ("name", "expected", "tolerance"), [("com_y", 0.05, 0.005), ("f_x", 10, 1.5), ("f_y", 13, 2), ("tau_s", 25, 3)]
)
def test_largest_deviations(published, name, expected, tolerance):
    assert published.summary["largest_deviation"][name] == pytest.approx(expected, abs=tolerance)


def test_vertical_speed_after_half_a_second(published):
    table = published.tables["bounds"]
    deviation = np.abs(bounds(published, "com_vy") - table["com_vy_planned"])[:, table["t"] > 0.5]
    assert deviation.max() == pytest.approx(0.02, abs=0.003)


def test_bounds_that_would_pull_on_the_crutches_are_flagged(published):
    assert bounds(published, "f_y").min() < 0
    assert any("f_y" in warning for warning in published.warnings)


def test_corners_of_the_box_leave_the_bounds_by_under_two_percent(published):
    settings = published.settings
    loop = UncertainLoop(settings, settings.reach)
    flow = loop.flow(settings.weights["baseline"], 351)
    columns = np.column_stack(list(published.tables["bounds"].values())[1:])
    low, high = columns[:, ::3], columns[:, 2::3]
    for upper in np.random.default_rng(0).random((300, 12)) < 0.5:
        values = flow.values(np.where(upper, loop.box.high, loop.box.low))
        assert np.all(np.maximum(low - values, values - high) <= 0.02 * (high - low) + 1e-9)


@pytest.mark.parametrize(("box", "least", "most"), [("centred", 0.9, 1.1), ("thesis", 0, 2), ("paper", 0, 2)])
def test_j_p_of_the_published_winner(box, least, most):
    settings = load_planar(None, {"reach.box": box})
    loop = UncertainLoop(settings, settings.reach)
    samples = loop.samples(Draw.BOUNDS, 100)
    star, baseline = (loop.terms(settings.weights[name], samples) for name in ("star", "baseline"))
    state, output, inputs = (star / baseline)[:3]
    assert 0.025 < state < 0.04
    assert 0.55 < output < 0.61
    assert 0.12 < inputs < 0.15
    assert least < j_p(star, baseline) < most


def test_a_movement_out_of_reach_fails_with_its_cause():
    study = reach(load_planar(None, {**SMALL, "movements.sts1.final_com": [0, 1.5]}), Context())
    assert "reach" in study.failures[0]


def test_a_box_without_width_has_bounds_but_no_j_p():
    study = reach(load_planar(None, {**SMALL, "boxes.point": {}, "reach.box": "point"}), Context())
    assert study.passed
    assert study.summary["j_p"] is None
    np.testing.assert_array_equal(*bounds(study, "knee"))


def test_oversized_settings_are_refused():
    with pytest.raises(InputError, match="10000"):
        load_planar(None, {"reach.samples": 10**7})
