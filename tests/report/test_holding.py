"""The drawn chair, support and arms, against where the result says that things are."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin
import pytest

import exo3d
from exo3d.motion.arms import Arms
from exo3d.motion.folder import SUITE_CASES
from exo3d.motion.furniture import Armrests
from exo3d.motion.measures import measure
from exo3d.motion.setup import Placed
from exo3d.motion.table import motion_csv
from exo3d.report.evidence import Evidence
from exo3d.report.scene.arm_poses import arm_poses
from exo3d.report.scene.furniture_solids import chair_solids
from exo3d.report.scene.motion import motion_clip, planned_clip
from exo3d.report.sections.run_plots import tracking_plots
from exo3d.report.summary.setting import subtitle
from exo3d.robustness.record import REPLAY_FILE, CaseRecord, SuiteResult

SCENES = {"armrests": "wheelchair", "crutches": "dining", "rail": "toilet"}
SIGNS = np.array(np.meshgrid(*[[-1, 1]] * 3)).reshape(3, -1).T


@pytest.fixture(scope="module", params=SCENES)
def folder(request, solved):
    return solved("chair-to-stand", {"chair": SCENES[request.param], "support": request.param})


@pytest.fixture(scope="module")
def result(folder):
    return exo3d.open_result(folder)


@pytest.fixture(scope="module")
def poses(result):
    return arm_poses(result.setup, result.motion, result.verification.measures, result.problem.chair.height)


@pytest.fixture(scope="module")
def wheelchair_folder(solved):
    return solved("chair-to-stand", {"chair": "wheelchair", "support": "armrests"})


def bodies(clip, label):
    return [body for body in clip.bodies if body.layer.label == label]


def outline(solid):
    """Points on a solid's outside, in its body's frame."""
    if solid.kind == "box":
        points = SIGNS * solid.size / 2
    elif solid.kind == "sphere":
        points = solid.size[0] * np.vstack([np.eye(3), -np.eye(3)])
    else:
        (radius, length), turns = solid.size, np.linspace(0, 2 * np.pi, 17)
        along = np.linspace(-length / 2, length / 2, 9)
        points = np.array([[radius * np.cos(turn), radius * np.sin(turn), z] for turn in turns for z in along])
    return points @ solid.placement.rotation.T + solid.placement.translation


def test_what_is_drawn_touches_the_anchors_while_they_bear_load(result):
    clip, crutch = planned_clip(result), Arms(result.problem).crutch
    loaded = np.flatnonzero(np.interp(clip.t, result.motion.t, result.arm_loads[:, 0]) > 1)
    assert len(loaded) > 20
    if crutch:
        ends = [(body, np.array([0, 0, crutch])) for body in bodies(clip, "Crutches")[:2]]
    else:
        ends = [(body, body.solids[-1].placement.translation) for body in bodies(clip, "Wearer")[-4:-2]]
    for (body, end), anchor in zip(ends, result.scene["anchors"], strict=True):
        drawn = np.array([pin.XYZQUATToSE3(body.poses[frame]).act(end) for frame in loaded])
        assert np.abs(drawn - anchor).max() < 1e-3


def test_bones_and_crutches_keep_their_lengths(result, poses):
    upper, fore = (np.linalg.norm(end - poses.elbows, axis=-1) for end in (poses.shoulders, poses.grips))
    assert upper == pytest.approx(0.28, abs=1e-3)  # de Leva's, for 1.73 m
    assert fore == pytest.approx(0.353, abs=1e-3)  # the forearm and the hand
    assert np.linalg.norm(poses.tips - poses.grips, axis=-1) == pytest.approx(Arms(result.problem).crutch)
    assert np.linalg.norm(poses.shoulders - poses.sockets, axis=-1).max() < 0.08


def test_the_arms_let_go_without_a_jump_or_a_tip_under_the_floor(result, poses):
    for points in (poses.elbows, poses.grips, poses.tips):
        assert (np.linalg.norm(np.diff(points, axis=0), axis=-1).T / np.diff(result.motion.t)).max() < 3  # m/s
    assert np.linalg.norm(poses.tips[-1] - result.scene["anchors"], axis=-1).min() > 0.05
    assert poses.tips[..., 2].min() > -1e-3


def test_hands_come_off_a_support_that_a_fall_takes_out_of_reach(result):
    fallen = replace(result.motion, q=result.motion.q - 3 * np.eye(result.robot.size)[0])
    poses = arm_poses(result.setup, fallen, measure(result.robot, fallen), result.problem.chair.height)
    assert np.linalg.norm(poses.grips - poses.sockets, axis=-1).max() < 0.73


def test_reaching_arms_replace_the_hanging_ones_which_model_urdf_keeps(result, folder):
    trunk = result.robot.description.links[result.robot.description.root]
    stored = sum(shape.name == "wearer" for shape in trunk.visuals)
    assert len(bodies(planned_clip(result), "Wearer")[0].solids) == stored - 2 * 3 * 3  # capsules of three shapes
    names = {visual.get("name", "") for visual in ElementTree.parse(folder / "model.urdf").iter("visual")}
    assert {name for name in names if "wearer" in name} == {"wearer"}


@pytest.mark.parametrize("name", ["wheelchair", "dining", "toilet", None])
@pytest.mark.parametrize("armrests", [None, Armrests(setback=0.1)])
def test_a_chair_lies_in_its_checked_boxes_or_behind_them(default_result, name, armrests):
    support = default_result.verification.support
    support = replace(support, chair=support.chair.model_copy(update={"name": name, "armrests": armrests}))
    points = np.vstack([outline(solid) for solid in chair_solids(support)])
    inside = [((points > box.low - 2e-3) & (points < box.high + 2e-3)).all(axis=1) for box in support.chair_boxes]
    behind = points[:, 0] < support.chair_front - support.chair.depth + 2e-3
    assert (np.any(inside, axis=0) | behind).all()
    assert points[:, 2].min() == pytest.approx(0, abs=0.01)
    for box, within in zip(support.chair_boxes, inside, strict=True):
        assert points[within, 2].max() == pytest.approx(box.high[2], abs=2e-3), box.name


def test_the_chair_stands_where_the_summary_says(result, folder):
    scene = json.loads((folder / "summary.json").read_text())["scene"]
    points = np.vstack([outline(solid) for solid in bodies(planned_clip(result), "Chair")[0].solids])
    on_seat = points[np.abs(points[:, 2] - scene["chair_height"]) < 1e-6]
    assert on_seat[:, 0].max() == pytest.approx(scene["chair_front"], abs=1e-3)


def test_a_chair_that_is_not_solid_stays_a_stool(published_folder):
    support = exo3d.open_result(published_folder).verification.support
    assert max(outline(solid)[:, 2].max() for solid in chair_solids(support)) == pytest.approx(support.chair.height)


def test_a_suite_case_has_its_own_chair_and_anchors(wheelchair_folder, tmp_path):
    result = exo3d.open_result(wheelchair_folder)
    anchors = np.array(result.scene["anchors"]) + np.array([0.02, 0, 0.03])
    placed = Placed(chair_front=result.scene["chair_front"] - 0.07, anchors=anchors.tolist())
    case = CaseRecord(name="high", outcome="fell", passed=False, chair_height=0.515, placed=placed, folder="ab")
    (tmp_path / SUITE_CASES / "ab").mkdir(parents=True)
    (tmp_path / SUITE_CASES / "ab" / REPLAY_FILE).write_text(motion_csv(result.motion))
    suite = SuiteResult(suite="s", controller="c", plant="mujoco", passed=False, families={}, cases=[case])
    *_, clip = (replay.clip for replay in Evidence(result, suites=[suite], folder=tmp_path).replays.values())
    seat, forearm = bodies(clip, "Chair")[0].solids[0], bodies(clip, "Wearer")[-4]
    assert outline(seat).max(axis=0)[[0, 2]] == pytest.approx([placed.chair_front, 0.515])
    assert pin.XYZQUATToSE3(forearm.poses[0]).act(forearm.solids[-1].placement.translation) == pytest.approx(anchors[0])


def test_a_run_is_drawn_holding_on_and_plots_what_the_wearer_gave(wheelchair_folder, simulated):
    result, run = exo3d.open_result(wheelchair_folder), simulated(wheelchair_folder, "robust", "mujoco")
    given = np.linalg.norm(run.motion.hand_force, axis=1)
    poses = arm_poses(result.setup, run.motion, measure(result.robot, run.motion), result.problem.chair.height)
    assert np.abs(poses.grips[given > 1] - result.scene["anchors"]).max() < 1e-3
    assert "lumps their mass" in motion_clip(result.setup, result.verification.support, run.motion).caption
    plot = next(plot for plot in tracking_plots(result, run) if plot.title == "Hand force")
    assert plot.lines[0].values == pytest.approx(given)
    assert plot.hard_limits[1] == pytest.approx(1.25 * result.figures.peak_hand_force, abs=25)


def test_the_page_says_what_is_held_where_and_how_hard(wheelchair_folder, copy_of, visit):
    summary = json.loads((wheelchair_folder / "summary.json").read_text())
    with visit(exo3d.write_report(copy_of(wheelchair_folder))) as page:
        text = page.inner_text(".subtitle")
        assert "rises from a wheelchair with its seat at 0.485 m, pushing on the armrests" in text
        assert page.inner_text("#set-up p").endswith(" ".join(summary["placing"]))
        headline = page.inner_text(".headlines div:has-text('each arm')")
        assert f"{summary['peak_arm_force']:.0f}" in headline
        assert f"{summary['peak_arm_share']:.0%} of body weight" in headline
        assert "not judged while the hands hold" in page.inner_text("section:has-text('Planned balance')")


def test_a_free_force_is_not_called_a_support(default_result):
    assert "a hand force that nothing bears" in subtitle(default_result)
