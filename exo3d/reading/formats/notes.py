"""Notes on what a file holds and its description does not, and their place in stored URDF."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

_MOST_NAMES, _MOST_KINDS, _MOST_NOTES = 4, 40, 50
_LONGEST_NAME, _LONGEST_NOTE = 100, 4000


class LeftOut:
    """What a reader passes over: each kind of thing once, with the places where it was met."""

    def __init__(self) -> None:
        self._places: dict[str, list[str]] = {}

    def add(self, what: str, *places: str) -> None:
        self._places.setdefault(what, []).extend(filter(None, places))

    def notes(self) -> list[str]:
        kinds = [
            _printable(what[:_LONGEST_NAME]) + (f" ({listed(places)})" if places else "")
            for what, places in self._places.items()
        ]
        more = [f"and {len(kinds) - _MOST_KINDS} more kinds"] if len(kinds) > _MOST_KINDS else []
        return [f"In the file, but left out of the model: {'; '.join(kinds[:_MOST_KINDS] + more)}."] if kinds else []


def listed(names: Iterable[str], most: int = _MOST_NAMES) -> str:
    """The first few distinct names, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    shown = ", ".join(_printable(name[:_LONGEST_NAME]) for name in distinct[:most])
    return f"{shown} and {len(distinct) - most} more" if len(distinct) > most else shown


def store_notes(robot: Element, notes: Iterable[str]) -> None:
    """Keep notes that cannot be worked out again from the URDF, in elements that other readers ignore."""
    for note in notes:
        if note not in stored_notes(robot):
            SubElement(robot, "exo3d", note=note).tail = "\n"


def stored_notes(robot: Element) -> list[str]:
    elements = robot.findall("exo3d[@note]")[:_MOST_NOTES]
    return [_printable(element.attrib["note"][:_LONGEST_NOTE]) for element in elements]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
