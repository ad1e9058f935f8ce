import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exo3d import InputError
from exo3d.model.urdf_writer import urdf_text
from exo3d.reading.formats.urdf import parse_urdf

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
        ("robot", "sdf", "not a URDF"),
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
