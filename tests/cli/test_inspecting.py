import re
import tomllib

import numpy as np
import pytest

import exo3d
from exo3d.base.bundled import data_folder
from exo3d.model.urdf_writer import urdf_text

from ..reading.bipeds import PLANAR, SIDES, Y, biped, body, hang, written, written_as_mjcf

URDF = data_folder("urdf") / "atalante.urdf"


def test_the_device_file_gives_the_same_problem_as_the_urdf_and_keeps_its_edits(cli, tmp_path):
    found = cli("inspect", URDF, "--forward", "x")
    assert found.status == 0
    assert "left_sagittal_knee" in found.out
    assert "underside of the foot's geometry" in found.out
    path = tmp_path / "atalante.device.toml"
    from_file = exo3d.load_problem(settings={"robot.device": str(path)})
    from_urdf = exo3d.load_problem(settings={"robot.urdf": str(URDF)})
    assert from_file.model_dump(exclude={"robot"}) == from_urdf.model_dump(exclude={"robot"})
    assert from_file.robot.hardware().files() == from_urdf.robot.hardware().files()

    assert cli("inspect", URDF).status == 0
    path.write_text(edited := path.read_text() + "# measured\n")
    assert cli("inspect", URDF).status == 2
    assert path.read_text() == edited


def test_a_result_from_a_urdf_solves_again_from_its_own_files(cli, tmp_path):
    (tmp_path / "mine.urdf").write_bytes(URDF.read_bytes())
    first = cli("solve", "--urdf", "mine.urdf", "--soles", "left_foot", "right_foot", "--mass", 70, "-o", "first")
    assert first.status == 0
    (tmp_path / "mine.urdf").unlink()
    assert "urdf" not in tomllib.loads((tmp_path / "first/problem.toml").read_text())["robot"]
    again = cli("solve", "first/problem.toml", "-o", "again")
    assert "underside of the foot's geometry" in again.out
    assert exo3d.open_result("again").motion.q == pytest.approx(exo3d.open_result("first").motion.q, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--soles", "a", "b"], "no urdf"),
        (["--urdf", URDF, "--device", "atalante"], "Keep one"),
        (["--urdf", URDF, "--sole-size", 27, 12], "Did you mean 0.27"),
        (["--urdf", URDF, "--up", "w"], "--up"),
    ],
)
def test_robot_options_that_do_not_fit_are_refused(cli, options, message):
    outcome = cli("solve", *options, "-o", "out")
    assert outcome.status == 2
    assert message in outcome.err


def row_of(text, joint):
    return " ".join(next(line for line in text.splitlines() if line.startswith("  left") and joint in line).split())


def test_a_geared_knee_is_shown_whole_and_only_its_leader_is_listed(cli, tmp_path):
    model = biped()
    for side in SIDES:
        model.joints[f"{side}_knee"].upper = np.radians(60)
        pivot = hang(model, f"{side}_pivot", f"{side}_knee", (0, 0, -0.04), Y, 0.0, np.radians(60), body(0.3))
        pivot.mimic, model.joints[f"{side}_ankle_pitch"].parent = (f"{side}_knee", 1.0, 0.0), pivot.child
    found = cli("inspect", written(model, tmp_path))
    assert row_of(found.out, "l_knee") == "left knee l_knee + l_pivot +1 0.0 deg 0 to 120 deg 75 N m 8 rad/s"
    assert "l_pivot" not in (tmp_path / "robot.device.toml").read_text()


def test_mjcf_gives_rotors_and_passive_joints_that_the_device_file_keeps(cli, tmp_path):
    path = written_as_mjcf(biped((*PLANAR, "ankle_roll")), tmp_path)
    text = re.sub(r'<motor joint="._ankle_roll"[^>]*>', "", path.read_text())
    path.write_text(text.replace('<joint name="l_knee"', '<joint armature="0.25" name="l_knee"'))
    found = cli("inspect", path)
    assert "passive" in row_of(found.out, "l_ankle_roll")
    assert "150 N m" in row_of(found.out, "l_knee")
    hardware = exo3d.load_problem(settings={"robot.device": str(tmp_path / "robot.device.toml")}).robot.hardware()
    assert [name for name, joint in hardware.device.joints.items() if joint.passive] == ["l_ankle_roll", "r_ankle_roll"]
    assert hardware.device.joints["l_knee"].rotor_inertia == 0.25
    assert hardware.files() == exo3d.load_problem(settings={"robot.urdf": str(path)}).robot.hardware().files()


@pytest.mark.parametrize(("driven", "passive"), [(PLANAR, True), (("knee",), False)])
def test_a_joint_with_no_transmission_is_proposed_as_passive_if_most_have_one(cli, tmp_path, driven, passive):
    drives = "".join(f'<transmission><joint name="{side}_{role}"/></transmission>' for side in "lr" for role in driven)
    text = urdf_text(biped((*PLANAR, "ankle_roll"))).replace("</robot>", f"{drives}</robot>")
    (tmp_path / "robot.urdf").write_text(text)
    found = cli("inspect", "robot.urdf")
    assert ("passive" in row_of(found.out, "l_ankle_roll")) == passive
    assert ("may have no motor" in found.out) != passive
    assert "150 N m" in row_of(found.out, "l_hip_pitch")
