"""Tables as people save them give one result, and what is ambiguous is refused."""

import io
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import exo3d
from exo3d.reading.tables.angles import read_angles

T = np.linspace(0, 2, 21)
HIP, KNEE, ANKLE = np.outer([-80, 85, -10], 1 - 0.4 * T)  # deg, with the URDF's signs
NAMES = [f"{side}_sagittal_{joint}" for side in ("left", "right") for joint in ("hip", "knee", "ankle")]
DEGREES = np.column_stack([HIP, KNEE, ANKLE] * 2)
RADIANS = np.radians(DEGREES)


def text(header, *columns, mark=",", above=""):
    rows = [[f"{value:.8g}" for value in row] for row in np.column_stack(columns)]
    return above + "\n".join(mark.join(row) for row in ([header] if header else []) + rows) + "\n"


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    for row in (
        ["Our rise"],
        [],
        [None, "t", *NAMES],
        *([None, *row] for row in np.column_stack([T, RADIANS]).tolist()),
    ):
        sheet.append(row)
    book.save(content)
    return content.getvalue()


PLAIN = text(["t", *NAMES], T, RADIANS)
OPENSIM = ["time", "pelvis_tilt", "hip_flexion_r", "knee_angle_r", "ankle_angle_r"]
SAVED = {
    "plain": PLAIN,
    "UTF-16, CRLF": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": text(["t", *NAMES], T, RADIANS, mark=";").replace(".", ","),
    "tabs": text(["t", *NAMES], T, RADIANS, mark="\t"),
    "spaces": text(["#t", *NAMES], T, RADIANS, mark="  "),
    "a title and empty rows": text(["t", *NAMES], T, RADIANS, above="Rise 3; 2024,,\n\n").replace(
        "\n0.5", "\n,,\n\n0.5"
    ),
    "units in the header": text(["Time (ms)", *(f"{name.upper()} [deg]" for name in NAMES)], 1000 * T, DEGREES),
    "units as suffixes": text(["time_s", *(f"{name}_deg" for name in NAMES)], T + 100, DEGREES),
    "a row of units": text(["s", *["deg"] * 6], T, DEGREES, above=",".join(["t", *NAMES]) + "\n"),
    "bare milliseconds": text(["time", *NAMES], 1000 * T, RADIANS),
    "another order, and an index": text(["", *NAMES[::-1], "t"], np.arange(21), RADIANS[:, ::-1], T),
    "one leg": text(["t", *NAMES[3:]], T, RADIANS[:, 3:]),
    "speeds beside": text(["t", *NAMES, "left_sagittal_knee_velocity"], T, RADIANS, T),
    "xlsx": workbook(),
    "mot": text(OPENSIM, T, T, -HIP, -KNEE, -ANKLE, mark="\t", above="Rise\nnRows=21\ninDegrees=yes\nendheader\n"),
    "sto": text(
        ["time", *(f"/jointset/leg/{name}/value" for name in OPENSIM[2:]), "/jointset/leg/knee_angle_r/speed"],
        T,
        np.radians([-HIP, KNEE, -ANKLE]).T,
        T,
        mark="\t",
        above="inDegrees=no\nendheader\n",
    ),
}


@pytest.fixture(scope="module")
def read(default_result, tmp_path_factory):
    def reading(content, columns=None, rate=None, degrees=False):
        path = tmp_path_factory.mktemp("table") / "rise"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        found = read_angles(path, default_result.robot, set(), columns, rate, degrees)
        return found.t, found.angles[:, [default_result.robot.joint_names.index(name) for name in NAMES]]

    return reading


@pytest.mark.parametrize("how", SAVED)
def test_tables_as_people_save_them_read_alike(read, how):
    t, angles = read(SAVED[how])
    assert_allclose(t, T, atol=1e-9)
    assert_allclose(angles, RADIANS, atol=1e-6)


def test_flags_say_what_the_file_does_not(read):
    columns = ["_", *(f"-{name}" for name in NAMES)]
    t, angles = read(text(None, T + 7, -DEGREES), columns, 10, True)
    assert_allclose(t, T)
    assert_allclose(angles, RADIANS, atol=1e-6)


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (text(["t", *NAMES], T, DEGREES), {}, "add --degrees"),
        (SAVED["sto"], {"degrees": True}, "Drop --degrees"),
        (text(NAMES, RADIANS), {}, "--rate HZ"),
        (PLAIN, {"rate": 50}, "disagrees with --rate 50"),
        (text(None, T, RADIANS), {}, "--columns NAME"),
        (text(None, T, RADIANS), {"columns": NAMES}, "7 columns, but --columns names 6"),
        (PLAIN.replace("left_sagittal_knee", "left_sagital_knee"), {}, "Did you mean 'left_sagittal_knee'"),
        (PLAIN.replace("left_sagittal_knee", "left_sagittal_knee (gon)"), {}, "unit"),
        (PLAIN.replace("right_sagittal_knee", "left_sagittal_knee"), {}, "two columns hold left_sagittal_knee"),
        (text(["t", *NAMES], T, RADIANS * [1, -1, 1, 1, -1, 1]), {}, "--columns=t,-left_sagittal_knee"),
        (text(["t", NAMES[0]], T, RADIANS[:, 0]), {}, "no column for a knee"),
        (text(["t", *NAMES], T[::-1], RADIANS), {}, "time falls"),
        (text(["t", *NAMES], 30 * T, RADIANS), {}, "limit is 0.3 to 20 s"),
        (PLAIN.replace("\n0.5,", "\n0.5,oops"), {}, "row 7 has 'oops"),
        (re.sub(r",-([\d.]+)", r",(\1)", PLAIN), {}, "for left_sagittal_hip. Give a number"),
        ("t,knee\n", {}, "fewer than two rows"),
        (b"PK\x03\x04 cut short", {}, "not a readable .xlsx"),
        ("t\n" + "1\n" * 100_001, {}, "limit of 100000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_what_is_ambiguous_is_refused_with_its_flag(read, content, flags, words):
    with pytest.raises(exo3d.InputError, match=re.escape(words)):
        read(content, **flags)


@given(
    st.sampled_from(["plain", "spaces", "mot", "a row of units"]),
    st.integers(0, 400),
    st.integers(0, 40),
    st.text(max_size=6),
)
def test_a_damaged_table_is_read_or_refused(read, how, place, cut, inserted):
    try:
        t, _ = read((SAVED[how][:place] + inserted + SAVED[how][place + cut :]).encode(errors="replace"))
    except exo3d.InputError:
        return
    assert (np.diff(t) > 0).all()
