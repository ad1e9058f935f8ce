import pytest
import trimesh

from exo3d.reading import meshes
from exo3d.reading.instancing import MAX_LEVELS, MAX_PARTS
from exo3d.reading.meshes import Mesh

INPUT = '<input semantic="VERTEX" source="#v" offset="0"/>'
GEOMETRY = '<instance_geometry url="#g"/>'


def faces(kind, content):
    return f'<{kind} count="1">{INPUT}{content}</{kind}>'


TRIANGLE = faces("triangles", "<p>0 1 2</p>")


def dae(library, scene, surface=TRIANGLE):
    return f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
    <library_geometries><geometry id="g"><mesh>
      <source id="s"><float_array id="a" count="12">0 0 0 1 0 0 1 1 0 0 1 0</float_array><technique_common>
        <accessor source="#a" count="4" stride="3"><param name="X"/><param name="Y"/><param name="Z"/></accessor>
      </technique_common></source>
      <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>{surface}
    </mesh></geometry></library_geometries>
    <library_nodes>{library}</library_nodes>
    <library_visual_scenes><visual_scene id="w"><node id="top">{scene}</node></visual_scene></library_visual_scenes>
    <scene><instance_visual_scene url="#w"/></scene></COLLADA>"""


def instance(level):
    return f'<instance_node url="#n{level}"/>'


def tower(levels, copies, leaf=GEOMETRY, order=1):
    """A library and a scene in which each level holds `copies` of the one below."""
    above = [f'<node id="n{level + 1}">{instance(level) * copies}</node>' for level in range(levels)]
    return "".join([f'<node id="n0">{leaf}</node>', *above][::order]), instance(levels)


def count(text, encoding="utf-8"):
    found = Mesh("m.dae", text.encode(encoding)).triangles
    return found and len(found[1])


@pytest.mark.parametrize(
    "surface",
    [
        faces("triangles", "<p>0 1 2 0 2 3</p>"),
        faces("triangles", '<input semantic="NORMAL" source="#s" offset="1"/><p>0 0 1 0 2 0 0 0 2 0 3 0</p>'),
        faces("polylist", "<vcount>4</vcount><p>0 1 2 3</p>"),
        faces("polygons", "<p>0 1 2 3</p>"),
        faces("trifans", "<p>0 1 2 3</p>"),
        faces("tristrips", "<p>0 1 3 2</p>"),
    ],
)
def test_triangles_are_counted_as_the_loader_expands_them(monkeypatch, surface):
    text = dae(*tower(2, 3), surface)
    monkeypatch.setattr(meshes, "MAX_TRIANGLES", 18)
    assert count(text) == 18
    monkeypatch.setattr(meshes, "MAX_TRIANGLES", 17)
    loads = []
    monkeypatch.setattr(trimesh, "load_scene", lambda *arguments, **_: loads.append(arguments))
    assert (count(text), loads) == (None, [])


@pytest.mark.parametrize("order", [1, -1])
def test_the_deepest_nesting_allowed_is_read(order):
    assert count(dae(*tower(MAX_LEVELS - 2, 1, order=order))) == 1


def test_names_in_a_code_page_stay_distinct():
    library = f'<node id="né">{GEOMETRY}</node><node id="nè">{instance("é") * 2}</node>'
    assert count('<?xml version="1.0" encoding="ISO-8859-1"?>' + dae(library, instance("è")), "latin-1") == 2


BEYOND = {
    "a billion triangles": dae(*tower(9, 10)),
    "a billion empty nodes": dae(*tower(9, 10, leaf="")),
    "few copies of many triangles": dae("", GEOMETRY * 1001, faces("triangles", f"<p>{'0 1 2 ' * 1000}</p>")),
    "many copies in one node": dae("", GEOMETRY * MAX_PARTS),
    "many lists of faces": dae("", GEOMETRY * 101, TRIANGLE * 100),
    "too deep": dae(*tower(MAX_LEVELS - 1, 1)),
    "a long chain that is not used": dae(tower(5000, 1, order=-1)[0], GEOMETRY),
    "a node within itself": dae(f'<node id="n0">{GEOMETRY}{instance(0)}</node>', instance(0)),
    "a cycle": dae(*tower(3, 2, leaf=instance(3))),
    "a small node of the same id": dae(f'<node id="n9"/>{tower(9, 10)[0]}<node id="n9"/>', instance(9)),
}


@pytest.mark.parametrize("name", BEYOND)
def test_a_file_beyond_the_limits_never_reaches_the_loader(monkeypatch, name):
    loads = []
    monkeypatch.setattr(trimesh, "load_scene", lambda *arguments, **_: loads.append(arguments))
    assert (count(BEYOND[name]), len(loads)) == (None, 0)
