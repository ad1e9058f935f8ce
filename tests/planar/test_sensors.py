"""The LQG loop against SciPy, and the sensor study against the published conclusions."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from exo3d.base.errors import InputError
from exo3d.planar.model.errors import DivergedError
from exo3d.planar.model.reference import Reference
from exo3d.planar.running import run_study
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.sensors.study import charts
from exo3d.planar.studies.sensors.trials import design, limits, run_trials, sampled_bodies


def summary(box, encoders, samples):
    settings = load_planar(None, {"sensors.samples": samples})
    return run_trials(settings, (box, encoders, sampled_bodies(settings, box))).summary


def test_the_loop_matches_the_textbook_equations_under_a_constant_encoder_error():
    class Biased:
        def normal(self, mean, deviation, shape):
            return np.full(shape, mean + deviation)

    settings = load_planar()
    reference = Reference(settings)
    loop, body = design(settings, reference, "thesis", "ankle_hip"), sampled_bodies(settings, "thesis")[0]
    times, (lower, upper) = loop.controller.stage_times, settings.bounds("thesis")
    model, plan = reference.linearised(times), reference.at(times)
    tables = (model.a, model.b, model.b_parameters, loop.controller.gains, plan.states, plan.inputs)
    splines = [CubicSpline(times, table) for table in tables]
    process = np.diag(np.maximum(reference.parameters - lower, upper - reference.parameters) ** 2 / 9)
    c, sigma = np.eye(6)[[0, 2]], 0.02 * np.pi / 540

    def rate(t, z):
        a, b, g, k, planned, loads = (spline(t) for spline in splines)
        x, estimate, p = z[:6], z[6:12], z[12:].reshape(6, 6)
        gain = p @ c.T / sigma**2
        return np.r_[
            reference.chain.rate(x, body, loads - k @ estimate).full().ravel(),
            (a - b @ k) @ estimate + gain @ (c @ (x - planned - estimate) + sigma),
            (a @ p + p @ a.T - gain @ c @ p + g @ process @ g.T).ravel(),
        ]

    end = np.searchsorted(loop.controller.times, 0.5)
    start = np.r_[reference.start, np.zeros(42)]
    truth = solve_ivp(rate, (0, loop.controller.times[end]), start, rtol=1e-8, atol=1e-13).y[:, -1]
    assert loop.run(body, Biased())[end, :6] == pytest.approx(truth[:6], abs=1e-5)
    gain = truth[12:].reshape(6, 6)[:, :3] * [1, 0, 1] / sigma**2
    assert loop.filter_gains[2 * end] == pytest.approx(gain, rel=1e-4)


@pytest.mark.parametrize("box", ["thesis", "one_percent"])
def test_three_encoders_pass_every_body_and_enter_no_red_band(box):
    settings = load_planar()
    reference = Reference(settings)
    trials = run_trials(settings, (box, "ankle_knee_hip", sampled_bodies(settings, box)))
    assert trials.summary["passed"] == 500
    assert trials.summary["final_horizontal_speed"] < 0.035

    drawn = charts(reference, trials, limits(settings, reference), settings.sensors.unchecked_end)
    assert all(c.limits[0] <= np.min(c.bands["bodies"]) and np.max(c.bands["bodies"]) <= c.limits[1] for c in drawn)
    assert [chart.t[-1] for chart in drawn] == pytest.approx([3.5] * 6 + [3.49] * 4)  # loads end where judging does


def test_ankle_and_knee_nearly_suffice_at_one_percent():
    assert summary("one_percent", "ankle_knee", 500)["passed"] >= 0.97 * 500


@pytest.mark.parametrize("encoders", ["ankle", "knee", "hip", "knee_hip"])
def test_the_other_sets_are_not_robust_but_finish_with_the_nominal_body(encoders):
    result = summary("thesis", encoders, 50)
    assert result["passed"] < 0.2 * 50
    assert result["nominal_deviation"]["knee"] < np.radians(1)


def test_a_box_with_no_good_set_fails_and_divergence_is_not_nan():
    overrides = {"sensors.samples": 3, "sensors.boxes": ["thesis"], "sensors.input_limits": {"f_x": [-25.4, 25.4]}}
    study = run_study("sensors", None, overrides, workers=1)
    assert study.failures == ["No set of encoders passes every body of the box thesis."]
    assert len(study.parts[0].rows) == 7
    assert sum(study.tables["encoders"]["diverged"]) > 0
    assert not np.isnan(study.tables["thesis_knee_runs"]["final_horizontal_speed"]).any()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [({"sensors.samples": 10**6}, "samples"), ({"sensors.input_limits": {"f_x": [-5, 5]}}, "plan itself leaves")],
)
def test_bad_settings_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        run_study("sensors", None, overrides)


def test_too_many_steps_are_refused():
    settings = load_planar(None, {"sensors.noise_hold": 1e-4, "movements.sts1.duration": 10})
    with pytest.raises(DivergedError, match="noise_hold"):
        design(settings, Reference(settings), "thesis", "ankle")
