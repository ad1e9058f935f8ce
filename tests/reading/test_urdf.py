import re

import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exo3d import InputError
from exo3d.model.description import Cap
from exo3d.model.urdf_writer import urdf_text
from exo3d.reading.formats.urdf import describe, parse_robot_xml
from exo3d.reading.source import load_source, load_stored_source

LIMIT = '<limit lower="-1" upper="2" effort="30" velocity="4"/>'
ARM = f"""<?xml version="1.0"?>
<robot name="arm">
  <link name="base"/>
  <link name="hand">
    <inertial>
      <origin xyz="0.1 0.2 0.3" rpy="0.4 0.5 0.6"/>
      <mass value="1.5"/>
      <inertia ixx="0.3" iyy="0.4" izz="0.5" ixy="0.01" ixz="0.02" iyz="0.03"/>
    </inertial>
  </link>
  <joint name="wrist" type="revolute">
    <parent link="base"/><child link="hand"/>
    <origin xyz="1 2 3" rpy="0 0 0"/>
    <axis xyz="0 0.6 0.8"/>
    {LIMIT}
    <dynamics damping="0.7"/>
  </joint>
</robot>
"""
END, SOFT, CONTROL = "</joint>", "<safety_controller>", "<ros2_control>"
BACK = '<joint name="back" type="fixed"><parent link="hand"/><child link="base"/></joint>'
ANGLES = st.sampled_from([0, np.pi / 2, -np.pi / 2, np.pi]) | st.floats(-4, 4, width=32)


@given(rpy=st.tuples(ANGLES, ANGLES, ANGLES), kind=st.sampled_from(["revolute", "prismatic"]))
def test_pinocchio_reads_the_rewritten_file_as_it_reads_the_original(rpy, kind):
    text = ARM.replace('rpy="0 0 0"', 'rpy="{} {} {}"'.format(*rpy)).replace("revolute", kind)
    description = parse_urdf(text, "arm.urdf")
    original, rewritten = (pin.buildModelFromXML(urdf) for urdf in (text, urdf_text(description)))
    assert rewritten.inertias[1].matrix() == pytest.approx(original.inertias[1].matrix(), abs=1e-12)
    for limits in ("lowerPositionLimit", "upperPositionLimit", "effortLimit", "velocityLimit", "damping"):
        assert getattr(rewritten, limits) == getattr(original, limits)
    for model in (original, rewritten):
        data = model.createData()
        pin.forwardKinematics(model, data, np.array([0.3]))
        assert data.oMi[1].homogeneous == pytest.approx(
            description.placements({"wrist": 0.3})["hand"].homogeneous, abs=1e-9
        )


def parse_urdf(text, source):
    return describe(parse_robot_xml(text, source), source)[0]


def test_shapes_survive_rewriting(robot):
    again = parse_urdf(urdf_text(robot.description), "model.urdf")
    for name, link in robot.description.links.items():
        for before, after in zip(link.visuals, again.links[name].visuals, strict=True):
            assert (after.kind, after.name, after.rgba) == (before.kind, before.name, before.rgba)
            assert after.size == pytest.approx(before.size)
            assert after.placement.homogeneous == pytest.approx(before.placement.homogeneous, abs=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"1.5"', '"1,5"', "mass of link 'hand'.*decimals with a point"),
        ('"1.5"', '"-1.5"', "cannot be negative"),
        ('"1.5"', '"nan"', "finite number"),
        ('"1.5"', '"1e999"', "finite number"),
        ('xyz="1 2 3"', 'xyz="1 2"', "origin of joint 'wrist'.*3 finite numbers"),
        ("0 0.6 0.8", "0 0 0", "axis of joint 'wrist' is zero"),
        (LIMIT, "", "joint 'wrist' has no limits"),
        ('lower="-1"', 'lower="3"', "Swap them"),
        ("revolute", "revolve", "Did you mean 'revolute'"),
        ('child link="hand"', 'child link="hands"', "Did you mean 'hand'"),
        ('link name="base"', 'link name="hand"', "two links are named 'hand'"),
        ("</robot>", '<link name="loose"/></robot>', "both have no parent"),
        ("</robot>", f"{BACK}</robot>", "form a loop"),
        ("</robot>", "", "cut short"),
        ("robot", "sdf", "this is SDF.*Export the robot as URDF or MJCF"),
        ("robot", "svg", "not a URDF"),
        (ARM, " ", "is empty"),
        ("<robot ", '<!DOCTYPE robot [<!ENTITY name "arm">]><robot ', "XML entities"),
        ("</robot>", "<a>" * 60 + "</a>" * 60 + "</robot>", "nests deeper"),
        ("</robot>", "<link/>" * 500 + "</robot>", "502 links"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_urdf_is_refused_with_its_name_and_the_cause(old, new, message):
    with pytest.raises(InputError, match=f"^arm.urdf.*{message}"):
        parse_urdf(ARM.replace(old, new), "arm.urdf")


def wrist(old, new):
    return parse_urdf(ARM.replace(old, new), "arm.urdf").joints["wrist"]


def control(body):
    return f'<ros2_control name="c"><joint name="wrist">{body}</joint></ros2_control></robot>'


def command(name, least, most):
    ends = f'<param name="min">{least}</param><param name="max">{most}</param>'
    return control(f'<command_interface name="{name}">{ends}</command_interface>')


@pytest.mark.parametrize(
    ("old", "new", "caps"),
    [
        (END, f'<safety_controller soft_lower_limit="-.5" soft_upper_limit="1"/>{END}', [Cap(SOFT, -0.5, 1)]),
        (END, f'<safety_controller soft_upper_limit="1"/>{END}', [Cap(SOFT, upper=1)]),
        (END, f'<safety_controller soft_lower_limit="0" soft_upper_limit="0"/>{END}', []),
        ("</robot>", command("effort", -20, 25), [Cap(CONTROL, effort=20)]),
        ("</robot>", command("velocity", -3, 2), [Cap(CONTROL, velocity=2)]),
        ("</robot>", command("position", 0, 1.5), [Cap(CONTROL, 0, 1.5)]),
        ("</robot>", command("effort", 0, 0), []),
        ("</robot>", control('<limits max_effort="12"/>'), [Cap(CONTROL, effort=12)]),
    ],
)
def test_other_limits_become_caps_and_leave_the_limit_alone(old, new, caps):
    joint = wrist(old, new)
    assert joint.caps == caps
    assert (joint.lower, joint.upper, joint.effort, joint.velocity) == (-1, 2, 30, 4)


def test_a_continuous_joint_keeps_its_written_range():
    joint = wrist("revolute", "continuous")
    assert (joint.lower, joint.upper) == (-1, 2)


def test_a_limit_without_ends_is_no_range():
    joint = wrist('lower="-1" upper="2"', "")
    assert (joint.lower, joint.upper, joint.effort) == (0, 0, 30)


def test_friction_and_couplings_survive_rewriting():
    text = ARM.replace('"0.7"/>', '"0.7" friction="3"/><mimic joint="other" multiplier="-2" offset="0.1"/>')
    joint = parse_urdf(urdf_text(parse_urdf(text, "arm.urdf")), "again.urdf").joints["wrist"]
    assert (joint.damping, joint.friction, joint.mimic) == (0.7, 3, ("other", -2, 0.1))


@pytest.mark.parametrize("version", ["", ' version="1.1"'])
def test_a_quaternion_turns_joints_and_inertias(tmp_path, version):
    text = re.sub(r'rpy="[^"]*"', 'quat_xyzw="0 0 1 1"', ARM).replace("<robot", f"<robot{version}")
    loaded = load_source(saved(tmp_path, text))
    assert loaded.description.joints["wrist"].placement.rotation[:, 0] == pytest.approx([0, 1, 0])
    assert np.diag(loaded.description.links["hand"].inertia.inertia) == pytest.approx([0.4, 0.3, 0.5])
    assert len(loaded.notes) == (0 if version else 1)


def saved(folder, text):
    (folder / "arm.urdf").write_text(text)
    return folder / "arm.urdf"


@pytest.mark.parametrize(
    ("before", "extra", "named"),
    [
        (END, '<calibration rising="0.1"/>', "<calibration> (wrist)"),
        ('effort="30"', 'jerk="5" ', "<limit jerk> (wrist)"),
        ("</link>", '<inertial><mass value="9"/></inertial>', "a second <inertial> (hand)"),
        ("</link>", "<battery/>", "<battery>, which needs xacro:"),
        ("</link>", "<xacro:battery/>", "unexpanded <xacro:battery>"),
        ("</link>", "<collision><geometry><cone/></geometry></collision>", "<cone> (hand)"),
        ("</link>", '<visual><geometry><box size="1"/></geometry></visual>', "visual <box> with a faulty size"),
        ("</robot>", '<gazebo reference="wrist"><springStiffness>5</springStiffness></gazebo>', "<springStiffness>"),
        ("</robot>", '<gazebo><joint name="strut"/></gazebo>', "may close a loop (strut)"),
        (
            "</robot>",
            '<transmission><joint name="wrist"/><mechanicalReduction>50</mechanicalReduction></transmission>',
            "<mechanicalReduction> (wrist)",
        ),
    ],
)
def test_what_is_left_out_is_named_and_still_named_when_stored(tmp_path, before, extra, named):
    loaded = load_source(saved(tmp_path, ARM.replace(before, extra + before)))
    (note,) = loaded.notes
    assert named in note
    assert load_stored_source(saved(tmp_path, loaded.urdf)).notes == loaded.notes


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<robot", '<robot xmlns="urn:robots"'),
        ("</robot>", '<gazebo><sensor a:kind="imu"/></gazebo></robot>'),
        ('"arm">', '"arm" xmlns:xacro="x"><xacro:property name="p" value="1"/><gazebo><sensor a:b="c"/></gazebo>'),
        ("</robot>", '<material name="m"><color rgba="red"/></material></robot>'),
        ("</robot>", "<!-- ---- legs ---- --></robot>"),
    ],
)
def test_what_has_no_bearing_neither_refuses_nor_is_noted(tmp_path, old, new):
    loaded = load_source(saved(tmp_path, ARM.replace(old, new)))
    assert (loaded.description.mass, loaded.notes) == (1.5, ())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"0.7"', '"-0.7"', "damping of joint 'wrist' is -0.7"),
        ('"0.7"', '"0.7" friction="-1"', "friction of joint 'wrist' is -1"),
        ('"0.7"', '"0.7" friction="high"', "finite number"),
        ('rpy="0 0 0"', 'quat_xyzw="0 0 0 0"', "quat_xyzw of size 0"),
        ('rpy="0 0 0"', 'rpy="0 0 0" quat_xyzw="1 0 0 0"', "they disagree"),
    ],
)
def test_a_fault_that_an_older_result_may_hold_refuses_only_a_new_file(tmp_path, old, new, message):
    path = saved(tmp_path, ARM.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_source(path)
    assert load_stored_source(path).description.mass == 1.5
