import casadi
import numpy as np
import pytest

from exo3d.planar.analysis.flow import Flow, System
from exo3d.planar.analysis.reachability import (
    Interval,
    check,
    falsify,
    reachable,
    sample_sensitivities,
)
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.model.errors import DivergedError

TIMES = np.linspace(0, 2, 11)


def flow_of(rate, parameters, start):
    x, p, t = casadi.SX.sym("x"), casadi.SX.sym("p", parameters), casadi.SX.sym("t")
    system = System(casadi.Function("f", [x, p, t], [rate(x, p, t)]), casadi.Function("h", [x, p, t], [x]))
    return Flow(system, [start], np.linspace(0, 2, 201), TIMES)


def box_of(low, high):
    return Interval(np.array(low, float), np.array(high, float))


def test_a_monotone_system_gets_its_exact_reachable_set():
    # x = b (1 - exp(-a t)) / a falls with a and rises with b.
    flow, box = flow_of(lambda x, p, t: p[1] - p[0] * x, 2, 0), box_of([1, 2], [3, 5])
    bounds = reachable(flow, box, sample_sensitivities(flow, latin_hypercube(*box, 10, np.random.default_rng(0))))
    np.testing.assert_allclose(bounds.low[:, 0], 2 * (1 - np.exp(-3 * TIMES)) / 3, atol=1e-7)
    np.testing.assert_allclose(bounds.high[:, 0], 5 * (1 - np.exp(-TIMES)), atol=1e-7)


def test_sensitivities_of_a_time_varying_system_match_the_formula():
    flow = flow_of(lambda x, p, t: -p[0] * t * x, 1, 1)
    expected = -(TIMES**2) / 2 * np.exp(-0.7 * TIMES**2 / 2)
    np.testing.assert_allclose(flow.sensitivities(np.array([0.7]))[:, 0, 0], expected, atol=1e-8)


def test_falsification_repairs_bounds_that_poor_samples_got_wrong():
    # x = p^2 t reaches [0, 4 t], with its least value inside the box. The samples miss the change of sign.
    flow, box, random = flow_of(lambda x, p, t: p**2, 1, 0), box_of([-1], [2]), np.random.default_rng(0)
    fresh = latin_hypercube(*box, 30, random)
    sampled = sample_sensitivities(flow, np.array([[0.2], [0.8]]))
    wrong = check(flow, reachable(flow, box, sampled), fresh)
    assert wrong.runs_outside == np.sum(np.abs(fresh) < 1)
    assert wrong.worst_excess == pytest.approx(1 / 3, abs=0.01)

    widened, costs = falsify(flow, box, sampled, 10, random)
    assert costs[0] < 0 <= costs[-1]
    np.testing.assert_allclose(widened.low[:, 0, 0], -2 * TIMES, atol=1e-9)
    np.testing.assert_allclose(widened.high[:, 0, 0], 4 * TIMES, atol=1e-9)
    bounds = reachable(flow, box, widened)
    np.testing.assert_allclose(np.hstack(bounds), np.outer(TIMES, [1 - 6, 4 + 6]), atol=1e-9)
    assert check(flow, bounds, fresh).runs_outside == 0


def test_a_solution_that_blows_up_is_reported():
    with pytest.raises(DivergedError):
        flow_of(lambda x, p, t: p * x**2, 1, 1).values(np.array([1.0]))
