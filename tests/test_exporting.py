"""Each format, read back by something other than its writer."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys

import mujoco
import numpy as np
import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from numpy.testing import assert_allclose

import exo3d
from exo3d.cli.main import main
from exo3d.model.robot import JOINTS
from exo3d.reading.tables.angles import read_angles

_READ_IN_OPENSIM = """
import json, opensim
opensim.Logger.setLevelString("off")
tables = [opensim.TimeSeriesTable(name) for name in ("rise.mot", "rise_loads.mot")]
found = {name: one.getDependentColumn(name).to_numpy().tolist() for one in tables for name in one.getColumnLabels()}
print(json.dumps(found | {"forces": opensim.ExternalLoads("rise_loads.xml", True).getSize()}))
"""


def test_a_table_has_the_chosen_columns_unit_and_rate(default_folder, default_result, tmp_path):
    flags = ["--rate", "40", "--columns=-left_sagittal_knee,t", "--degrees", "--no-header"]
    assert main(["export", str(default_folder), "--format", "table", "-o", str(tmp_path / "rise.csv"), *flags]) == 0
    knee, t = np.loadtxt(tmp_path / "rise.csv", delimiter=",").T
    assert_allclose(np.diff(t), 0.025)
    assert t[-2] < default_result.motion.duration <= t[-1]
    assert_allclose(-np.radians(knee), np.interp(t, default_result.motion.t, default_result.motion.q[:, 9]), atol=1e-4)


@pytest.mark.parametrize(("servo", "stands"), [(True, True), (False, False)])
def test_servos_that_play_the_table_in_the_exported_scene_stand_only_on_shifted_commands(
    solved, tmp_path, servo, stands
):
    result = exo3d.open_result(solved("chair-to-stand", {"robot.rotor_inertia": 1}))
    exo3d.export(result, "table", tmp_path / "rise.csv", rate=100, servo=servo)
    exo3d.export(result, "mjcf", tmp_path / "scene.xml")
    table = np.genfromtxt(tmp_path / "rise.csv", delimiter=",", names=True)
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "scene.xml"))
    data, names = mujoco.MjData(model), table.dtype.names[1:]
    mujoco.mj_resetDataKeyframe(model, data, model.key("start").id)
    positions, rates = np.transpose([(model.joint(name).qposadr[0], model.joint(name).dofadr[0]) for name in names])
    for row in [*table.tolist(), *[table[-1].tolist()] * 200]:
        data.body("hands").xfrc_applied[:3] = result.motion.at(row[0]).loads[15:]
        for _ in range(10):
            data.ctrl[:] = 2000 * (row[1:] - data.qpos[positions]) - 100 * data.qvel[rates]
            mujoco.mj_step(model, data)
    assert (np.linalg.norm(data.qpos[:3] - result.motion.q[-1, :3]) < 0.02) == stands


def test_the_scene_has_the_mass_and_first_pose_and_no_motor_at_a_passive_joint(four_motor_folder, tmp_path):
    result = exo3d.open_result(four_motor_folder)
    (path,) = exo3d.export(four_motor_folder, "mjcf", tmp_path / "first/scene.xml")
    model = mujoco.MjModel.from_xml_path(str(shutil.move(path, tmp_path)))
    mujoco.mj_resetDataKeyframe(model, data := mujoco.MjData(model), 0)
    mujoco.mj_forward(model, data)
    assert model.body_mass.sum() == pytest.approx(20.7 + 66, abs=1e-3)
    assert_allclose(data.subtree_com[1], result.robot.centre_of_mass(result.motion.q[0]), atol=1e-6)
    assert [model.actuator(index).name for index in range(model.nu)] == [
        "left_hip",
        "left_knee",
        "right_hip",
        "right_knee",
    ]
    assert model.geom("chair seat").size[2] * 2 == pytest.approx(0.485)


@pytest.mark.parametrize("name", ["bag", "rise.mcap"])
def test_a_bag_holds_the_trajectory(default_result, tmp_path, name):
    for _ in range(2):  # an earlier export is replaced
        files = exo3d.export(default_result, "ros2", tmp_path / name, rate=50)
    with next(file for file in files if file.suffix == ".mcap").open("rb") as bag:
        ((schema, _, _, trajectory),) = make_reader(bag, decoder_factories=[DecoderFactory()]).iter_decoded_messages()
    assert schema.name == "trajectory_msgs/msg/JointTrajectory"
    assert tuple(trajectory.joint_names) == default_result.motion.joint_names
    point, at = trajectory.points[113], default_result.motion.at(2.26)
    assert (point.time_from_start.sec, point.time_from_start.nanosec) == (2, 260_000_000)
    assert_allclose(
        [point.positions, point.velocities, point.accelerations, point.effort],
        [at.q[JOINTS], at.v[JOINTS], at.a[JOINTS], at.u],
        atol=1e-9,
    )


def test_opensim_reads_the_coordinates_and_loads(default_result, tmp_path):
    if not importlib.util.find_spec("opensim") and not os.environ.get("CI"):
        pytest.skip("OpenSim has no wheel for this machine")
    exo3d.export(default_result, "opensim", tmp_path / "rise.mot", rate=50)
    printed = subprocess.check_output([sys.executable, "-c", _READ_IN_OPENSIM], cwd=tmp_path, text=True)
    found, motion = json.loads(printed.splitlines()[-1]), default_result.motion
    at, row = motion.at(2.0), {name: values[100] for name, values in found.items() if name != "forces"}
    assert found["forces"] == 4
    assert (row["pelvis_ty"], row["pelvis_tilt"]) == pytest.approx((at.q[2], -np.degrees(at.q[4])))
    assert row["hip_flexion_l"] == pytest.approx(-row["left_sagittal_hip"]) == pytest.approx(-np.degrees(at.q[8]))
    assert (row["ground_l_force_vy"], row["hands_force_vx"]) == pytest.approx((at.loads[2], at.loads[15]))
    centre = default_result.verification.measures.cop[motion.t.searchsorted(2.0), 0]
    assert (row["ground_l_force_px"], -row["ground_l_force_pz"], row["ground_l_torque_z"]) == pytest.approx(
        (*centre[:2], 0), abs=2e-3
    )
    assert_allclose(
        read_angles(tmp_path / "rise.mot", default_result.robot, set(), None, None, False).angles[100],
        at.q[JOINTS],
        atol=1e-7,
    )


def test_a_motion_that_fails_its_checks_is_not_exported(default_folder, copy_of, tmp_path):
    problem = copy_of(default_folder) / "problem.toml"
    problem.write_text(problem.read_text().replace("cop_margin = 0.02", "cop_margin = 0.04"))
    assert main(["export", str(problem.parent), "--format", "table", "-o", str(tmp_path / "rise.csv")]) == 1
    assert not (tmp_path / "rise.csv").exists()


@pytest.mark.parametrize(
    ("format", "name", "options", "words"),
    [
        ("table", "motion.csv", {}, "part of a result"),
        ("table", "mine", {}, "holds other things"),
        ("ros2", "mine", {}, "holds other things"),
        ("ros2", "mine/notes.txt", {}, "would be lost"),
        ("table", "rise.csv", {"columns": ["t", "knee"]}, "not t or a joint"),
        ("table", "rise.csv", {"rate": 0}, "in hertz"),
        ("mjcf", "scene.xml", {"degrees": True}, "for --format table"),
    ],
)
def test_a_refused_export_loses_and_leaves_nothing(
    default_folder, default_result, copy_of, format, name, options, words
):
    (folder := copy_of(default_folder) / "mine").mkdir()
    (folder / "notes.txt").write_text("keep")
    before = {path: path.stat().st_size for path in folder.parent.rglob("*") if path.is_file()}
    with pytest.raises(exo3d.InputError, match=words):
        exo3d.export(default_result, format, folder.parent / name, **options)
    assert {path: path.stat().st_size for path in folder.parent.rglob("*") if path.is_file()} == before
