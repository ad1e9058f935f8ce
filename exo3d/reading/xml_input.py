"""Parsing XML from strangers, within limits."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from exo3d.base.errors import InputError

MAX_XML_DEPTH = 50


def parse_xml(text: str, source: object) -> Element:
    """The root element of `text`. Entities and deep nesting are refused. `source` names the text in errors."""
    if not text.strip():
        raise InputError(f"{source} is empty. Export the URDF again.")
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(without_declaration(text)), events=("start", "end")):  # noqa: B007
            depth += 1 if event == "start" else -1
            if depth > MAX_XML_DEPTH:
                raise InputError(f"{source} nests deeper than the limit of {MAX_XML_DEPTH} elements. Flatten it.")
    except DefusedXmlException:
        raise InputError(f"{source} declares XML entities, and the limit is none. Write their values out.") from None
    except ParseError as error:
        cut_short = depth > 0 and ("no element found" in str(error) or "unclosed" in str(error))
        advice = "It is cut short: copy or export it again." if cut_short else "Is it a URDF? If so, fix that place."
        raise InputError(f"{source} is not well-formed XML ({error}). {advice}") from None
    return element


def without_declaration(text: str) -> str:
    """Decoded text has no use for its XML declaration. Blank lines stay for the line numbers."""
    return re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)
