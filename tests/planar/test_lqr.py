import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from exo3d.base.errors import InputError
from exo3d.planar.control.closed_loop import run_batch
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.errors import DivergedError
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.settings import Weights
from exo3d.planar.settings import load_planar


@pytest.mark.parametrize("name", ["baseline", "star"])
def test_gains_and_runs_equal_an_adaptive_solver(name):
    settings = load_planar()
    reference, weights, times = Reference(settings), settings.lqr_weights(name), np.linspace(0, 3.5, 3501)
    model, plan, r = reference.linearised(times), reference.at(times), np.array(weights.r)[:, None]
    a, b, x_ref, u_ref = (CubicSpline(times, values) for values in (model.a, model.b, plan.states, plan.inputs))

    def riccati(t, flat):
        cost = flat.reshape(6, 6)
        return (cost @ b(t) @ (b(t).T @ cost / r) - cost @ a(t) - a(t).T @ cost - np.diag(weights.q)).ravel()

    costs = solve_ivp(riccati, (3.5, 0), np.diag(weights.s).ravel(), "LSODA", rtol=1e-9, atol=1e-9, dense_output=True)

    def gain(t):
        return b(t).T @ costs.sol(t).reshape(6, 6) / r

    def inputs(t, x):
        return u_ref(t) - gain(t) @ (x - x_ref(t))

    controller, body = design_lqr(reference, weights), settings.bounds("thesis")[1]
    for t, ours in zip(controller.stage_times, controller.gains, strict=True):
        assert np.abs(ours - gain(t)).max() < 0.01 * np.abs(gain(t)).max()

    def loop(t, x):
        return reference.chain.rate(x, body, inputs(t, x)).full().ravel()

    runs = run_batch(controller, body[None])
    truth = solve_ivp(loop, (0, 3.5), reference.start, "LSODA", runs.times, rtol=1e-8, atol=1e-10).y.T
    assert runs.times == pytest.approx(np.linspace(0, 3.5, 351))
    assert runs.states[0] == pytest.approx(truth, abs=1e-4)
    assert runs.inputs[0] == pytest.approx(np.array(list(map(inputs, runs.times, truth))), abs=0.1)


def test_unusable_weights_are_named():
    reference = Reference(load_planar())
    with pytest.raises(DivergedError, match="Raise r"):
        design_lqr(reference, Weights(q=[1e9] * 6, r=[1e-9] * 4, s=[1] * 6))
    with pytest.raises(InputError, match="4 inputs"):
        design_lqr(reference, Weights(q=[1] * 6, r=[1] * 3, s=[1] * 6))


def test_a_run_that_diverges_is_flagged_and_finite():
    settings = load_planar()
    reference = Reference(settings)
    feather = reference.parameters * np.repeat([1e-3, 1], 6)
    runs = run_batch(design_lqr(reference, settings.lqr_weights("star")), np.array([reference.parameters, feather]))
    assert runs.diverged.tolist() == [False, True]
    assert all(np.isfinite(values).all() for values in (runs.states, runs.inputs, runs.com))
