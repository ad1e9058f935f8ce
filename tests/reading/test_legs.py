import numpy as np
import pytest

from exo3d import InputError
from exo3d.model.description import placement

from .bipeds import SIDES, SIX, X, Y, Z, add_legs, biped, body, hang, inferred, roles_of

PLANAR_ROLES = {"l_hip_pitch": ("hip_pitch", -1), "l_knee": ("knee", 1), "l_ankle_pitch": ("ankle_pitch", -1)}


def add_arms(model):
    for side, outward in SIDES.items():
        hang(model, f"{side}_shoulder", "trunk", (0, 0.2 * outward, 0.5), Y, inertia=body(1))
        hang(model, f"{side}_elbow", f"{side}_shoulder", -0.3 * Z, Y, inertia=body(1))
        hang(model, f"{side}_wrist", f"{side}_elbow", -0.3 * Z, Y, inertia=body(0.3))


def insert(model, name, above, position, axis, **details):
    """A new hinge just above the joint `above`."""
    below = model.joints[above]
    joint = hang(model, name, below.parent, position, axis, **details)
    below.parent, below.placement = name, joint.placement.inverse() * below.placement
    return joint


@pytest.mark.parametrize("arms", [False, True])
def test_one_leg_is_refused_with_its_joints(tmp_path, arms):
    model = biped()
    for name in [name for name in model.joints if name.startswith("r_")]:
        del model.joints[name], model.links[name]
    if arms:
        add_arms(model)
    with pytest.raises(InputError, match="one leg was found, with the joints 'l_hip_pitch', 'l_knee' and 'l_ankle_p"):
        inferred(model, tmp_path)


@pytest.mark.parametrize(
    ("sides", "message"), [("lr", "'l_ankle_pitch' and 'r_ankle_pitch' are fixed"), ("r", "'r_ankle_pitch' is fixed")]
)
@pytest.mark.parametrize("arms", [False, True])
def test_fixed_ankles_are_named(tmp_path, sides, message, arms):
    model = biped()
    for side in sides:
        model.joints[f"{side}_ankle_pitch"].kind = "fixed"
    if arms:
        add_arms(model)
    with pytest.raises(InputError, match=message):
        inferred(model, tmp_path)


def test_unlike_legs_are_measured(tmp_path):
    model = biped()
    model.joints["r_knee"].placement = placement(-0.2 * Z)
    with pytest.raises(InputError, match=r"0\.82 and 0\.6 m"):
        inferred(model, tmp_path)


@pytest.mark.parametrize("prefix", ["dummy_", "b"])
def test_the_outer_pair_is_the_device_and_the_flag_takes_the_other(tmp_path, prefix):
    model = biped()
    add_legs(model, hip=0.08, mass=3.0, prefix=prefix)
    device = inferred(model, tmp_path)
    assert roles_of(device) == PLANAR_ROLES
    assert "two pairs of legs" in device.notes[0]
    assert "it lies outside the other" in device.notes[0]
    flag = device.notes[0].removesuffix(".").split("--soles ")[1]
    assert inferred(model, tmp_path, soles=tuple(flag.split())).soles.left.link == f"{prefix}l_ankle_pitch"


def test_of_two_pairs_in_one_place_that_with_motors_is_the_device(tmp_path):
    model = biped()
    add_legs(model, mass=3.0, prefix="b")
    with pytest.raises(InputError, match="does not show which is the device"):
        inferred(model, tmp_path)
    for name, joint in model.joints.items():
        joint.effort *= not name.startswith("b")
    assert roles_of(inferred(model, tmp_path)) == PLANAR_ROLES


def test_clues_to_the_pair_that_disagree_ask_for_the_soles(tmp_path):
    model = biped()
    add_legs(model, hip=0.25, prefix="human_")
    with pytest.raises(InputError, match="clues disagree") as error:
        inferred(model, tmp_path)
    assert "--soles l_ankle_pitch r_ankle_pitch" in str(error.value)
    assert "--soles human_l_ankle_pitch human_r_ankle_pitch" in str(error.value)


@pytest.mark.parametrize("error", [-1e-3, 0.0, 1e-3])
def test_diagonal_hips_have_like_roles_whatever_the_rounding(tmp_path, error):
    model = biped(SIX)
    for side, outward in SIDES.items():
        turn = placement(rpy=(0, -np.pi / 4 + outward * error, 0)).rotation
        model.joints[f"{side}_hip_roll"].axis, model.joints[f"{side}_hip_yaw"].axis = turn @ X, turn @ Z
    device = inferred(model, tmp_path)
    assert [joint.role for joint in device.joints.values()] == [*SIX, *SIX]
    assert [joint.sign for joint in device.joints.values()] == [1, 1, -1, 1, -1, 1, -1, -1, -1, 1, -1, -1]


def test_ball_joints_and_toes_give_six_roles(tmp_path):
    model = biped(SIX)
    for side in SIDES:
        insert(model, f"{side}_knee_x", f"{side}_ankle_pitch", 0 * Z, X)
        insert(model, f"{side}_knee_z", f"{side}_ankle_pitch", 0 * Z, Z)
        insert(model, f"{side}_ankle_z", f"{side}_ankle_roll", 0 * Z, Z)
        hang(model, f"{side}_toe", f"{side}_ankle_roll", (0.2, 0, -0.08), Y)
    assert list(inferred(model, tmp_path).joints) == [f"{side}_{role}" for side in SIDES for role in SIX]


def test_a_joint_that_only_one_leg_has_is_not_driven(tmp_path):
    model = biped(SIX)
    model.joints["r_hip_yaw"].kind = "fixed"
    device = inferred(model, tmp_path)
    assert len(device.joints) == 10
    assert "The left leg has 6 joints and the right 5" in device.notes[0]


@pytest.mark.parametrize("leader", ["knee", "pivot"])
@pytest.mark.parametrize(("axis", "multiplier", "offset"), [(1, 1.0, 0.0), (-1, -0.5, 0.0), (1, 2.0, 0.3)])
def test_geared_pivots_are_one_knee(tmp_path, leader, axis, multiplier, offset):
    model, follower = biped(), {"knee": "pivot", "pivot": "knee"}[leader]
    for side in SIDES:
        insert(model, f"{side}_pivot", f"{side}_ankle_pitch", -0.04 * Z, Y, lower=0.0, upper=2.1)
        model.joints[f"{side}_{follower}"].mimic = (f"{side}_{leader}", multiplier, offset)
        model.joints[f"{side}_{follower}"].axis = axis * Y
    device = inferred(model, tmp_path)
    assert list(roles_of(device)) == ["l_hip_pitch", f"l_{leader}", "l_ankle_pitch"]
    assert roles_of(device)[f"l_{leader}"] == ("knee", 1)
    assert device.joints[f"l_{leader}"].neutral_deg == pytest.approx(-np.degrees(offset) / 3, abs=1e-3)
    assert device.joints["l_ankle_pitch"].neutral_deg == pytest.approx(0, abs=1e-3)


def test_a_length_slider_is_left_at_rest(tmp_path):
    model = biped()
    for side in SIDES:
        insert(model, f"{side}_slider", f"{side}_knee", -0.2 * Z, -Z, lower=0.09, upper=0.2).kind = "prismatic"
    device = inferred(model, tmp_path)
    assert roles_of(device) == PLANAR_ROLES
    assert device.hands[2] == pytest.approx(0.5 * (0.42 + 0.09 + 0.4 + 0.09))


@pytest.mark.parametrize(("thigh", "spare"), [(0.3, r"hip_pitch' is 0\.30"), (0.39, r"end' is 0\.38")])
def test_a_third_long_segment_is_refused(tmp_path, thigh, spare):
    model = biped(thigh=thigh, shank=0.3)
    for side in SIDES:
        hang(model, f"{side}_end", f"{side}_ankle_pitch", -0.38 * Z, Y)
    with pytest.raises(InputError, match=f"three long segments.*{spare} m beyond"):
        inferred(model, tmp_path)


def test_arms_are_not_taken_for_legs_unless_the_soles_are_named(tmp_path):
    model = biped()
    for name in list(model.joints):
        del model.joints[name], model.links[name]
    add_arms(model)
    hang(model, "base_footprint", "l_wrist", 0 * Z)
    for digit, y in (("a", -0.02), ("b", 0.02)):
        for index, parent in enumerate(("l_wrist", f"{digit}0", f"{digit}1")):
            hang(model, f"{digit}{index}", parent, (0, 0 if index else y, -0.03), Y)
    with pytest.raises(InputError, match=r"'l_shoulder' and 'r_shoulder' are arms.*elbow, shoulder, wrist.*--soles"):
        inferred(model, tmp_path)
    assert "l_elbow" in inferred(model, tmp_path, soles=("l_wrist", "r_wrist")).joints


def test_arms_that_outweigh_the_legs_are_passed_over(tmp_path):
    model = biped(mass=0.1)
    add_arms(model)
    assert roles_of(inferred(model, tmp_path)) == PLANAR_ROLES
