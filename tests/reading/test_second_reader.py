import pinocchio as pin
import pytest

from exo3d import InputError
from exo3d.reading.formats import urdf
from exo3d.reading.source import load_source, load_stored_source

ARM = """<robot name="arm" version="1.1"><link name="base"/>
<link name="hand"><inertial><origin xyz="0.1 0 0"/><mass value="2"/><inertia ixx="1" iyy="1" izz="1"/></inertial></link>
<joint name="root_joint" type="continuous"><parent link="base"/><child link="hand"/>
<origin quat_xyzw="0 0 0.6 0.8"/><axis xyz="0 1 0"/></joint></robot>"""


@pytest.fixture
def arm(tmp_path):
    (tmp_path / "arm.urdf").write_text(ARM)
    return tmp_path / "arm.urdf"


def test_a_right_reading_passes_in_silence(arm, capfd):
    assert load_source(arm).notes == ()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("key", "wrong", "message"),
    [
        ("value", lambda _: 2.001, r"mass of link 'hand' \(2.001 and 2 kg\)"),
        ("ixx", lambda _: 1.1, "inertia of link 'hand'"),
    ],
)
def test_a_misread_number_is_caught(arm, monkeypatch, key, wrong, message):
    right = urdf.number
    monkeypatch.setattr(urdf, "number", lambda *given: (wrong if given[1] == key else float)(right(*given)))
    with pytest.raises(InputError, match=f"pinocchio disagree on the {message}"):
        load_source(arm)


@pytest.mark.parametrize(("tag", "message"), [("joint", "placement"), ("inertial", "centre of mass")])
def test_a_reader_that_drops_an_origin_is_caught(arm, monkeypatch, tag, message):
    right = urdf.origin
    monkeypatch.setattr(urdf, "origin", lambda *given: pin.SE3.Identity() if given[0].tag == tag else right(*given))
    with pytest.raises(InputError, match=f"{message} of link 'hand'"):
        load_source(arm)


def test_a_reader_that_flips_an_axis_is_caught(arm, monkeypatch):
    right = urdf.numbers
    monkeypatch.setattr(urdf, "numbers", lambda *given: [-value for value in right(*given)])
    with pytest.raises(InputError, match="placement of link 'hand'"):
        load_source(arm)


def test_a_file_that_pinocchio_refuses_is_noted_quietly_and_the_note_is_stored(arm, capfd):
    arm.write_text(ARM.replace('quat_xyzw="0 0 0.6 0.8"', 'rpy="0 0 0" quat_xyzw="0 0 0 1"'))
    loaded = load_source(arm)
    assert "not cross-checked" in loaded.notes[0]
    assert capfd.readouterr() == ("", "")
    arm.write_text(loaded.urdf)
    assert load_stored_source(arm).notes == load_source(arm).notes == loaded.notes
