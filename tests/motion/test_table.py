import csv
from dataclasses import replace

import pytest

from exo3d import InputError, open_result
from exo3d.motion.table import motion_csv, read_motion


@pytest.fixture(scope="module")
def motion(default_folder):
    return open_result(default_folder).motion


@pytest.mark.parametrize(
    "resave",
    [
        pytest.param(lambda text: text.replace(",", ";").replace(".", ","), id="semicolons and decimal commas"),
        pytest.param(lambda text: text.replace(",", "\t"), id="tabs"),
        pytest.param(lambda text: text.replace(",", " , "), id="padded cells"),
        pytest.param(lambda text: text.replace("\n", "\n  \n"), id="blank lines"),
        pytest.param(lambda text: text.replace("\n", ",\n"), id="trailing separator"),
        pytest.param(lambda text: text.replace("\n", ",note\n"), id="a column of text"),
        pytest.param(lambda text: text.replace("t,domain", "T,Domain"), id="capitals"),
    ],
)
def test_a_resaved_table_gives_the_same_motion(motion, tmp_path, resave):
    text = motion_csv(motion)
    (tmp_path / "motion.csv").write_text(resave(text))
    read, extra = read_motion(tmp_path / "motion.csv", motion.joint_names)
    assert motion_csv(read).splitlines() == text.splitlines()
    assert not extra


def test_a_column_given_twice_is_refused(motion, tmp_path):
    (tmp_path / "motion.csv").write_text(motion_csv(motion, {"hands_fz": motion.t}))
    with pytest.raises(InputError, match="more than one column 'hands_fz'"):
        read_motion(tmp_path / "motion.csv", motion.joint_names)


@pytest.mark.parametrize("name", ['=HYPERLINK("x","y")', "knee ", "a;" * 100])
def test_any_joint_name_reads_back_and_starts_no_formula(motion, tmp_path, name):
    names = (name, *motion.joint_names[1:])
    text = motion_csv(replace(motion, joint_names=names))
    (tmp_path / "motion.csv").write_text(text)
    assert read_motion(tmp_path / "motion.csv", names)[0].q == pytest.approx(motion.q, abs=1e-8)
    assert all(cell[0].isalpha() for cell in next(csv.reader(text.splitlines())))
