import pytest

from exo3d.planar.settings import load_planar
from exo3d.planar.studies.plan.study import plan
from exo3d.planar.study import Context


@pytest.fixture(scope="module")
def study():
    return plan(load_planar(), Context())


def test_published_figures(study):
    assert study.passed
    first, second = study.tables["sts1_com_hips"], study.tables["sts2_com_hips"]
    assert (first["com_x"][0], first["com_y"][0]) == pytest.approx((0.309, 0.6678), abs=1e-4)
    assert (second["com_x"][0], second["com_y"][0]) == pytest.approx((0, 0.590), abs=5e-4)
    assert (first["com_vx"][175], first["com_vy"][175]) == pytest.approx((-0.13, 0.13), abs=0.005)
    assert first["f_y"][210] - first["f_y"][350] == pytest.approx(165, abs=5)
    assert first["f_y"].min() >= 0
    assert second["f_y"].max() > 490
    shank = study.tables["sts1_joint_hips"]["ankle"]
    assert (shank.max() - shank.min()) * 57.3 < 0.01


# From an independent implementation of the same equations.
@pytest.mark.parametrize(
    ("name", "architecture", "start", "largest"),
    [
        ("sts1", "hips", [-155.2, -157.2, -9.9, 126.8], [155.2, 157.2, 25.3, 169.6]),
        ("sts2", "hips", [38.1, -42.0, 10.4, 603.7], [82.2, 128.5, 29.9, 603.7]),
        ("sts1", "knees_hips", [-3.9, -157.6, -163.5, -2.6, 130.4], [17.0, 171.3, 163.5, 2.7, 130.4]),
        ("sts2", "knees_hips", [153.3, -35.3, -7.1, 0.5, 45.5], [153.3, 86.7, 17.2, 0.6, 45.5]),
        ("sts1", "full", [219.1, 213.9, 7.2], [219.1, 213.9, 77.5]),
        ("sts2", "full", [4.6, 170.2, -36.8], [17.8, 170.2, 94.0]),
    ],
)
def test_loads(study, name, architecture, start, largest):
    result = study.summary["movements"][name]["com"][architecture]
    assert list(result["start_inputs"].values()) == pytest.approx(start, abs=0.5)
    assert list(result["largest_inputs"].values()) == pytest.approx(largest, abs=0.5)


@pytest.mark.parametrize(
    ("changes", "message"), [({"final_com": [0, 1.5]}, "out of reach"), ({"final_knee_deg": 5}, "knee bends backwards")]
)
def test_a_bad_movement_fails_and_the_other_is_planned(changes, message):
    study = plan(load_planar(None, {f"movements.sts1.{key}": value for key, value in changes.items()}), Context())
    assert any(message in failure for failure in study.failures)
    assert study.statement.startswith("6 of 12")
