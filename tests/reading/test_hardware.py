import numpy as np
import pytest

from exo3d import InputError, load_problem
from exo3d.base.bundled import data_folder
from exo3d.motion.setup import set_up
from exo3d.reading.hardware import load_hardware


@pytest.fixture
def edited(tmp_path):
    """`edited(old, new)` is a copy of the bundled device file, with that change made in it and in its URDF."""

    def edit(old, new, encoding="utf-8"):
        originals = {name: (data_folder("urdf") / name).read_text() for name in ("atalante.toml", "atalante.urdf")}
        assert any(old in text for text in originals.values())
        for name, text in originals.items():
            (tmp_path / name).write_text(text.replace(old, new), encoding=encoding)
        return tmp_path / "atalante.toml"

    return edit


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [("\n", "\r\n", "utf-16"), ("left_thigh", "cuisse_gauche_é", "cp1252"), ('"pelvis"', '"seat"', "utf-8-sig")],
)
def test_link_names_and_encodings_do_not_change_the_model(robot, edited, old, new, encoding):
    other = set_up(load_problem(settings={"robot.device": str(edited(old, new, encoding))})).robot
    q = np.linspace(-1, 1, robot.size)
    assert other.mass_matrix(q) == pytest.approx(robot.mass_matrix(q))
    assert other.load_jacobian(q) == pytest.approx(robot.load_jacobian(q))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('urdf = "atalante.urdf"', 'urdf = "gone.urdf"', "gone.urdf does not exist"),
        ('{ link = "left_foot"', '{ link = "left_fot"', "soles.left.link.*Did you mean 'left_foot'"),
        ("left_sagittal_knee =", "left_sagital_knee =", "Did you mean 'left_sagittal_knee'"),
        ('role = "knee"', 'role = "other"', "needs one each of"),
        ('role = "knee"', 'role = "kne"', "Did you mean 'knee'"),
        ("length = 0.275", "length = 275", "Did you mean 0.275"),
        ("seat = [-0.03, 0.0, -0.10]", "", "seat is missing"),
        ('base = { link = "pelvis" }', 'base = { link = "left_thigh" }', "base.link"),
        ('type="revolute"', 'type="prismatic"', "only revolute"),
    ],
)
def test_a_device_that_does_not_fit_its_urdf_is_refused(edited, old, new, message):
    with pytest.raises(InputError, match=message):
        load_hardware(edited(old, new))
