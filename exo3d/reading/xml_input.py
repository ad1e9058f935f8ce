"""Parsing XML from strangers, within limits."""

import io
import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, tostring
from xml.parsers import expat

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from exo3d.base.errors import InputError

MAX_XML_DEPTH = 50


def parse_xml(text: str, source: object) -> Element:
    """The root element of `text`. Entities and deep nesting are refused. `source` names the text in errors."""
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(without_declaration(text)), events=("start", "end")):  # noqa: B007
            depth += 1 if event == "start" else -1
            _check_depth(depth, source)
    except DefusedXmlException:
        raise _has_entities(source) from None
    except ParseError as error:
        raise _malformed(source, error, depth) from None
    return element


def parse_robot_xml(text: str, source: object) -> Element:
    """As `parse_xml`, but names stay as written: like ROS and MuJoCo, it knows nothing of namespaces."""
    if not text.strip():
        raise InputError(f"{source} is empty. Export the robot again.")
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        _check_depth(depth, source)
        builder.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def refuse_entity(*_: object) -> None:
        raise _has_entities(source)

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    parser.EntityDeclHandler = parser.UnparsedEntityDeclHandler = refuse_entity
    try:
        parser.Parse(_without_comments(without_declaration(text)), True)
    except expat.ExpatError as error:
        raise _malformed(source, error, depth) from None
    return builder.close()


def xml_text(root: Element) -> str:
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _without_comments(text: str) -> str:
    """XML forbids the dashes in `<!-- a ---- b -->`, but ROS and MuJoCo allow them. Line numbers are kept."""
    return re.sub(
        r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(-->|\Z)",
        lambda match: "\n" * match[0].count("\n") if match[1] else match[0],
        text,
        flags=re.DOTALL,
    )


def _check_depth(depth: int, source: object) -> None:
    if depth > MAX_XML_DEPTH:
        raise InputError(f"{source} nests deeper than the limit of {MAX_XML_DEPTH} elements. Flatten it.")


def _has_entities(source: object) -> InputError:
    return InputError(f"{source} declares XML entities, and the limit is none. Write their values out.")


def _malformed(source: object, error: Exception, depth: int) -> InputError:
    cut_short = depth > 0 and ("no element found" in str(error) or "unclosed" in str(error))
    advice = (
        "It is cut short: copy or export it again." if cut_short else "Is it a URDF or MJCF? If so, fix that place."
    )
    return InputError(f"{source} is not well-formed XML ({error}). {advice}")


def without_declaration(text: str) -> str:
    """Decoded text has no use for its XML declaration. Blank lines stay for the line numbers."""
    return re.sub(r"<\?xml\s[^<>]*\?>", "", text, count=1)
