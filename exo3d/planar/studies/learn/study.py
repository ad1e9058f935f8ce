"""The `learn` study: can a wearer learn the shoulder loads while the device drives only the hips?

Tables: `trials` has the nominal wearer's costs, and each set of gains has last_trial_NAME, wearers_NAME and
recall_NAME.
"""

from dataclasses import replace

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.base.errors import InputError, NoMotionError
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.learn.jobs import batches, train, tune_gains
from exo3d.planar.studies.learn.results import Tested, learned_study
from exo3d.planar.studies.learn.search import Search
from exo3d.planar.studies.learn.settings import OUTPUTS, Learner, LearnSettings, Structure
from exo3d.planar.studies.learn.training import Training
from exo3d.planar.studies.learn.wearers import tested_bodies
from exo3d.planar.study import Chart, Context, Part, Study


def learn(settings: PlanarSettings, context: Context) -> Study:
    """Train the nominal wearer with each set of gains, then wearers with flawed recall and with other bodies."""
    section = settings.learn
    learners = dict[str, Learner](section.learners.items())
    gains: dict[str, Matrix] = {name: gains_of(settings, name) for name in section.learners}
    bodies: dict[str, Matrix] = {name: tested_bodies(settings, name) for name in section.learners}
    try:
        context.progress("preparing the kernels")
        training = Training(settings)
    except NoMotionError as error:
        costs = dict.fromkeys(("reference_cost", "cost_3x6", "cost_3x9"))
        return Study("learn", settings, "There is no movement to learn.", costs, failures=[str(error)])
    tested = {name: Tested(list(training.trials(gains[name])), bodies[name]) for name in gains}

    history = tune_gains(settings, context) if section.tune else []
    if history:
        like = section.tuning.structure
        gains["tuned"], learners["tuned"] = history[-1].gains, learners[like]
        tested["tuned"] = Tested(list(training.trials(gains["tuned"])), bodies[like])

    learned = [name for name in tested if tested[name].trials[-1].finished]
    jobs = [
        job
        for name in learned
        for job in batches(gains[name], tested[name].bodies, section.recall_draws, learners[name].recall_decay)
    ]
    outcomes = iter(train(settings, context, jobs))
    for name in learned:
        tested[name].wearers.extend(next(outcomes) for _ in tested[name].bodies)
        tested[name].recalls.extend(next(outcomes) for _ in range(section.recall_draws))
    study = learned_study(settings, training, tested)
    return _with_tuning(study, section, history, training.reference_cost) if history else study


def gains_of(settings: PlanarSettings, name: Structure) -> Matrix:
    """K, then L: (2, 3, 6 or 9)."""
    learner = settings.learn.learners[name]
    if any(len(row) != OUTPUTS[name] for row in (*learner.feedback, *learner.feedforward)):
        raise InputError(f"learn.learners.{name}: give {OUTPUTS[name]} gains in each row of feedback and feedforward.")
    return np.array([learner.feedback, learner.feedforward], dtype=float)


def _with_tuning(study: Study, section: LearnSettings, history: list[Search], reference_cost: float) -> Study:
    rounds = np.arange(1.0, len(history) + 1)
    scores, costs, shares = np.array([search.score for search in history]).T
    finished, beats = np.isfinite(costs), bool(costs[-1] < reference_cost)
    feedback, feedforward = history[-1].gains.tolist()
    tuning = {"feedback": feedback, "feedforward": feedforward, "beats_reference": beats}
    tuning |= {"wearers": section.tuning.wearers, "aborted_share": shares[-1]}
    chart = Chart("Nominal cost", "", rounds[finished], {"tuned": costs[finished]}, x_title="Round")
    text = (
        f"The search starts from no known gains, and sees the nominal wearer and {section.tuning.wearers} others, all "
        f"with perfect recall. The {section.wearers} sampled wearers that test its result had no part in it."
    )
    short = "The tuned gains do not cost less than the reference. Raise learn.tuning.rounds to go on from here."
    return replace(
        study,
        summary={**study.summary, "tuning": tuning},
        tables={**study.tables, "tuning": {"round": rounds, "cost": costs, "score": scores, "aborted_share": shares}},
        parts=[*study.parts, Part("Tuning", text, [chart] if finished.any() else [])],
        warnings=[*study.warnings, *([] if beats else [short])],
    )
