import tomllib

import pytest

import exo3d
from exo3d.base.bundled import data_folder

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
