import numpy as np
import pytest
import trimesh

from exo3d.base.errors import InputError
from exo3d.reading import meshes
from exo3d.reading.formats import xacro_input
from exo3d.reading.source import load_source, load_stored_source

BOX = trimesh.creation.box((0.2, 0.4, 0.6))


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def urdf(geometry):
    return f"""<robot name="r"><link name="a"><visual><origin xyz="1 0 0" rpy="0 0 {np.pi / 2}"/>
        <geometry>{geometry}</geometry></visual></link></robot>"""


def mesh_urdf(filename):
    return urdf(f'<mesh filename="{filename}" scale="2 1 1"/>')


def xacro(body):
    return f'<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{body}</robot>'


def bounds(loaded):
    points = loaded.points(loaded.description.links["a"].visuals[0])
    return None if points is None else np.array([points.min(axis=0), points.max(axis=0)])


@pytest.mark.parametrize(
    ("geometry", "half"),
    [
        ('<box size="0.2 0.4 0.6"/>', (0.2, 0.1, 0.3)),
        ('<cylinder radius="0.1" length="0.6"/>', (0.1, 0.1, 0.3)),
        ('<sphere radius="0.1"/>', (0.1, 0.1, 0.1)),
        ('<capsule radius="0.1" length="0.6"/>', (0.1, 0.1, 0.4)),
    ],
)
def test_a_primitives_points_span_it(tmp_path, geometry, half):
    loaded = load_source(put(tmp_path / "r.urdf", urdf(geometry)))
    np.testing.assert_allclose(bounds(loaded) - (1, 0, 0), [-np.array(half), half], atol=1e-12)


@pytest.mark.parametrize(
    ("filename", "place"),
    [
        ("../parts/b é.STL", "ws/legs/parts/b é.STL"),
        ("..\\parts\\b.obj", "ws/legs/parts/b.obj"),
        ("package://legs/parts/b.dae", "ws/legs/parts/b.dae"),
        ("package://renamed/parts/b.stl", "ws/legs/parts/b.stl"),
        ("package://sibling/b.stl", "ws/sibling/b.stl"),
        ("package://far/b.stl", "ros/far/b.stl"),
        ("package://far/b.stl", "ament/share/far/b.stl"),
        ("file://ROOT/some%20where/b.stl", "some where/b.stl"),
        ("C:\\Users\\x\\b.stl", "ws/legs/meshes/b.stl"),
    ],
)
def test_a_mesh_is_found_scaled_and_placed(tmp_path, monkeypatch, filename, place):
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path / "ros"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ament"))
    put(tmp_path / place, BOX.export(file_type=place[-3:].lower()))
    loaded = load_source(put(tmp_path / "ws/legs/urdf/r.urdf", mesh_urdf(filename.replace("ROOT", str(tmp_path)))))
    np.testing.assert_allclose(bounds(loaded), [(0.8, -0.2, -0.3), (1.2, 0.2, 0.3)], atol=1e-6)
    assert loaded.notes == ()
    assert str(tmp_path) not in loaded.urdf


def test_a_dae_in_millimetres_is_read_in_metres(tmp_path):
    dae = BOX.export(file_type="dae").replace(b"<up_axis>", b'<unit name="mm" meter="0.001"/><up_axis>')
    put(tmp_path / "b.dae", dae)
    assert bounds(load_source(put(tmp_path / "r.urdf", mesh_urdf("b.dae"))))[1, 2] == pytest.approx(0.0003)


def test_a_missing_mesh_is_noted_with_the_paths_tried(tmp_path):
    loaded = load_source(put(tmp_path / "r.urdf", mesh_urdf("package://legs/parts/b.stl")))
    (note,) = loaded.notes
    assert str(tmp_path / "parts/b.stl") in note
    assert bounds(loaded) is None


@pytest.mark.parametrize("kind", ["stl", "obj", "dae"])
@pytest.mark.parametrize("content", [b"", b"\xff" * 200, b"v 0 0 0\nf 1 2 9\n"])
def test_a_damaged_mesh_has_no_points(tmp_path, kind, content):
    put(tmp_path / f"b.{kind}", content)
    assert bounds(load_source(put(tmp_path / "r.urdf", mesh_urdf(f"b.{kind}")))) is None


@pytest.mark.parametrize("filename", ["diary.txt", "link.stl"])
def test_files_that_are_no_meshes_are_never_taken_along(tmp_path, filename):
    (tmp_path / "link.stl").symlink_to(put(tmp_path / "diary.txt", "private"))
    loaded = load_source(put(tmp_path / "r.urdf", mesh_urdf(filename)))
    assert not loaded.meshes
    assert filename in loaded.notes[0]


def test_a_stored_urdf_reads_nothing_outside_its_folder_and_runs_no_xacro(tmp_path):
    outside = put(tmp_path / "b.stl", BOX.export(file_type="stl"))
    assert not load_stored_source(put(tmp_path / "source/r.urdf", mesh_urdf(outside))).meshes
    stored = load_stored_source(put(tmp_path / "source/r.urdf", xacro('<link name="${1 + 1}"/>')))
    assert list(stored.description.links) == ["${1 + 1}"]


@pytest.mark.parametrize(
    ("module", "limit"), [(meshes, "MAX_MESH_BYTES"), (meshes, "MAX_TOTAL_MESH_BYTES"), (meshes, "MAX_MESHES")]
)
def test_too_much_mesh_is_refused_at_a_stated_limit(tmp_path, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    put(tmp_path / "b.stl", BOX.export(file_type="stl"))
    with pytest.raises(InputError, match=r"limit (of|is) 0"):
        load_source(put(tmp_path / "r.urdf", mesh_urdf("b.stl")))


def test_xacro_is_expanded_without_ros(tmp_path):
    package = tmp_path / "mes données"
    put(package / "package.xml", "<package><name>legs</name></package>")
    macro = """<xacro:macro name="part" params="name mass"><link name="${name}">
        <inertial><mass value="${2 * mass}"/></inertial>
        <visual><geometry><mesh filename="file://$(find absent)/b.stl"/></geometry></visual></link></xacro:macro>"""
    put(package / "parts/macros.xacro", xacro(macro).replace("\n", "\r\n").encode("utf-16"))
    body = """<xacro:arg name="mass" default="1.5"/><xacro:include filename="$(find legs)/parts/macros.xacro"/>
        <xacro:include filename="extra.xacro" optional="true"/><xacro:part name="genou_é" mass="$(arg mass)"/>"""
    loaded = load_source(put(package / "urdf/r.xacro", xacro(body)))
    assert loaded.description.links["genou_é"].inertia.mass == 3
    assert "xacro:" not in loaded.urdf
    assert "1 of 1 meshes were not found" in loaded.notes[0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<link name="${lenght}"/>', "lenght"),
        ('<xacro:include filename="$(find absent)/a.xacro"/>', "absent/a.xacro was not found.*ROS_PACKAGE_PATH"),
        ('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>', "refers to itself"),
        ('<xacro:include filename="entity.xacro"/>', "entity.xacro declares XML entities"),
        ("<link name=\"${'a' * 6000000}\"/>", "limit of 5 MB"),
    ],
)
def test_faulty_xacro_is_refused_in_one_line(tmp_path, body, message):
    put(tmp_path / "entity.xacro", '<!DOCTYPE robot [<!ENTITY a "b">]><robot/>')
    with pytest.raises(InputError, match=rf"^.*r\.xacro .*{message}.*$"):
        load_source(put(tmp_path / "r.xacro", xacro(body)))


def test_endless_xacro_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(xacro_input, "MAX_XACRO_SECONDS", 1)
    with pytest.raises(InputError, match="limit of 1 s"):
        load_source(put(tmp_path / "r.xacro", xacro('<link name="${9 ** 9 ** 9}"/>')))


@pytest.mark.parametrize("kind", ["stl", "obj"])
def test_a_mesh_in_millimetres_is_named_and_gives_no_points_until_it_is_scaled(tmp_path, kind):
    put(tmp_path / f"foot.{kind}", BOX.copy().apply_scale(1000).export(file_type=kind))
    loaded = load_source(put(tmp_path / "r.urdf", urdf(f'<mesh filename="foot.{kind}"/>')))
    assert bounds(loaded) is None
    assert f"foot.{kind} (600 across)" in loaded.notes[0]
    assert 'scale="0.001 0.001 0.001"' in loaded.notes[0]
    scaled = load_source(put(tmp_path / "r.urdf", urdf(f'<mesh filename="foot.{kind}" scale="0.001"/>')))
    assert (bounds(scaled)[1, 2], scaled.notes) == (pytest.approx(0.3), ())
