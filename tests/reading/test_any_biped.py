"""Inference, on disguised copies of the bundled robot, whose hand-written device file is the truth."""

import copy
import os
import sysconfig
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest

from exo3d import InputError, load_problem
from exo3d.model.description import Description, Joint, Link, Shape, placement
from exo3d.model.postures import bent_posture
from exo3d.model.urdf_writer import urdf_text
from exo3d.motion.setup import set_up
from exo3d.reading.hardware import Hardware, load_hardware
from exo3d.reading.repairs.steps import repaired

SHARED = Path(__file__).parents[3] / "shared" / "robots"
EXAMPLES = Path(sysconfig.get_path("purelib")) / "cmeel.prefix/share/example-robot-data/robots"
TRUE = load_hardware("atalante")
SOLES = {"robot.soles": ("left_mark", "right_mark"), "robot.sole_size": (0.275, 0.1193)}


@pytest.fixture
def model():
    model = copy.deepcopy(TRUE.description)
    for side in ("left", "right"):
        add(model, f"{side}_mark", f"{side}_foot", placement(TRUE.device.soles.left.position))
    return model


@pytest.fixture
def load(tmp_path):
    def load(model, settings=SOLES):
        (tmp_path / "robot.urdf").write_text(urdf_text(model))
        return set_up(load_problem(settings={"robot.urdf": str(tmp_path / "robot.urdf"), **settings}))

    return load


def add(model, name, parent, frame, kind="fixed", mass=0.0, limits=(-1.0, 1.0)):
    model.links[name] = Link(name, pin.Inertia.FromSphere(mass, 0.05))
    model.joints[name] = Joint(name, kind, parent, name, frame, np.array([0.0, 1.0, 0.0]), *limits, 50.0, 5.0)


def turn_frame(model, name, rpy):
    """The same robot, with one link's frame turned."""
    turn = placement(rpy=rpy)
    link = model.links[name]
    link.inertia = turn.inverse().act(link.inertia)
    for shape in link.visuals:
        shape.placement = turn.inverse() * shape.placement
    for joint in model.joints.values():
        if joint.parent == name:
            joint.placement = turn.inverse() * joint.placement
        elif joint.child == name:
            joint.placement, joint.axis = joint.placement * turn, turn.rotation.T @ joint.axis


def shift_zero(joint, degrees):
    shift = np.radians(degrees)
    joint.placement = joint.child_placement(shift)
    joint.lower, joint.upper = joint.lower - shift, joint.upper - shift


def assert_is_the_bundled_robot(robot):
    device = TRUE.device.model_copy(update={"fit": None})
    true = set_up(load_problem(settings={"wearer.mass": 0}), Hardware(device, TRUE.source)).robot
    poses = []
    for each in (robot, true):
        q = bent_posture(each, 0.7)
        for angle, role in enumerate(("hip_roll", "hip_yaw", "ankle_roll"), start=1):
            joints = each.coordinates_with_role(role)
            q[joints] += each.signs[joints - 6] * angle * np.array([0.05, 0.02])
        poses.append([*(sole.homogeneous for sole in each.contact_placements(q)[:2]), each.centre_of_mass(q)])
    for found, expected in zip(*poses, strict=True):
        assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("rpy_deg", [(0, 0, 0), (90, 0, 0), (0, 0, 180), (-90, 90, 0), (180, 0, 90), (0, 0, 30)])
@pytest.mark.parametrize("named", [True, False])
def test_a_scrambled_and_turned_robot_is_recognised(model, load, rpy_deg, named):
    random = np.random.default_rng(0)
    for name in list(model.links)[1:]:
        turn_frame(model, name, random.uniform(-3, 3, 3))
    for joint in list(model.joints.values())[::3]:
        joint.axis, joint.lower, joint.upper = -joint.axis, -joint.upper, -joint.lower
    model.links["world"] = Link("world")
    model.joints["free"] = Joint("free", "floating", "world", "pelvis", placement((1, 2, 3), np.radians(rpy_deg)))
    alias = dict(zip(model.links, (f"part{n}" for n in random.permutation(len(model.links))), strict=True))
    links = {alias[name]: Link(alias[name], link.inertia) for name, link in model.links.items()}
    for joint in model.joints.values():
        joint.name, joint.parent, joint.child = f"to_{alias[joint.child]}", alias[joint.parent], alias[joint.child]
    disguised = Description("x", links, {joint.name: joint for joint in reversed(model.joints.values())})
    hints = {"robot.soles": (alias["left_mark"], alias["right_mark"])} if named else {}
    assert_is_the_bundled_robot(load(disguised, hints).robot)


@pytest.mark.parametrize("shifts", [{"knee": -30}, {"hip": -90, "knee": 90}, {"hip": 20, "ankle": 30}])
def test_a_zero_pose_that_is_not_standing_is_straightened(model, load, shifts):
    for side in ("left", "right"):
        for name, degrees in shifts.items():
            shift_zero(model.joints[f"{side}_sagittal_{name}"], degrees)
    setup = load(model)
    assert_is_the_bundled_robot(setup.robot)
    assert "taken to be straight" in " ".join(setup.notes)


def test_arms_and_toes_are_locked_inside_their_limits_and_mimics_follow(model, load):
    for side, y in (("left", 0.2), ("right", -0.2)):
        add(model, f"{side}_1", "pelvis", placement((0, y, 0.5)), "revolute", 2, limits=(0.5, 1.0))
        add(model, f"{side}_2", f"{side}_1", placement((0, 0, -0.3)), "revolute", 1, limits=(-2, 2))
        add(model, f"{side}_3", f"{side}_2", placement((0, 0, -0.3)), "revolute", 1)
        add(model, f"{side}_toe", f"{side}_foot", placement((0.15, 0, -0.15)), "revolute", 0.1)
    setup = load(model, {})
    assert set(setup.robot.joint_names) == set(TRUE.device.joints)
    assert "left_1 at 28.6 deg" in " ".join(setup.notes)
    source = setup.hardware.source
    source.description.joints["left_2"].mimic = ("left_1", -2.0, 0.1)
    device = setup.hardware.device.model_copy(update={"locked": {"left_1": 45.0}})
    placed = set_up(setup.problem, Hardware(device, source)).robot.description.placements()
    assert pin.log3(placed["left_2"].rotation)[1] == pytest.approx(0.1 - np.pi / 4)
    with pytest.raises(InputError, match="within its limits"):
        set_up(setup.problem, Hardware(device.model_copy(update={"locked": {"left_1": 0.0}}), source))


def test_a_foot_link_gives_the_underside_of_its_geometry(model, load):
    for side in ("left", "right"):
        model.links[f"{side}_foot"].visuals = [Shape("box", (0.3, 0.1, 0.02), placement((0.06, 0, -0.1547)))]
    setup = load(model, {"robot.soles": ("left_foot", "right_foot")})
    assert_is_the_bundled_robot(setup.robot)
    assert (setup.robot.sole.length, setup.robot.sole.width) == pytest.approx((0.3, 0.1))
    assert "Each sole is the underside of the foot's geometry." in setup.notes


def test_repairs_are_made_and_stated_and_the_device_file_overrides_them(model, load):
    knee = model.joints["left_sagittal_knee"]
    knee.kind, knee.effort, knee.velocity = "continuous", 219_000.0, 0.0
    knee.lower = knee.upper = 0.0
    model.joints["right_sagittal_knee"].effort = 20.0
    model.links["left_ankle"].inertia = pin.Inertia.Zero()
    model.links["left_thigh"].inertia = pin.Inertia(5.0, np.zeros(3), np.diag([0.001, 0.01, 0.3]))
    setup = load(model)
    notes, found = " ".join(setup.notes), setup.robot.description
    for words in ("0 to 120 deg for", "effort of 219000", "no velocity", "each: left_ankle", "inertia of left_thigh"):
        assert words in notes
    assert np.degrees([found.joints[knee.name].lower, found.joints[knee.name].upper]) == pytest.approx([0, 120])
    assert found.joints["right_sagittal_knee"].effort == 20
    small, middle, large = np.linalg.eigvalsh(found.links["left_thigh"].inertia.inertia)
    assert small > 0
    assert small + middle >= large
    device = setup.hardware.device
    entry = device.joints[knee.name].model_copy(update={"range_deg": (0, 90), "max_torque": 150, "max_speed": 3})
    device = device.model_copy(update={"joints": {**device.joints, knee.name: entry}})
    edited = set_up(setup.problem, Hardware(device, setup.hardware.source))
    joint = edited.robot.description.joints[knee.name]
    assert (joint.upper, joint.effort, joint.velocity) == pytest.approx((np.pi / 2, 150, 3))
    assert knee.name not in " ".join(edited.notes)


def test_a_negative_moment_and_an_inertia_without_mass_are_repaired(model):
    model.links["left_thigh"].inertia.inertia = np.diag([-0.1, 0.2, 0.2])
    model.links["left_mark"].inertia.inertia = np.eye(3)
    fixed, notes = repaired(model, TRUE.device)
    assert np.diag(fixed.links["left_thigh"].inertia.inertia) == pytest.approx([0, 0.2, 0.2], abs=1e-6)
    assert np.linalg.eigvalsh(fixed.links["left_thigh"].inertia.inertia).min() > 0
    assert not fixed.links["left_mark"].inertia.inertia.any()
    assert "left_thigh, left_mark" in notes[0]


def test_defaults_scale_with_the_robot_unless_they_are_set(model, load):
    for link in model.links.values():
        link.visuals = []
    full = load(model, {}).problem
    for joint in model.joints.values():
        joint.placement = pin.SE3(joint.placement.rotation, joint.placement.translation / 2)
    half = load(model, {}).problem
    assert half.wearer.mass == 0
    for key in ("height", "gap", "depth", "width"):
        assert getattr(half.chair, key) == pytest.approx(getattr(full.chair, key) / 2, abs=0.006)
    chosen = load(model, {"chair.height": 0.6, "limits.cop_margin": 0.02, "wearer.mass": 73}).problem
    assert (chosen.chair.height, chosen.limits.cop_margin, chosen.wearer.mass) == (0.6, 0.02, 73)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"robot.soles": ("right_mark", "left_mark")}, "Swap the soles"),
        ({"robot.soles": ("left_mrk", "right_mark")}, "Did you mean 'left_mark'"),
        ({"robot.soles": ("left_shank", "right_shank")}, "not below the ankles"),
        ({"robot.soles": ("left_mark", "left_mark")}, "not below the ankles"),
        ({"robot.forward": "y"}, "from hip to hip"),
        ({"robot.up": "-z"}, "feet are above"),
    ],
)
def test_hints_that_contradict_the_geometry_are_refused(model, load, settings, message):
    with pytest.raises(InputError, match=message):
        load(model, settings)


def test_a_robot_without_ankles_is_refused(model, load):
    for name, joint in model.joints.items():
        joint.kind = "fixed" if "ankle" in name else joint.kind
    with pytest.raises(InputError, match="no feet"):
        load(model, {})


@pytest.mark.parametrize(
    ("path", "joints"),
    [
        (SHARED / "atalante_loaded.urdf", 6),
        (SHARED / "march9.urdf", 5),
        (SHARED / "march8.urdf", 4),
        (SHARED / "lleap.urdf", 3),
        (EXAMPLES / "talos_data/robots/talos_reduced.urdf", 6),
        (EXAMPLES / "g1_description/urdf/g1_29dof_rev_1_0.urdf", 6),
    ],
    ids=lambda value: getattr(value, "stem", None),
)
def test_real_robots_can_sit_on_their_default_chair_and_stand(path, joints):
    if not path.exists() and not os.environ.get("CI"):
        pytest.skip(f"{path} is not on this machine")
    setup = set_up(load_problem(settings={"robot.urdf": str(path)}))
    robot, chair, (lower, upper) = setup.robot, setup.problem.chair, setup.joint_range
    assert len(robot.joint_names) == 2 * joints
    assert all("left" in name.lower() for name in np.array(robot.coordinate_names)[robot.legs[0].coordinates])

    def exists(knees, hips, suits):
        for knee in np.radians(knees):
            for hip in np.radians(hips):
                q = bent_posture(robot, knee)
                for role, change in (("hip_pitch", hip - knee / 2), ("ankle_pitch", knee / 2 - hip)):
                    q[robot.coordinates_with_role(role)] += robot.signs[robot.coordinates_with_role(role) - 6] * change
                sole, _, seat, _ = (frame.translation for frame in robot.contact_placements(q))
                if (lower <= q[6:]).all() and (q[6:] <= upper).all() and suits(*(seat - sole)[[0, 2]]):
                    return True
        return False

    def on_the_chair(x, z):
        return abs(z - chair.height) < 0.01 and 0 < -x - robot.sole.length / 2 - chair.gap < chair.depth

    assert exists([15], range(8, 16), lambda *_: True)
    assert exists(range(66, 90, 2), range(66, 80, 2), on_the_chair)
