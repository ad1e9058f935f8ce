"""The controller keeps the wearer's pace, and sits back when a rise is lost. It is never told what happened."""

import numpy as np
import pytest

import exo3d

LET_GO = {"hand_gap": 60}
CRUTCHES = ("chair-to-stand", {"chair": "wheelchair", "support": "crutches"})


@pytest.mark.parametrize(
    ("problem", "keys"),
    [
        ((), {"hand_gap_at": 0.9, "controller": "robust"}),
        ((), {"hand_gap_at": 0.5, "seat_sensor": False}),
        ((), {"hand_gap_at": 0.7, "plant": "ideal"}),
        (("chair-to-crouch-to-stand",), {"hand_gap_at": 0.4}),
        (CRUTCHES, {"hand_gap_at": 0.6}),
    ],
    ids=["default", "no seat sensor", "ideal plant", "crouch", "crutches"],
)
def test_hands_that_let_go_end_on_the_seat(solved, perturbed, problem, keys):
    run, status = perturbed(solved(*problem), **LET_GO, **keys)
    assert (run.summary.outcome, run.summary.sat_back, status.domain) == ("seated", True, "seated again")
    assert 0 < run.summary.landing_speed <= 0.35
    assert not run.summary.passed


def test_a_late_wearer_is_waited_for(default_folder, perturbed):
    run, _ = perturbed(default_folder, hand_delay=0.6)
    assert (run.summary.outcome, run.summary.gave_up_at) == ("stood", None)
    assert run.motion.t[-1] - run.series["phase"][-1] == pytest.approx(0.6, abs=0.1)


def test_a_weak_wearer_is_leant_further(default_folder, default_result, perturbed):
    run, _ = perturbed(default_folder, hand_strength=0.8)
    robot, t = default_result.robot, default_result.seat_off + 0.5
    phase = np.interp(t, run.motion.t, run.series["phase"])
    ahead = robot.centre_of_mass(run.motion.at(t).q) - robot.centre_of_mass(default_result.motion.at(phase).q)
    assert run.summary.outcome == "stood"
    assert ahead[0] > 0.003


def test_a_late_push_is_ridden_out(default_folder, perturbed):
    run, _ = perturbed(default_folder, push=(-130, 0, 0), push_at=2.4)
    assert (run.summary.outcome, run.summary.sat_back) == ("stood", False)


def test_a_run_says_where_letting_go_causes_a_fall(default_result, tmp_path, slow):
    (path := tmp_path / "helpless.toml").write_text('extends = "robust"\nperiod = 0.005\nway_back.sit_back = false')
    safe, helpless = (exo3d.run_simulation(default_result, name, letting_go=True).summary for name in (slow, path))
    assert safe.letting_go.falls == ()
    assert {one.outcome for one in safe.letting_go.attempts} == {"seated", "stood"}
    ((first, last),) = helpless.letting_go.falls
    assert first <= 0.2 < 0.8 <= last
    assert any("causes a fall from" in warning for warning in helpless.warnings)
