"""The learn study against published figures, an independent integration, and its own store."""

import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import exo3d
from exo3d.base.errors import InputError
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.learn import results, wearers
from exo3d.planar.studies.learn.jobs import tune_gains
from exo3d.planar.studies.learn.search import ABORTED, begin, carry_on, score
from exo3d.planar.studies.learn.step import perception
from exo3d.planar.studies.learn.study import gains_of
from exo3d.planar.studies.learn.training import Training
from exo3d.planar.study import Context

STRUCTURES = ("3x6", "3x9")


@pytest.fixture(scope="module")
def settings():
    return load_planar()


@pytest.fixture(scope="module")
def training(settings):
    return Training(settings)


@pytest.fixture(scope="module")
def nominal(settings, training):
    return {name: list(training.trials(gains_of(settings, name))) for name in STRUCTURES}


def test_the_reference_costs_what_was_published(training):
    assert training.reference_cost == pytest.approx(8.75, abs=0.01)


@pytest.mark.parametrize(("name", "low", "high"), [("3x6", 8.5, 9.0), ("3x9", 8.2, 8.8)])
def test_the_nominal_wearer_learns_as_published(training, nominal, name, low, high):
    last = nominal[name][-1]
    assert low < last.cost < high
    assert 9 <= sum(not trial.finished for trial in nominal[name]) <= 11
    final = np.degrees(last.states[-1])
    assert abs(final[0] - 90) < 0.8
    assert np.abs(final[3:5]).max() < 1.2
    assert (np.abs(last.inputs - training.plan.inputs).max(axis=0)[1:3] < [15, 10]).all()


def test_the_vertical_force_falls_as_published(nominal):
    assert np.ptp(nominal["3x6"][-1].inputs[:, 3]) == pytest.approx(155, abs=5)


def test_every_trial_keeps_to_the_limits_and_some_reach_them(settings, nominal):
    section, trials = settings.learn, [*nominal["3x6"], *nominal["3x9"]]
    inputs, states = np.vstack([t.inputs for t in trials]), np.degrees(np.vstack([t.states for t in trials]))
    for values, limits in (
        (inputs, section.input_limits),
        (states, section.angle_limits_deg + section.rate_limits_deg),
    ):
        lower, upper = np.transpose(limits)
        assert ((lower <= values) & (values <= upper)).all()
    assert (inputs[:, 3] == 0).any()


def test_a_step_obeys_the_dynamics_and_feeds_back_its_own_accelerations(settings, training, nominal):
    trial, plan, body = nominal["3x9"][0], training.plan, training.reference.parameters
    state, inputs = trial.states[100], trial.inputs[100]

    def rate(_, x):
        return training.reference.chain.rate(x, body, inputs).full().ravel()

    after = solve_ivp(rate, (0, training.step), state, rtol=1e-9, atol=1e-12).y[:, -1]
    # The hip torque is held here and not in the trial, so the two agree only to a share of the step's change.
    assert np.linalg.norm(after - trial.states[101]) < 0.05 * np.linalg.norm(after - state)
    planned = perception()(plan.states[100], plan.accelerations[100], body)
    error = (planned - perception()(state, rate(0, state)[3:], body)).full().ravel()
    first, final = training.reference.at([0, 3.5]).inputs[:, 1:]
    line = first + (final - first) * 0.4 / 3.5
    assert inputs[1:] == pytest.approx(line + gains_of(settings, "3x9")[0] @ error)


@pytest.mark.parametrize("name", STRUCTURES)
def test_most_wearers_learn_despite_flawed_recall(settings, training, name):
    gains, decay = gains_of(settings, name), settings.learn.learners[name].recall_decay
    costs = [list(training.trials(gains, recall=training.flawed_recall(decay, n)))[-1].cost for n in range(40)]
    assert np.isfinite(costs).sum() >= 0.9 * 40
    assert len(set(costs)) >= 0.9 * 40


@pytest.mark.parametrize("name", STRUCTURES)
def test_most_sampled_wearers_finish_a_trial(settings, training, nominal, name):
    gains, loads = gains_of(settings, name), nominal[name][-1].inputs[:, 1:]
    bodies = wearers.tested_bodies(settings, name)[:152]
    lightest, heaviest, *sampled = (any(t.finished for t in training.trials(gains, body, loads)) for body in bodies)
    assert np.mean(sampled) >= 0.95
    assert name == "3x9" or (lightest and heaviest)


def test_the_bundled_tuned_gains_fit_wearers_that_their_tuning_never_saw(training):
    tuned = load_planar("tuned", {"learn.wearers": 40, "learn.seed": 7})
    gains, bodies = gains_of(tuned, "3x6"), wearers.tested_bodies(tuned, "3x6")[2:]
    *_, last = training.trials(gains)
    assert last.cost < 8.29
    assert np.mean([any(t.finished for t in training.trials(gains, b, last.inputs[:, 1:])) for b in bodies]) >= 0.95


def test_tuning_and_testing_share_no_wearer_even_with_one_seed():
    same = load_planar(None, {"learn.wearers": 60, "learn.tuning.wearers": 60, "learn.tuning.seed": 0})
    tuning, (lightest, heaviest, *tested) = wearers.tuning_bodies(same), wearers.tested_bodies(same, "3x6")
    assert ((lightest <= tuning) & (tuning <= heaviest)).all()
    assert not np.isin(tuning, tested).any()


def test_a_score_rises_with_the_trials_that_other_wearers_abort(settings, training, nominal):
    gains, body, cost = gains_of(settings, "3x6"), training.reference.parameters, nominal["3x6"][-1].cost
    assert score(training, gains, body[None]) == (cost, cost, 0)
    assert score(training, gains, np.array([body, 2 * body])) == (1.5 * cost, cost, 0.5)
    assert score(training, 0 * gains, body[None]).value >= ABORTED


def test_the_search_improves_on_its_first_stage(settings, training):
    random, bodies = np.random.default_rng(0), wearers.tuning_bodies(settings)[:1]
    first = begin(training, bodies, 6, 22, random)
    second = carry_on(training, bodies, first, 1, random)
    assert score(training, second.gains, bodies) == second.score
    assert second.score.value <= first.score.value < ABORTED


def test_a_longer_tuning_resumes_a_shorter_one(tmp_path):
    small = {"learn.trials": 2, "learn.tuning.searches": 1, "learn.tuning.evaluations": 20, "learn.tuning.wearers": 2}
    lines = []
    context = Context(lines.append, store=tmp_path)
    (first,) = tune_gains(load_planar(None, {**small, "learn.tuning.rounds": 1}), context)
    lines.clear()
    again, second = tune_gains(load_planar(None, {**small, "learn.tuning.rounds": 2}), context)
    assert np.array_equal(first.gains, again.gains)
    assert second.score.value <= first.score.value
    assert lines
    assert all("round 2" in line for line in lines)


@pytest.mark.parametrize(("most_f_y", "warned"), [(650, False), (160, True)])
def test_no_line_enters_a_red_band(most_f_y, warned):
    settings = load_planar(None, {"learn.input_limits": [[-200, 200], [-175, 50], [-40, 40], [0, most_f_y]]})
    training, fine = Training(settings), results.Outcome(0, 9, 9, 1)
    trials = list(training.trials(gains_of(settings, "3x6")))
    tested = results.Tested(trials, np.ones((3, 12)), [fine] * 3, [fine])
    study = results.learned_study(settings, training, {"3x6": tested})
    assert study.passed
    assert any("planned f_y" in warning for warning in study.warnings) == warned
    for chart in study.parts[1].charts:
        assert all(chart.limits[0] <= line.min() and line.max() <= chart.limits[1] for line in chart.lines.values())


def test_gains_that_diverge_fail_the_study(tmp_path):
    wild = {"learn.learners.3x6.feedback": [[-1e6] * 6] * 3, "learn.wearers": 2, "learn.recall_draws": 1}
    study = exo3d.run_study("learn", None, wild, workers=1)
    exo3d.save_study(study, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert not summary["passed"]
    assert summary["cost_3x6"] is None
    assert summary["cost_3x9"] < summary["reference_cost"]
    found = summary["learners"]["3x9"]
    assert found["finishing_share"] == found["finishing"]["wearers_any_trial"] / 2
    assert "3x6: the nominal wearer aborts" in summary["failures"][0]
    assert not any("nan" in path.read_text().lower() for path in tmp_path.glob("*.csv"))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"learn.wearers": 10**7}, "wearers"),
        ({"learn.learners.3x9.feedback": [[0] * 6] * 3}, "give 9 gains"),
        ({"learn.angle_limits_deg": [[80, 120], [-60, 0], [0, 130]]}, "knee is beyond its limit"),
    ],
)
def test_bad_settings_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        exo3d.run_study("learn", None, overrides)
