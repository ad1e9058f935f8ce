import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from exo3d.control.torque.active_set import ExactNearestPoint
from exo3d.control.torque.qp import NearestPoint

# x >= 1, y >= 2 and x <= 5, so the nearest point is (1, 2).
ROWS, UPPER = np.array([[-1.0, 0], [0, -1], [1, 0]]), np.array([-1.0, -2, 5])


@pytest.mark.parametrize("qp", [NearestPoint(8, 4, 4000, False), ExactNearestPoint(400)])
def test_a_series_of_problems_agrees_with_slsqp(qp):
    random = np.random.default_rng(0)
    for _ in range(10):
        rows = random.normal(size=(8, 4)) * (random.random((8, 4)) > 0.2)
        upper = rows @ random.normal(size=4) + random.random(8)
        limits = {"type": "ineq", "fun": lambda w, rows=rows, upper=upper: upper - rows @ w}
        truth = minimize(lambda w: w @ w, np.zeros(4), constraints=limits, method="SLSQP", tol=1e-10).x
        assert_allclose(qp.solve(rows, upper), truth, atol=3e-3)


@pytest.mark.parametrize(
    ("rows", "upper"),
    [(ROWS, [-1, -2, bound]) for bound in (0, np.nan, -np.inf, -1e40)]
    + [(np.where(ROWS > 0, value, ROWS), UPPER) for value in (np.nan, np.inf)]
    + [(ROWS * [0, 1], UPPER)],
)
@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("exact", [False, True])
def test_a_problem_with_no_answer_gives_none_and_does_not_spoil_the_next(rows, upper, exact):
    qp = ExactNearestPoint(400) if exact else NearestPoint(3, 2, 400, True)
    assert_allclose(qp.solve(ROWS, UPPER), [1, 2], atol=1e-3)
    assert qp.solve(rows, np.array(upper, dtype=float)) is None
    assert_allclose(qp.solve(ROWS, 2 * UPPER), [2, 4], atol=1e-3)


@pytest.mark.parametrize(("rows", "upper"), [(ROWS.T, UPPER), (ROWS[:2], UPPER), (ROWS, UPPER[:2])])
def test_a_wrong_shape_raises_rather_than_answering_the_last_problem(rows, upper):
    qp = NearestPoint(3, 2, 400, True)
    qp.solve(ROWS, UPPER)
    with pytest.raises(ValueError, match="The QP is"):
        qp.solve(rows, upper)


@pytest.mark.parametrize("retry", [False, True])
def test_an_unconverged_answer_is_not_used(retry):
    qp = NearestPoint(3, 2, 1, retry)
    assert (qp.solve(ROWS, UPPER), qp.retries) == (None, int(retry))


def test_a_retry_finishes_within_the_limits_and_leaves_the_cost_as_it_was():
    rescued = 0
    for iterations in range(5, 60, 5):
        qp = NearestPoint(3, 2, iterations, True)
        if (found := qp.solve(ROWS, UPPER)) is not None and qp.retries:
            rescued += 1
            assert (ROWS @ found <= UPPER + 1e-3).all()
            assert_allclose([qp.solve(ROWS, np.ones(3)) for _ in range(20)][-1], 0, atol=1e-3)
    assert rescued


def test_the_active_set_finds_a_point_that_is_far_off():
    assert_allclose(ExactNearestPoint(400).solve(ROWS, 1e5 * UPPER), [1e5, 2e5], rtol=1e-6)
