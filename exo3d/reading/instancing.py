"""How large a DAE file becomes once its instances are expanded. A few kilobytes can describe billions of triangles."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

MAX_PARTS = 10_000  # nodes, instances and their lists of faces
MAX_LEVELS = 50  # of nodes within nodes, written out or instanced


class _Size(NamedTuple):
    parts: int = 0
    triangles: int = 0
    levels: int = 0


class _TooDeepError(Exception):
    """Nodes nest beyond `MAX_LEVELS`, as they do without end in a cycle."""


def expands_within_limits(document: Element, max_triangles: int) -> bool:
    """Whether a COLLADA document's scenes stay within the limits. Each element is measured once, never expanded."""
    nodes = document.findall(".//{*}node")
    if len(nodes) > MAX_PARTS:
        return False
    named: dict[tuple[str, str], list[Element]] = defaultdict(list)
    for element in (*nodes, *document.iterfind(".//{*}geometry")):
        named[f"instance_{_tag(element)}", f"#{element.get('id')}"].append(element)
    open_nodes: list[Element] = []

    @cache
    def size_of_target(tag: str, url: str) -> _Size:
        # Should several elements share an id, the largest counts.
        return _Size(*map(max, zip(_Size(), *map(size_of, named[tag, url]), strict=True)))

    @cache
    def size_of(element: Element) -> _Size:
        tag = _tag(element)
        if tag == "geometry":
            lists = [part for part in element.iterfind("{*}mesh/*") if _tag(part) not in ("source", "vertices")]
            return _Size(len(lists), sum(map(_triangles, lists)))
        if tag != "node":
            target = size_of_target(tag, element.get("url", ""))
            materials = len(element.findall(".//{*}instance_material"))
            return target._replace(parts=max(target.parts, materials, 1))
        if len(open_nodes) == MAX_LEVELS:
            raise _TooDeepError
        open_nodes.append(element)
        inside = _total([size_of(child) for child in element if _tag(child).startswith(("node", "instance_", "extra"))])
        open_nodes.pop()
        return _Size(inside.parts + 1, inside.triangles, inside.levels + 1)

    try:
        levels = max((size_of(node).levels for node in nodes), default=0)  # unused nodes are resolved on loading too
    except _TooDeepError:
        return False
    scenes = _total([size_of(node) for node in document.iterfind(".//{*}visual_scene/{*}node")])
    return levels <= MAX_LEVELS and scenes.parts <= MAX_PARTS and scenes.triangles <= max_triangles


def _total(sizes: list[_Size]) -> _Size:
    parts, triangles, levels = zip(_Size(), *sizes, strict=True)
    return _Size(sum(parts), sum(triangles), max(levels))


def _triangles(faces: Element) -> int:
    """Counted from the indices, as the loader does: the `count` attribute may be wrong."""
    if _tag(faces) == "polylist":
        return sum(max(int(corners) - 2, 0) for corners in faces.findtext("{*}vcount", "").split())
    stride = 1 + max([0, *(int(source.get("offset", 0)) for source in faces.iterfind("{*}input"))])
    runs = [len((indices.text or "").split()) // stride for indices in faces.iterfind("{*}p")]
    if _tag(faces) == "triangles":
        return sum(runs) // 3
    return sum(max(corners - 2, 0) for corners in runs) if _tag(faces) in ("polygons", "trifans", "tristrips") else 0


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]
