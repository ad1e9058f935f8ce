import signal

import numpy as np
import pytest

import exo3d
from exo3d.model.robot import PITCH
from exo3d.optimize.terms import Constraint, Cost


@pytest.mark.parametrize(
    ("name", "hand_force", "pitch_acceleration"),
    [
        ("published/chair-to-stand", 33.1, 58.6),
        ("published/chair-to-crouch-to-stand", 50.7, 106.2),
        ("chair-to-stand", 130, 200),
        ("chair-to-crouch-to-stand", 140, 200),
    ],
)
def test_bundled_motions_meet_their_targets(solved, name, hand_force, pitch_acceleration):
    result = exo3d.open_result(solved(name))
    assert result.verification.passed
    assert result.figures.peak_hand_force <= hand_force
    assert result.figures.peak_pitch_acceleration_deg <= pitch_acceleration
    assert (result.figures.cop_margin < 0) == name.startswith("published") == bool(result.warnings)


def test_the_crouch_is_deep(crouch_folder):
    assert exo3d.open_result(crouch_folder).figures.knee_at_release_deg >= 55


def test_a_high_chair_needs_no_hands(solved):
    result = exo3d.open_result(solved("chair-to-stand", {"chair.height": 0.75, "limits.max_hand_force": 0}))
    assert result.verification.passed
    assert not result.motion.hand_force.any()


def test_the_least_jerk_between_rests_is_the_known_one():
    """Turning by an angle in time T, the least integral of jerk squared is that of the quintic, 720 angle^2 / T^5."""
    pitches = [{"name": "pitch", "at": at, "min": deg, "max": deg} for at, deg in (("start", 5), ("end", 15))]
    bowing = {"name": "bowing", "contacts": ["feet"], "guard": "rest", "duration": [2, 2], "constraints": pitches}
    problem = exo3d.load_problem("chair-to-stand", {"domains": [{**bowing, "intervals": 30}], "costs": {"jerk": 1e-6}})
    result = exo3d.solve(problem, costs=[Cost("pitch jerk", lambda node: node.rates.a[PITCH], weight=10)])
    share = result.motion.t / 2
    quintic = 5 + 10 * (10 * share**3 - 15 * share**4 + 6 * share**5)
    assert np.degrees(result.motion.q[:, PITCH]) == pytest.approx(quintic, abs=0.02)
    assert result.solver["costs"]["pitch jerk"] / 10 == pytest.approx(720 * np.radians(10) ** 2 / 2**5, rel=0.01)


def test_a_coarse_mesh_is_refined_until_the_checks_pass():
    coarse = exo3d.load_problem("chair-to-stand", {"domains.sitting.intervals": 6, "domains.standing.intervals": 8})
    result = exo3d.solve(coarse)
    assert result.verification.passed
    assert result.solver["refinements"] > 0
    with pytest.raises(exo3d.SolveError, match="still fails its checks") as failure:
        exo3d.solve(coarse.changed({"solver.max_refinements": 0}))
    assert failure.value.violations


def test_without_the_mirror_the_motion_does_not_sway():
    result = exo3d.solve(exo3d.load_problem("chair-to-stand", {"solver.symmetry": False}))
    assert not result.solver["mirrored"]
    assert np.degrees(np.abs(result.motion.q[:, [3, 5]])).max() < 0.5


def test_a_warm_start_and_a_constraint_in_python(default_folder):
    start = exo3d.open_result(default_folder)
    limit = 0.97 * np.degrees(start.motion.q[:, PITCH].max())
    lean = Constraint("lean", lambda node: node.pitch * 180 / np.pi, upper=limit, unit="deg", scale=50)
    result = exo3d.solve(start.problem, warm_start=start, constraints=[lean])
    assert np.degrees(result.motion.q[:, PITCH].max()) == pytest.approx(limit, abs=0.06)
    with pytest.raises(exo3d.InputError, match="'lean', which is written in Python"):
        exo3d.solve(result.problem)


def test_an_unconverged_solve_lists_violations_by_name_domain_and_time():
    with pytest.raises(exo3d.SolveError, match="does not prove") as failure:
        exo3d.solve(exo3d.load_problem("chair-to-stand", {"solver.max_iterations": 2}))
    worst = failure.value.violations[0]
    assert worst.domain in ("sitting", "standing")
    assert f"{worst.name}" in str(failure.value)
    assert f"{worst.time:.2f} s" in str(failure.value)


def test_ctrl_c_inside_ipopt_is_not_swallowed():
    def interrupt(step):
        if "iteration 2" in step:
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    try:
        with pytest.raises(KeyboardInterrupt):
            exo3d.solve(progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, before)
