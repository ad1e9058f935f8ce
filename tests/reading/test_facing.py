import pytest

from exo3d import InputError
from exo3d.model.description import placement

from .bipeds import SIDES, biped, inferred


def without_ranges(model, *roles):
    for joint in (model.joints[f"{side}_{role}"] for side in SIDES for role in roles):
        joint.kind, joint.lower, joint.upper = "continuous", 0.0, 0.0
    return model


def with_feet_at(model, x):
    for side in SIDES:
        model.links[f"{side}_ankle_pitch"].visuals[0].placement = placement((x, 0, -0.08))
        model.links[f"{side}_ankle_pitch"].inertia.lever = placement((-0.1, 0, 0)).translation
    return model


@pytest.mark.parametrize(
    ("free", "foot", "left", "clues"),
    [
        (["knee"], 0.06, "l", "+x, from the hips' range and the soles' shape."),
        (["knee"], 0.0, "l", "+x, from the hips' range."),
        (["knee", "hip_pitch"], 0.06, "l", "+x, from the soles' shape."),
        (["knee", "hip_pitch"], -0.06, "r", "-x, from the soles' shape."),
        (["knee", "hip_pitch"], 0.0, "l", "+x, with no evidence"),
    ],
)
def test_without_knee_ranges_the_other_clues_decide(tmp_path, free, foot, left, clues):
    device = inferred(with_feet_at(without_ranges(biped(), *free), foot), tmp_path)
    assert device.soles.left.link == f"{left}_ankle_pitch"
    assert clues in device.notes[0]


def test_the_order_of_the_soles_and_then_the_ankles_decide_when_nothing_else_does(tmp_path):
    model = with_feet_at(without_ranges(biped(), "knee", "hip_pitch"), 0.0)
    for side in SIDES:
        model.joints[f"{side}_ankle_pitch"].lower = -0.1
    assert "-x, from the ankles' range alone" in inferred(model, tmp_path).notes[0]
    assert "+x, from the order" in inferred(model, tmp_path, soles=("l_ankle_pitch", "r_ankle_pitch")).notes[0]


def test_clues_that_disagree_ask_for_forward(tmp_path):
    model = with_feet_at(biped(), -0.06)
    for side in SIDES:
        model.joints[f"{side}_knee"].kind = "continuous"  # its written range still counts
    with pytest.raises(InputError, match=r"\+x by the way that the knees bend .* -x by the soles' shape.*--forward"):
        inferred(model, tmp_path)
    device = inferred(model, tmp_path, forward="x")
    assert device.notes[0] == "Forward is +x as given, although it is -x by the soles' shape."


@pytest.mark.parametrize("hints", [{}, {"forward": "x"}])
def test_knees_that_bend_opposite_ways_are_both_named(tmp_path, hints):
    model = biped()
    model.joints["r_knee"].axis = -model.joints["r_knee"].axis
    with pytest.raises(InputError, match=r"'l_knee' swings its foot to -x, and 'r_knee' to \+x"):
        inferred(model, tmp_path, **hints)


def test_limits_in_degrees_are_refused_before_they_mislead(tmp_path):
    model = biped()
    model.joints["r_knee"].upper = 120.0
    with pytest.raises(InputError, match="r_knee look like degrees"):
        inferred(model, tmp_path)
