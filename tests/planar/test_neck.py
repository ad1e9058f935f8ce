import casadi as ca
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from exo3d.base.errors import InputError
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.control.closed_loop import run_batch
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.chain import chain
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.neck import search as neck_search
from exo3d.planar.studies.neck.control import blind_to_neck, design_neck_lqr
from exo3d.planar.studies.neck.model import NeckReference, neck_bounds, neck_chain, split_body
from exo3d.planar.studies.neck.results import bodies_table, faults, summarise
from exo3d.planar.studies.neck.study import neck
from exo3d.planar.study import Context


@pytest.fixture(scope="module")
def settings():
    return load_planar()


@pytest.fixture(scope="module")
def controller(settings):
    weights, lightest = settings.lqr_weights("star"), neck_bounds(settings)[0]
    return design_neck_lqr(NeckReference(settings), weights, settings.neck.neck_weights, lightest)


def test_the_headless_torso_has_the_published_mass_and_centre_and_the_corrected_inertia(settings):
    assert split_body(settings)[[2, 14, 6]] == pytest.approx([40.52, 0.22, 1.920], abs=0.005)


@pytest.mark.parametrize("architecture", ["hips", "knees_hips", "full"])
def test_four_links_equal_three_while_the_neck_is_straight(settings, architecture):
    for x in np.random.default_rng(0).normal(size=(5, 6)):
        three = chain(3, architecture).terms(x, settings.body.parameters)
        four = neck_chain(architecture).terms(np.insert(x, [3, 6], 0), split_body(settings))
        for small, large in zip(three, four, strict=True):
            assert large.full()[:3, : small.shape[1]] == pytest.approx(small.full(), abs=1e-10)


def test_the_dynamics_equal_a_lagrangian_of_the_links_centres(settings):
    p = split_body(settings)
    q, v, u = ca.SX.sym("q", 4), ca.SX.sym("v", 4), ca.SX.sym("u", 5)
    joint, lagrangian = ca.SX.zeros(2), 0
    for i in range(4):
        heading = ca.sum1(q[: i + 1])
        along = ca.vertcat(ca.cos(heading), ca.sin(heading))
        centre = joint + p[12 + i] * along
        kinetic = p[i] * ca.sumsqr(ca.jtimes(centre, q, v)) + p[4 + i] * ca.sum1(v[: i + 1]) ** 2
        lagrangian += kinetic / 2 - 9.81 * p[i] * centre[1]
        if i == 2:
            work = u[0] * q[2] - u[1] * heading + ca.dot(u[2:4], joint + p[16] * along) + u[4] * q[3]
        joint = joint + p[8 + i] * along
    momentum = ca.gradient(lagrangian, v)
    bias = ca.jtimes(momentum, q, v) - ca.gradient(lagrangian, q)
    terms = [ca.jacobian(momentum, v), bias, ca.jacobian(ca.gradient(work, q), u)]
    truth = ca.Function("truth", [ca.vertcat(q, v), u], terms)
    for values in np.random.default_rng(1).normal(size=(5, 13)):
        x, loads = values[:8], values[8:]
        mass, force, forcing = expected = [term.full() for term in truth(x, loads)]
        for ours, theirs in zip(neck_chain().terms(x, p), expected, strict=True):
            assert ours.full() == pytest.approx(theirs, abs=1e-10)
        accelerations = neck_chain().rate(x, p, loads).full()[4:, 0]
        assert mass @ accelerations + force[:, 0] == pytest.approx(forcing @ loads, abs=1e-10)


def test_the_nominal_body_follows_the_plan(controller):
    runs = run_batch(controller, controller.reference.parameters[None])
    assert runs.states[0] == pytest.approx(controller.reference.at(runs.times).states, abs=1e-5)


def test_the_gain_solves_the_riccati_equation_with_the_published_weights(controller):
    q, s = np.diag([80, 95, 95, 66.28, 68, 90, 83, 23.83]), np.diag([30, 37, 19, 83, 29, 92, 82, 0.072])
    r, index = np.array([1e-3, 2e-4, 6e-4, 4.4e-3, 4.4e-3]), controller.reported[-6]

    def rate(t, flat):
        model, cost = controller.reference.linearised(np.array([t])), flat.reshape(8, 8)
        a, b = model.a[0], model.b[0]
        return -(cost @ a + a.T @ cost - cost @ (b / r) @ b.T @ cost + q).ravel()

    time = controller.times[index]
    cost = solve_ivp(rate, (3.5, time), s.ravel(), rtol=1e-6, atol=1e-9).y[:, -1].reshape(8, 8)
    gain = controller.reference.linearised(np.array([time])).b[0].T @ cost / r[:, None]
    assert controller.gains[2 * index] == pytest.approx(gain, abs=1e-3 * np.abs(gain).max())


def test_the_blind_controller_keeps_the_three_link_gain(settings, controller):
    headless, weights = controller.reference.headless, settings.lqr_weights("star")
    blind, own = blind_to_neck(controller, headless, weights).gains[0], design_lqr(headless, weights).gains[0]
    assert blind[:4] == pytest.approx(np.insert(own, [3, 6], 0, axis=1), rel=1e-4)


def test_the_neck_barely_moves_on_500_bodies(settings, controller):
    runs = run_batch(controller, latin_hypercube(*neck_bounds(settings), 500, 0))
    assert not runs.diverged.any()
    assert 0.01 < np.degrees(np.abs(runs.states[:, :, 3]).max()) < 0.25
    assert np.abs(runs.inputs[:, :, 4]).max() < 2


def test_a_run_that_diverges_is_a_fault_and_not_nan(settings, controller):
    body = controller.reference.parameters.copy()
    body[[3, 7]] /= 100
    runs = run_batch(controller, body[None])
    assert all(np.isfinite(values).all() for values in (runs.states, runs.inputs, runs.com))
    summary = summarise(controller.reference, runs, bodies_table(controller.reference, runs))
    assert faults(summary, settings.neck)[0] == ["1 of 1 bodies diverge."]


def test_the_search_chooses_the_least_torque_that_holds_the_neck():
    pool = dict.fromkeys(neck_search.WEIGHT_NAMES, np.arange(4.0))
    pool |= {"neck_torque": np.array([np.inf, 1, 3, 2]), "neck_angle": np.array([np.inf, 0.5, 0.1, 0.2])}
    assert neck_search.choose(pool, 0.3) == [3.0] * 5
    assert neck_search.choose(pool, 0.05) is None


def test_the_study_fails_a_neck_that_needs_too_much_torque():
    chosen = {"samples": 2, "candidates": 2, "screening_samples": 1, "neck_torque": 1, "neck_angle_deg": 5}
    study = neck(load_planar(None, {f"neck.{key}": value for key, value in chosen.items()}), Context())
    assert sum("beyond neck.neck_torque" in failure for failure in study.failures) == 2
    pool = study.tables["pool"]
    assert study.summary["searched_weights"][2] == pool["r"][pool["neck_torque"].argmin()]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("head.mass", [4, 50, 60], "lighter"),
        ("head.inertia", [3, 3, 3], "lighter"),
        ("head.joint", [0.6, 0.58, 0.59], "out of order"),
        ("samples", 10**6, "samples"),
        ("architecture", "full", "one for each"),
    ],
)
def test_bad_settings_are_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        neck(load_planar(None, {f"neck.{key}": value}), Context())
