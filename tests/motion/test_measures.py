from dataclasses import replace

import numpy as np
import pytest

from exo3d.model.contact import Sole
from exo3d.motion.furniture import Chair
from exo3d.motion.measures import measure
from exo3d.motion.support import Support


def test_at_rest_the_zmp_is_under_the_centre_of_mass(result):
    measures = result.verification.measures
    assert measures.zmp[[0, -1]] == pytest.approx(measures.centre_of_mass[[0, -1], :2], abs=1e-3)


def test_a_point_force_has_its_centre_of_pressure_at_that_point(result):
    offset, force = np.array([0.05, -0.02, 0]), np.array([30, -20, 400.0])
    loads = np.zeros_like(result.motion.loads)
    loads[:, :6] = np.r_[force, np.cross(offset, force)]
    measures = measure(result.robot, replace(result.motion, loads=loads))
    point = (measures.contact_positions[0, 0] + offset)[:2]
    assert measures.cop[0, 0] == pytest.approx(point, abs=1e-4)
    assert measures.zmp[0] == pytest.approx(point, abs=1e-4)
    assert np.isnan(measures.cop[:, 1]).all()


def test_the_chair_stands_behind_the_heels_and_extends_the_support():
    support = Support(Sole(0.2, 0.1), np.array([[0, 0.2, 0], [0, -0.2, 0]]), Chair(depth=0.4, width=0.5, gap=0.1))
    points = np.array([[0, 0], [-0.3, 0]])
    assert support.depth_inside(points, with_chair=False) == pytest.approx([0.1, -0.2])
    assert support.depth_inside(points, with_chair=True) == pytest.approx([0.1, 0.25])
    assert support.depth_on_seat(points) == pytest.approx([-0.2, 0.1])
