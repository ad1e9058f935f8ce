import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BPoly

from exo3d.motion.bezier import Bezier


def curve_of(degree):
    return Bezier(np.random.default_rng(degree).normal(size=(degree + 1, 3)), 1.7)


@pytest.mark.parametrize("degree", [2, 5, 6, 24])
def test_values_rates_and_accelerations_are_scipys(degree):
    curve = curve_of(degree)
    truth = BPoly(curve.coefficients[:, None], [0, curve.duration])
    for t in np.linspace(0, curve.duration, 9):
        assert_allclose(curve.at(t), [truth(t, order) for order in range(3)], atol=1e-9)


@pytest.mark.parametrize("t", [1.71, np.inf])
def test_past_its_end_a_curve_rests(t):
    curve = curve_of(5)
    assert_allclose(curve.at(t), [curve.coefficients[-1], np.zeros(3), np.zeros(3)])


def test_anchoring_at_the_same_degree_moves_only_the_first_two_coefficients():
    curve, shift = curve_of(6), np.array([0.1, -0.2, 0.3])
    moved = curve.anchored(curve.coefficients[0] + shift, 6)
    assert_allclose(moved.coefficients - curve.coefficients, [shift] * 2 + [np.zeros(3)] * 5, atol=1e-12)


@pytest.mark.parametrize("degree", [0, 5, 14])
@pytest.mark.parametrize("rate", [None, np.array([1.0, 2.0, -3.0])])
def test_anchoring_sets_the_start_and_keeps_the_end(degree, rate):
    curve, start = curve_of(degree), np.array([0.1, -0.2, 0.3])
    moved = curve.anchored(start, 6, rate)
    assert_allclose(moved.at(0)[:2], [start, curve.at(0)[1] if rate is None else rate], atol=1e-10)
    assert_allclose(moved.at(curve.duration), curve.at(curve.duration), atol=1e-10)
