import numpy as np
import pytest

import exo3d
from exo3d.base.bundled import data_folder


def _failure(settings):
    problem = exo3d.load_problem("chair-to-stand", settings)
    with pytest.raises(exo3d.SolveError) as raised:
        exo3d.solve(problem)
    return problem, raised.value


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"limits.max_hand_force": 10}, "at most 10 N of hand force; about"),
        ({"chair.height": 0.2}, "too low for the .*knee"),
        ({"chair.height": 1.1}, "too high to sit on"),
    ],
)
def test_the_obstacle_is_named_and_the_suggestion_solves(settings, words):
    problem, failure = _failure(settings)
    with pytest.raises(exo3d.SolveError, match=words):
        raise failure
    assert len(failure.suggestion) == 1
    assert exo3d.solve(problem.changed(failure.suggestion), explain=False).verification.passed


@pytest.mark.long
def test_weak_motors_are_named(tmp_path):
    for name in ("atalante.toml", "atalante.urdf"):
        text = (data_folder("urdf") / name).read_text(encoding="utf-8")
        (tmp_path / name).write_text(text.replace('effort="219"', 'effort="4"'), encoding="utf-8")
    _, failure = _failure({"robot.device": str(tmp_path / "atalante.toml"), "solver.max_iterations": 110})
    assert "torque; about" in failure.reason
    assert "stronger motors" in failure.reason
    assert "no proof" in failure.reason


def test_sitting_down_touches_gently_and_works_in_closed_loop(solved, default_folder, copy_of):
    result = exo3d.open_result(solved("stand-to-sit"))
    run = exo3d.run_simulation(result)
    with pytest.raises(exo3d.InputError, match="not of the motion in"):
        exo3d.save_run(run, copy_of(default_folder))
    assert (run.summary.outcome, run.summary.passed) == ("seated", True)
    touch = np.argmax(run.motion.seat_force[:, 2] > 0)
    assert abs(result.robot.load_jacobian(run.motion.q[touch])[14] @ run.motion.v[touch]) < 0.03
    assert run.motion.seat_force[:, 2].max() < result.robot.weight


def test_a_remedy_that_does_not_hold_is_not_offered():
    problem, tried = exo3d.load_problem("chair-to-stand", {"chair.height": 0.2}), []

    def only_the_second(result):
        tried.append(result.problem.chair.height)
        return len(tried) == 2

    with pytest.raises(exo3d.SolveError, match="passed in closed loop") as raised:
        exo3d.solve(problem, remedy_holds=only_the_second)
    assert raised.value.suggestion == {"chair.height": tried[1]}
