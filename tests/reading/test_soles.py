"""Each expected size is that of the largest inscribed rectangle, in closed form."""

import numpy as np
import pytest
import trimesh

from exo3d import InputError
from exo3d.model.description import Shape, placement

from .bipeds import PLANAR, SIDES, SIX, biped, hang, inferred

ALONG_X = (0, np.pi / 2, 0)


def box(length, width, position=(0.06, 0, -0.08), rpy=(0, 0, 0)):
    return Shape("box", (length, width, 0.02), placement(position, rpy))


def ball(x, y):
    return Shape("sphere", (0.02,), placement((x, y, -0.07)))


def bar(kind, y):
    return Shape(kind, (0.02, 0.2), placement((0.06, y, -0.07), ALONG_X))


def shod(left, right=None, roles=PLANAR):
    model = biped(roles)
    model.links[f"l_{roles[-1]}"].visuals, model.links[f"r_{roles[-1]}"].visuals = left, right or left
    return model


def size(device):
    return device.soles.length, device.soles.width


@pytest.mark.parametrize(
    ("shapes", "expected"),
    [
        ([box(0.1, 0.1), box(0.28, 0.1, (0.06, 0, -0.072))], (0.1, 0.1)),
        ([box(0.06, 0.05), box(0.3, 0.1, (0.06, 0, -0.078))], (0.06, 0.05)),
        ([Shape("cylinder", (0.1, 0.02), placement((0.06, 0, -0.08)))], (0.1414, 0.1414)),
        ([ball(x, y) for x in (-0.04, 0.16) for y in (-0.04, 0.04)], (0.2, 0.08)),
        ([bar("capsule", 0.04), bar("capsule", -0.04)], (0.2, 0.08)),
        ([bar("cylinder", 0.04), bar("cylinder", -0.04)], (0.2, 0.08)),
        ([ball(0.01, 0.06), ball(0.01, -0.06), ball(0.21, 0)], (0.1, 0.06)),
    ],
    ids=["rocker", "low rocker", "disc", "spheres", "capsules", "cylinders", "tripod"],
)
def test_the_sole_lies_inside_what_touches_the_floor(tmp_path, shapes, expected):
    device = inferred(shod(shapes), tmp_path)
    assert size(device) == pytest.approx(expected, abs=3e-4)
    assert device.soles.left.position == pytest.approx((0.06, 0, -0.09), abs=1e-4)
    assert not any(joint.neutral_deg for joint in device.joints.values())


def test_a_tapered_mesh_gives_its_narrow_end(tmp_path):
    corners = [(x, side * y, z) for x, y in ((-0.08, 0.06), (0.2, 0.04)) for side in (1, -1) for z in (-0.09, -0.05)]
    trimesh.convex.convex_hull(corners).export(tmp_path / "foot.stl")
    device = inferred(shod([Shape("mesh", (1, 1, 1), placement(), filename="foot.stl")]), tmp_path)
    assert size(device) == pytest.approx((0.28, 0.08), abs=2e-4)


def test_a_yawed_foot_turns_its_sole(tmp_path):
    device = inferred(shod([box(0.28, 0.1, rpy=(0, 0, 0.3))], [box(0.28, 0.1, rpy=(0, 0, -0.3))]), tmp_path)
    assert size(device) == (0.28, 0.1)
    assert np.radians([device.soles.left.rpy_deg[2], device.soles.right.rpy_deg[2]]) == pytest.approx([0.3, -0.3])


def test_the_common_size_fits_both_feet(tmp_path):
    assert size(inferred(shod([box(0.28, 0.08)], [box(0.2, 0.1)]), tmp_path)) == (0.2, 0.08)


@pytest.mark.parametrize(("x", "length", "centre"), [(0.0, 0.16, 0.0), (-0.08, 0.28, 0.06), (0.3, 0.28, 0.06)])
def test_a_named_frame_never_pulls_the_sole_off_the_foot(tmp_path, x, length, centre):
    model = biped()
    for side in SIDES:
        hang(model, f"{side}_mark", f"{side}_ankle_pitch", (x, 0, -0.09))
    device = inferred(model, tmp_path, soles=("l_mark", "r_mark"))
    assert (device.soles.length, device.soles.left.position[0]) == pytest.approx((length, centre), abs=1e-6)


@pytest.mark.parametrize("by", ["face", "frame"])
@pytest.mark.parametrize(("roll", "pitch"), [(0, 10), (0, -1), (8, 0), (-5, 10)])
def test_the_ankles_level_a_tilted_sole(tmp_path, by, roll, pitch):
    model = biped(SIX)
    for side, outward in SIDES.items():
        tilt = placement(rpy=np.radians([outward * roll, 0, 0])) * placement(rpy=np.radians([0, pitch, 0]))
        shape = Shape("box", (0.28, 0.1, 0.02), tilt * placement((0.06, 0, -0.08)))
        model.links[f"{side}_ankle_roll"].visuals = [shape] if by == "face" else []
        if by == "frame":
            hang(model, f"{side}_mark", f"{side}_ankle_roll", (0, 0, 0)).placement = tilt * placement((0.06, 0, -0.09))
    device = inferred(model, tmp_path)
    angles = [device.joints[name].neutral_deg for name in ("l_ankle_pitch", "l_ankle_roll", "r_ankle_roll")]
    assert angles == pytest.approx([-pitch, -roll, roll], abs=1e-3)
    assert size(device) == ((0.28, 0.1) if by == "face" else (0.246, 0.1066))


@pytest.mark.parametrize(
    ("shapes", "reason"),
    [
        ([ball(0.06, 0)], "only at a point"),
        ([ball(-0.04, 0), ball(0.16, 0)], "only along a line"),
        ([bar("capsule", 0)], "only along a line"),
        ([bar("cylinder", 0)], "only along a line"),
        ([box(0.28, 0.1, rpy=(0.1, 0, 0))], "tilted by 5.7 deg"),
    ],
)
def test_a_foot_that_is_not_flat_needs_a_sole_size(tmp_path, shapes, reason):
    with pytest.raises(InputError, match=f"{reason}.*--sole-size"):
        inferred(shod(shapes), tmp_path)
    device = inferred(shod(shapes), tmp_path, sole_size=(0.2, 0.1))
    assert size(device) == (0.2, 0.1)
    assert device.soles.left.position[0] == pytest.approx(0.06)


def test_an_assumed_size_and_one_that_overhangs_are_stated(tmp_path):
    assert "0.246 by 0.107 m, is assumed" in " ".join(inferred(shod([]), tmp_path).notes)
    assert "reaches 10 mm past" in " ".join(inferred(biped(), tmp_path, sole_size=(0.3, 0.1)).notes)


@pytest.mark.parametrize(
    ("marks", "expected"),
    [([(-0.04, 0), (0.06, 0)], (0.1, 0.1066)), ([(x, y) for x in (-0.05, 0.15) for y in (-0.03, 0.03)], (0.2, 0.06))],
)
def test_a_sole_stays_within_its_heel_and_toe_frames(tmp_path, marks, expected):
    model = shod([])
    for side in SIDES:
        for index, mark in enumerate(marks):
            hang(model, f"{side}_{index}", f"{side}_ankle_pitch", (*mark, -0.09))
    assert size(inferred(model, tmp_path)) == expected


def test_a_foot_drawn_sideways_is_refused_and_its_frames_serve(tmp_path):
    model = shod([box(0.2, 0.08, (0, 0, -0.08), (0, 0, np.pi / 2))])
    for side in SIDES:
        hang(model, f"{side}_mark", f"{side}_ankle_pitch", (0.03, 0, -0.09))
    with pytest.raises(InputError, match=r"sideways: 0\.080 m from heel to toe and 0\.200 m across"):
        inferred(model, tmp_path)
    device = inferred(model, tmp_path, sole_size=(0.2, 0.08))
    assert device.soles.left.position == pytest.approx((0.03, 0, -0.09))


def test_a_pointed_heel_is_noted_and_a_given_size_spans_the_foot(tmp_path):
    model = shod([ball(-0.04, 0), ball(0.16, 0.04), ball(0.16, -0.04)])
    device = inferred(model, tmp_path)
    assert (*size(device), device.soles.left.position[0]) == pytest.approx((0.1, 0.04, 0.11), abs=3e-4)
    assert "wholly ahead of the ankle" in " ".join(device.notes)
    assert inferred(model, tmp_path, sole_size=(0.2, 0.08)).soles.left.position[0] == pytest.approx(0.06)
