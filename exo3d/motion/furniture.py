"""The chair and what the wearer holds, as a problem gives them. Lengths are in metres."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from exo3d.base.bundled import find_toml
from exo3d.base.documents import Table, merged, read_toml, validated
from exo3d.base.settings import ORDERED, Coordinate, Label, Number, Settings, within

Friction: TypeAlias = Annotated[Number, within(0.01, 5)]
Length: TypeAlias = Annotated[Number, within(0, 2.5, "metres")]


class Armrests(Settings):
    """Two solid sides."""

    height: Annotated[Number, within(0.02, 0.6, "metres")] = 0.275
    """Above the seat."""
    spacing: Annotated[Number, within(0.05, 2, "metres")] = 0.72
    """Between them."""
    width: Annotated[Number, within(0.01, 0.3, "metres")] = 0.04
    """Of each."""
    setback: Length = 0.0
    """Behind the seat's front edge."""


class Chair(Settings):
    """A seat and a backrest, as boxes down to the floor."""

    name: Label | None = None
    """The file's name, unless given."""
    description: str = ""
    """What it is."""
    source: str = ""
    """Where its sizes come from."""
    height: Annotated[Number, within(0.05, 1.5, "metres")] = 0.6
    """Of the seat."""
    depth: Annotated[Number, within(0.05, 2, "metres")] = 0.45
    """Of the seat."""
    width: Annotated[Number, within(0.05, 2, "metres")] = 0.5
    """Of the seat."""
    gap: Annotated[Number, within(-0.5, 0.9, "metres")] = 0.1
    """The least distance from the heels back to the front edge."""
    friction: Friction = 0.5
    """Of the seat."""
    solid: bool = True
    """If false, the device passes through it, the gap is fixed, and only the `free` support works."""
    perch: Length = 0.4
    """How much the gap may grow."""
    backrest: Length = 0.4
    """Its height above the seat; 0 for none."""
    armrests: Armrests | None = None
    """Without this table there are none."""


class HandSupport(Settings):
    """What each arm, with a crutch of `length` if it has one, is anchored `on`."""

    name: Label = "free"
    """The file's name, unless given."""
    description: str = ""
    """What it is."""
    source: str = ""
    """Where its sizes come from."""
    on: Literal["nothing", "rail", "armrests", "floor"] = "nothing"
    """What bears the hands or crutch tips."""
    height: Length = 0.0
    """Of a rail."""
    ahead: Annotated[tuple[Coordinate, Coordinate], ORDERED] = (-3.0, 3.0)
    """The range for the anchors, ahead of the heels."""
    spacing: Length | None = None
    """Between the anchors. Unset, they are on the armrests, or clear of the chair."""
    length: Length = 0.0
    """Of a crutch, for a wearer of 1.73 m. It scales with height."""
    pulls: bool = False
    """Whether the arms may pull."""
    wrist_moment: Annotated[Number, within(0.1, 200)] = 10.0
    """The most that both wrists bear (N m)."""

    @property
    def real(self) -> bool:
        return self.on != "nothing"


_KINDS: dict[str, type[Settings]] = {"chair": Chair, "support": HandSupport}
_OF_THE_PROBLEM = ("gap", "friction", "solid", "perch")  # these stay when another chair is named


def with_files_read(changes: Table, before: Table, beside: Path = Path()) -> Table:
    """`changes` to a problem's table `before`, with a chair or support that they only name read from its file.

    Such a one replaces the problem's own, so each key that it leaves out is given its default.
    """
    read = dict(changes)
    for key, kind in _KINDS.items():
        given: Any = {"extends": changes[key]} if isinstance(changes.get(key), str) else changes.get(key)
        if isinstance(given, dict) and "extends" in given:
            path = find_toml(str(given["extends"]), f"problems/{key}s", key, beside)
            table = {"name": path.stem, **read_toml(path)}
            whole = validated(kind, table, path).model_dump(mode="json")
            kept = {name: value for name, value in before.get(key, {}).items() if name in _OF_THE_PROBLEM}
            own = {name: value for name, value in given.items() if name != "extends"}
            read[key] = merged(whole | kept | table, own)
    return read
