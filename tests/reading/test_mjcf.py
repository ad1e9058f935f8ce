import os
from pathlib import Path

import numpy as np
import pytest
import trimesh

from exo3d import InputError
from exo3d.model.urdf_writer import urdf_text
from exo3d.reading.formats import mjcf
from exo3d.reading.source import load_source, load_stored_source

LEG = """<mujoco model="leg"><compiler eulerseq="zyx"/>
<default><default class="leg"><joint axis="0 1 0" armature="0.2" damping="0.5" frictionloss="3"/></default></default>
<worldbody><body name="trunk" pos="0 0 1" childclass="leg"><freejoint/><geom type="box" size="0.1 0.1 0.1"/>
  <frame pos="0 0.1 0"><body name="thigh" euler="90 0 0"><joint name="hip" range="-90 45" pos="0 0 0.05"/>
    <geom type="capsule" size="0.05 0.2" mass="4"/>
    <body name="shank" pos="0 0 -0.4"><joint name="knee" range="0 120" ref="30"/>
      <inertial pos="0 0 -0.2" mass="2" diaginertia="0.1 0.1 0.01"/><site name="sole" pos="0 0 -0.4"/><!--shank-->
</body></body></frame></body><!--world--></worldbody><!--top--></mujoco>"""
MOTOR = '<actuator><motor joint="hip" gear="50" ctrlrange="-2 3"/></actuator>'
BRICK = trimesh.creation.box((200, 100, 40)).apply_translation((50, 0, -20))
SHARED = Path(__file__).parents[3] / "shared/robots"


@pytest.fixture
def load(tmp_path):
    def load(text=LEG, **parts):
        for place, part in parts.items():
            text = text.replace(f"<!--{place}-->", part)
        (tmp_path / "leg.xml").write_text(text)
        return load_source(tmp_path / "leg.xml")

    return load


def test_defaults_degrees_frames_and_geoms_mean_what_they_do_in_mujoco(load):
    loaded = load()
    model, hip = loaded.description, loaded.description.joints["hip"]
    assert model.mass == pytest.approx(8 + 4 + 2)
    assert (hip.lower, hip.upper) == pytest.approx((-np.pi / 2, np.pi / 4))
    assert (hip.armature, hip.damping, hip.friction, hip.passive) == (0.2, 0.5, 3, False)
    assert hip.placement.translation == pytest.approx([0, 0.1, 0.05])
    assert hip.placement.rotation @ hip.axis == pytest.approx([-1, 0, 0])
    assert model.placements({"knee": np.radians(30)})["sole"].translation == pytest.approx([0, 0.1, -0.8])
    (capsule,) = model.links["thigh"].collisions
    assert np.sort(loaded.points(capsule)[:, 2])[[0, -1]] == pytest.approx([-0.3, 0.2])
    assert loaded.notes == ("The file has no actuators, so every joint is taken to have a motor.",)


@pytest.mark.parametrize(
    ("actuator", "effort"),
    [
        ('<motor joint="hip" gear="-50" ctrlrange="-2 3"/>', 100),
        ('<motor joint="hip" gear="50" ctrlrange="-2 2" forcerange="-1 1"/>', 50),
        ('<motor joint="hip" ctrlrange="-20 20"/><motor joint="hip" ctrlrange="-5 5"/>', 25),
        ('<general joint="hip" gainprm="30" ctrlrange="-1 1"/>', 30),
        ('<motor joint="hip"/>', 0),
        ('<position joint="hip" kp="100" ctrlrange="-1.5 1.5"/>', 0),
        ('<velocity joint="hip" kv="10" ctrlrange="-30 30"/>', 0),
        ('<position joint="hip" kp="100" ctrlrange="-1.5 1.5" forcerange="-80 80"/>', 80),
        ('<position joint="hip" kp="35" ctrlrange="-200 200"/>', 200),
        ('<plugin plugin="absent" joint="hip" ctrlrange="-1 1" forcerange="-7 7"/>', 7),
    ],
)
def test_an_actuator_gives_a_torque_only_where_it_bounds_one(load, actuator, effort):
    joints = load(top=f"<actuator>{actuator}</actuator>").description.joints
    assert (joints["hip"].effort, joints["hip"].passive, joints["knee"].passive) == (effort, False, True)


def test_the_joints_own_force_range_caps_its_actuators(load):
    text = LEG.replace('name="hip"', 'name="hip" actuatorfrcrange="-60 70"')
    assert load(text, top=MOTOR).description.joints["hip"].effort == 60


def test_a_joint_equality_is_a_coupling_between_reference_positions(load):
    loaded = load(top='<equality><joint joint1="hip" joint2="knee" polycoef="0.1 2 0 0 0"/></equality>')
    assert loaded.description.joints["hip"].mimic == ("knee", 2, pytest.approx(0.1 - np.pi / 3))
    held = load(top='<equality><joint joint1="hip" polycoef="0.1 0 0 0 0"/></equality>')
    assert held.description.joints["hip"].kind == "fixed"


def test_a_ball_and_several_joints_of_one_body_become_a_chain(load):
    foot = """<body name="foot" quat="1 2 3 4"><joint name="slide" type="slide" ref="0.1" range="0 1"/>
        <joint name="ankle" type="ball" pos="0.1 0.2 0" range="0 30"/><geom size="0.1"/></body>"""
    chain = load(shank=foot).description.chain("foot")
    assert [joint.name for joint in chain] == ["hip", "knee", "slide", "ankle_x", "ankle_y", "ankle_z"]
    assert chain[-1].lower == pytest.approx(-np.pi / 6)


def test_a_planar_base_is_freed_and_a_turned_root_keeps_its_way_up(load):
    text = LEG.replace("<freejoint/>", '<joint type="slide"/><joint/>').replace('pos="0 0 1"', 'euler="0 0 90"')
    model = load(text).description
    assert [name for name, joint in model.joints.items() if joint.moves] == ["hip", "knee"]
    assert model.placements()["trunk"].rotation[:, 1] == pytest.approx([0, 0, 1])


@pytest.mark.parametrize(
    ("place", "part", "named"),
    [
        ("world", '<body name="chair"><freejoint/><geom size="1"/></body>', "apart from the robot (chair)"),
        ("world", '<geom name="floor" type="plane" size="1 1 1"/>', "fixed geoms (floor)"),
        ("shank", '<joint name="toe" stiffness="5"/>', "springs (toe)"),
        ("shank", '<body name="pod" gravcomp="1"/>', "gravcomp (pod)"),
        ("top", '<option gravity="0 0 -1.62"/>', "gravity of 0 0 -1.62"),
        ("top", '<tendon><fixed name="belt"><joint joint="hip" coef="1"/></fixed></tendon>', "tendons (belt)"),
        ("top", '<equality><weld body1="shank"/></equality>', "weld equalities"),
        ("top", '<equality><joint joint1="hip" joint2="knee" polycoef="0 1 1 0 0"/></equality>', "not linear"),
        ("top", '<extension><plugin plugin="absent.pid"/></extension>', "plugins (absent.pid)"),
    ],
)
def test_what_is_left_out_is_named(load, place, part, named):
    loaded = load(**{place: part})
    assert named in loaded.notes[-1]
    assert loaded.description.mass == pytest.approx(14)


def test_the_stored_urdf_reads_back_the_same_and_the_models_urdf_stays_plain(load, tmp_path):
    loaded = load(top=MOTOR + '<option gravity="0 0 -1"/>')
    (tmp_path / "robot.urdf").write_text(loaded.urdf)
    stored = load_stored_source(tmp_path / "robot.urdf")
    knee = stored.description.joints["knee"]
    assert (knee.armature, knee.friction, knee.passive) == (0.2, 3, True)
    assert stored.notes == loaded.notes != ()
    assert stored.description.links["thigh"].collisions[0].size == (0.05, 0.4)
    assert not any(word in urdf_text(stored.description) for word in ("collision", "armature"))


ASSETS = """<compiler meshdir="parts"/><asset><mesh file="brick.stl" scale="0.001 0.001 0.001"/>
    <texture name="t" type="2d" file="absent.png"/><material name="m" texture="t"/></asset>"""
BRICK_GEOM = '<geom type="mesh" mesh="brick" material="m" pos="0 0 -0.4"/>'


@pytest.mark.parametrize(
    ("shank", "link", "mass"), [("{}", "shank", 14), ('<body name="foot">{}</body>', "foot", 14.8)]
)
def test_a_mesh_is_placed_as_in_its_file_and_weighed(load, tmp_path, shank, link, mass):
    (tmp_path / "parts").mkdir()
    BRICK.export(tmp_path / "parts/brick.stl")
    loaded = load(top=ASSETS, shank=shank.format(BRICK_GEOM))
    points = loaded.points(loaded.description.links[link].collisions[0])
    assert loaded.description.mass == pytest.approx(mass)
    np.testing.assert_allclose([points.min(0), points.max(0)], [(-0.05, -0.05, -0.44), (0.15, 0.05, -0.4)], atol=1e-6)


def test_a_missing_mesh_refuses_only_if_a_mass_depends_on_it(load):
    assert "1 of 1 meshes were not found" in load(top=ASSETS, shank=BRICK_GEOM).notes[-1]
    with pytest.raises(InputError, match=r"mass of foot comes from.*parts/brick.stl"):
        load(top=ASSETS, shank=f'<body name="foot">{BRICK_GEOM}</body>')


def test_inline_meshes_and_ellipsoids_have_points(load):
    asset = '<asset><mesh name="wedge" vertex="0 0 0  .1 0 0  0 .2 0  0 0 -.3"/></asset>'
    loaded = load(top=asset, shank='<geom type="mesh" mesh="wedge"/><geom type="ellipsoid" size=".1 .2 .3"/>')
    lowest = [loaded.points(shape)[:, 2].min() for shape in loaded.description.links["shank"].collisions]
    assert lowest == pytest.approx([-0.3, -0.3])


def test_includes_are_read_in_any_encoding(load, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/a.xml").write_text('<mujocoinclude><include file="b.xml"/></mujocoinclude>', "utf-16")
    (tmp_path / "parts/b.xml").write_text(f"<mujoco>{MOTOR}</mujoco>")
    assert load(top='<include file="parts/a.xml"/>').description.joints["hip"].effort == 100


@pytest.mark.parametrize(
    ("place", "part", "message"),
    [
        ("top", '<include file="absent.xml"/>', "absent.xml', which was not found"),
        ("top", '<include file="leg.xml"/>', "a second time"),
        ("shank", '<replicate count="100000"><body/></replicate>', "limit of 500 bodies"),
        ("shank", '<attach model="m" body="b" prefix="p"/>', "attaches other models"),
        ("shank", '<geom size="1,5"/>', "MuJoCo cannot compile it.*size"),
        ("shank", '<joint damping="-1"/>', "damping of joint"),
        ("shank", '<body pos="nan 0 0"/>', "nan 0 0.*no robot"),
        ("shank", '<geom size="1e300"/>', "1e300.*no robot"),
    ],
)
def test_a_faulty_file_is_refused_quietly_with_the_cause(load, capfd, place, part, message):
    with pytest.raises(InputError, match=message):
        load(**{place: part})
    assert capfd.readouterr() == ("", "")


def test_mujoco_catches_a_wrong_conversion(load, monkeypatch):
    right = mjcf.frame
    monkeypatch.setattr(mjcf, "frame", lambda position, _: right(position, (1, 0, 0, 0)))
    with pytest.raises(InputError, match="MuJoCo disagree on the placement"):
        load()


@pytest.mark.skipif(not SHARED.exists() and not os.environ.get("CI"), reason="the shared robots are not here")
def test_atalante_is_the_same_robot_in_both_formats():
    ours, theirs = (load_source(SHARED / f"atalante_loaded.{suffix}").description for suffix in ("xml", "urdf"))
    assert ours.mass == pytest.approx(133.49, abs=0.01)
    for name, joint in ((name, joint) for name, joint in theirs.joints.items() if joint.moves):
        same = ours.joints[name]
        # The MJCF has its ranges rounded to 0.1 rad.
        assert (same.lower, same.upper) == pytest.approx((round(joint.lower, 1), round(joint.upper, 1)))
        assert same.effort == joint.effort
        assert same.axis == pytest.approx(joint.axis, abs=1e-5)
        assert ours.links[same.child].inertia.mass == pytest.approx(theirs.links[joint.child].inertia.mass)
