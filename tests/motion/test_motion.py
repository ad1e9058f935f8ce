import numpy as np
import pytest

from exo3d import Motion
from exo3d.motion.table import motion_csv, read_motion


@pytest.fixture
def falling():
    """Every coordinate is t squared, and every torque and load is t."""
    t = np.array([0, 0.5, 1.5, 2])
    column = t[:, None] * np.ones(7)
    domains = ("up, slowly", "up, slowly", "down", "down")
    loads = t[:, None] * np.ones(18)
    return Motion(("hip, left",), t, domains, column**2, 2 * column, np.full((4, 7), 2.0), column[:, :1], loads)


@pytest.mark.parametrize(("asked", "t"), [(0.2, 0.2), (0.5, 0.5), (1.3, 1.3), (2, 2), (-1, 0), (9, 2)])
def test_constant_acceleration_is_exact_between_rows_and_held_outside(falling, asked, t):
    assert [values[0] for values in falling.at(asked)] == pytest.approx([t**2, 2 * t, 2, t, t])


def test_a_boundary_row_starts_the_later_domain(falling):
    assert falling.domain_times == {"up, slowly": (0, 1.5), "down": (1.5, 2)}


def test_csv_keeps_names_with_commas_and_extra_columns(falling, tmp_path):
    (tmp_path / "run.csv").write_text(motion_csv(falling, {"slip": falling.t / 3}))
    motion, extra = read_motion(tmp_path / "run.csv", falling.joint_names)
    assert motion.domain == falling.domain
    for field in ("t", "q", "v", "a", "u", "loads"):
        assert np.array_equal(getattr(motion, field), getattr(falling, field))
    assert extra["slip"] == pytest.approx(falling.t / 3, rel=1e-9)
