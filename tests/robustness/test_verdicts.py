"""A case passes only if it happened, and the wearer got what the case asks for."""

import json

import numpy as np
import pytest

import exo3d
from exo3d.control.settings import load_controller_settings
from exo3d.robustness.applicable import applicable_cases
from exo3d.robustness.case import Trial
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import CaseRecord, Criterion, Rate, SuiteResult
from exo3d.robustness.stored import stored_suite
from exo3d.robustness.suite import Suite
from exo3d.robustness.world import PerturbedLoop

MET = {"tracking": Criterion(name="a", passed=True, value=0, sense="at most", limit=1, unit="", time=0, parts=())}


def applicable(plan, **suite):
    trial = Trial(plan, load_controller_settings("robust"), "mujoco", True)
    return applicable_cases(Suite(name="mine", **suite), trial)


@pytest.fixture(scope="module")
def hands_free(solved):
    return exo3d.open_result(solved("chair-to-stand", {"chair.height": 0.75, "limits.max_hand_force": 0}))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"hand_gap": 1, "hand_gap_at": 30}, "the hands push only from"),
        ({"hand_gap": 1, "hand_gap_at": 5}, "the hands push only from"),
        ({"hand_gap": 1, "hand_gap_at": -9}, "the hands push only from"),
        ({"hand_gap": 1, "hand_strength": 0}, "when hand_strength is 0"),
        ({"push": [90, 0, 0], "push_at": 30}, "the run lasts from"),
        ({"push": [90, 0, 0], "push_at": -30}, "the run lasts from"),
        ({"push": [90, 0, 0], "push_time": 0}, "push_time is 0"),
        ({"push_at": 2}, "without push"),
        ({"spasm": 30, "spasm_at": 30}, "the run lasts from"),
        ({"hand_gap_side": "left"}, "without hand_gap"),
        ({"spastic_side": "left"}, "without spasticity"),
        ({"weak_joints": ["knee"]}, "without motor_strength"),
        ({"weak_joints": ["other"], "motor_strength": 0.5}, "no such joint"),
    ],
)
def test_what_would_never_act_is_an_error_unless_optional(default_result, keys, reason):
    with pytest.raises(exo3d.InputError, match=f"case 'idle'.*{reason}"):
        applicable(default_result, cases=[{"name": "a"}, {"name": "idle", **keys}])
    kept, skipped = applicable(default_result, cases=[{"name": "a"}, {"name": "idle", "optional": True, **keys}])
    assert ([case.name for case in kept], list(skipped)) == (["a"], ["idle"])


def test_hands_cannot_be_perturbed_in_a_motion_without_them(hands_free):
    with pytest.raises(exo3d.InputError, match="uses no hands"):
        applicable(hands_free, cases=[{"name": "weak", "hand_strength": 0.5}])
    with pytest.raises(exo3d.InputError, match="uses no hands"):
        applicable(hands_free, random={"count": 1, "ranges": {"hand_strength": [0, 1]}})
    (case,), _ = applicable(hands_free, random={"count": 1, "ranges": {"hand_strength": [0, 1], "noise": [1, 2]}})
    assert case.perturbation.model_dump(exclude_defaults=True).keys() == {"noise", "seed"}


def test_the_bundled_suites_run_on_any_motion(default_result, hands_free, solved):
    for plan, fewest in ((default_result, 0), (hands_free, 11), (exo3d.open_result(solved("stand-to-sit")), 1)):
        _, skipped = applicable(plan, **exo3d.load_suite("extended").model_dump(exclude={"name"}, exclude_unset=True))
        assert fewest <= len(skipped) <= fewest + 3


def test_mishaps_cover_the_whole_rise(default_result):
    kept, _ = applicable(default_result, **exo3d.load_suite("mishaps").model_dump(exclude={"name"}, exclude_unset=True))
    instants = [case.perturbation.hand_gap_at for case in kept if case.family == "letting go"]
    assert np.diff(instants) == pytest.approx(0.1)
    assert instants[0] < 0
    assert np.linalg.norm(default_result.motion.at(default_result.seat_off + instants[-1] + 0.1).loads[15:]) < 2
    assert {case.accept for case in kept} == {("stood", "seated")}


def test_events_shorter_than_a_step_still_act(default_result):
    loop = PerturbedLoop(default_result, Perturbation(command_delay=0.003, push=(5, 0, 0), push_time=1e-4), 0.01)
    assert [loop.joint_torques(0, step + 0 * default_result.motion.u[0], None)[0] for step in range(3)] == [0, 0, 1]
    assert sum(np.sum(loop.push(step / 100)) for step in range(900)) == 5


def test_a_push_in_the_last_instant_is_followed_to_its_end(default_folder, default_result, perturbed):
    last = default_result.motion.duration + 2.99 - default_result.seat_off
    assert perturbed(default_folder, push=(600, 0, 0), push_at=last, push_time=0.5)[0].summary.outcome == "fell"


def test_saturated_motors_fail(default_folder, perturbed):
    run, _ = perturbed(default_folder, controller="robust", mass=175)
    assert "torque used for over 50 ms" in [check.name for check in run.summary.failures]


@pytest.mark.parametrize(
    ("record", "accept", "planned", "verdict"),
    [
        ({"outcome": "stood"}, None, "stood", "passed"),
        ({"outcome": "seated", "gave_up_at": 2}, None, "stood", "FAILED"),
        ({"outcome": "seated", "gave_up_at": 2}, ["stood", "seated"], "stood", "passed"),
        ({"outcome": "stood"}, ["seated"], "stood", "FAILED"),
        ({"outcome": "seated"}, None, "seated", "passed"),
        ({"outcome": "seated", "gave_up_at": 2}, None, "seated", "FAILED"),
        ({"outcome": "seated", "criteria": {}}, ["seated"], "stood", "FAILED"),
        ({"outcome": "stood", "moved": True}, None, "stood", "moved"),
        ({"outcome": "fell", "moved": True}, None, "stood", "FAILED"),
    ],
)
def test_the_verdict_follows_what_the_case_accepts(record, accept, planned, verdict):
    judged = CaseRecord(**{"passed": True, "criteria": MET, **record}).judged(accept, planned)
    assert (judged.verdict, judged.passed) == (verdict, verdict == "passed")


def test_each_ending_is_counted_apart():
    records = [{"outcome": "stood"}, {"outcome": "stood", "moved": True}, {"outcome": "seated"}, {"outcome": "fell"}]
    rate = Rate.of([CaseRecord(passed=False, criteria=MET, **keys).judged(None, "stood") for keys in records], False)
    assert (rate.cases, rate.passed, rate.stood, rate.seated, rate.fell, rate.moved) == (4, 1, 1, 1, 1, 1)


def test_a_stored_pass_that_fell_is_no_pass(tmp_path):
    case = CaseRecord(outcome="fell", passed=True)
    suite = SuiteResult(suite="a", controller="b", plant="mujoco", passed=True, families={}, cases=(case,))
    (tmp_path / "suite.json").write_text(suite.json_text())
    assert len(stored_suite(tmp_path).failures) == 1


def test_giving_up_on_good_hands_fails_and_a_moved_case_is_no_pass(solved, copy_of, tmp_path):
    folder, timid = (
        copy_of(solved("chair-to-stand", {"chair.solid": False, "costs.ankle_roll": 0})),
        tmp_path / "timid.toml",
    )
    timid.write_text('extends = "robust"\n[seat_off]\nmargin = 0.1')
    good = Suite(name="a", cases=[{"name": "good", "hand_strength": 1.1, "hand_delay": 0.002}])
    (case,) = exo3d.run_suite(folder, good, timid, workers=1).cases
    assert (case.outcome, case.passed) == ("seated", False)
    found = exo3d.run_suite(folder, Suite(name="b", cases=[{"name": "high", "chair": 0.75}]), workers=1)
    assert (found.passed, found.cases[0].verdict, found.cases[0].outcome) == (False, "moved", "stood")
    assert json.loads((folder / "suite.json").read_text())["families"]["other"]["moved"] == 1
