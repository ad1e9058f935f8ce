"""The `learn` study: can a wearer learn the shoulder loads while the device drives only the hips?"""

from dataclasses import replace

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError, NoMotionError
from exo3d.planar.analysis.sampling import latin_hypercube
from exo3d.planar.settings import PlanarSettings
from exo3d.planar.studies.learn.jobs import batches, train, tune_gains
from exo3d.planar.studies.learn.results import Tested, learned_study
from exo3d.planar.studies.learn.search import ABORTED, Search
from exo3d.planar.studies.learn.settings import OUTPUTS, Learner, Structure
from exo3d.planar.studies.learn.training import Training
from exo3d.planar.study import Chart, Context, Part, Study

_LENGTHS = slice(6, 9)


def learn(settings: PlanarSettings, context: Context) -> Study:
    """Train the nominal wearer with each set of gains, then wearers with flawed recall and with other bodies."""
    section = settings.learn
    learners = dict[str, Learner](section.learners.items())
    gains: dict[str, Matrix] = {name: gains_of(settings, name) for name in section.learners}
    bodies = {name: bodies_of(settings, learner) for name, learner in learners.items()}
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
    return _with_tuning(study, history, training.reference_cost) if history else study


def gains_of(settings: PlanarSettings, name: Structure) -> Matrix:
    """K, then L: (2, 3, 6 or 9)."""
    learner = settings.learn.learners[name]
    if any(len(row) != OUTPUTS[name] for row in (*learner.feedback, *learner.feedforward)):
        raise InputError(f"learn.learners.{name}: give {OUTPUTS[name]} gains in each row of feedback and feedforward.")
    return np.array([learner.feedback, learner.feedforward], dtype=float)


def bodies_of(settings: PlanarSettings, learner: Learner) -> Matrix:
    """The lightest body, the heaviest, and then the sampled ones."""
    lower, upper = settings.bounds(learner.box)
    if learner.length_margin is not None:
        lengths: Vector = settings.body.parameters[_LENGTHS]
        lower[_LENGTHS], upper[_LENGTHS] = lengths - learner.length_margin, lengths + learner.length_margin
    return np.vstack([lower, upper, latin_hypercube(lower, upper, settings.learn.wearers, settings.learn.seed)])


def _with_tuning(study: Study, history: list[Search], reference_cost: float) -> Study:
    rounds = np.arange(1.0, len(history) + 1)
    costs = np.array([search.score if search.score < ABORTED else np.inf for search in history])
    finished, beats = np.isfinite(costs), bool(costs[-1] < reference_cost)
    feedback, feedforward = history[-1].gains.tolist()
    tuning = {"feedback": feedback, "feedforward": feedforward, "beats_reference": beats}
    chart = Chart("Best cost", "", rounds[finished], {"tuned": costs[finished]}, x_title="Round")
    text = "The search starts from no known gains and sees only the nominal wearer with perfect recall."
    short = "The tuned gains do not cost less than the reference. Raise learn.tuning.rounds to go on from here."
    return replace(
        study,
        summary={**study.summary, "tuning": tuning},
        tables={**study.tables, "tuning": {"round": rounds, "cost": costs}},
        parts=[*study.parts, Part("Tuning", text, [chart] if finished.any() else [])],
        warnings=[*study.warnings, *([] if beats else [short])],
    )
