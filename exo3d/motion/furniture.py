"""The chair and what the wearer holds, as a problem gives them. Lengths are in metres."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from exo3d.base.bundled import find_toml
from exo3d.base.documents import Table, merged, read_toml, validated
from exo3d.base.settings import ORDERED, Coordinate, Label, Number, Settings, within

Friction: TypeAlias = Annotated[Number, within(0.01, 5)]
Length: TypeAlias = Annotated[Number, within(0, 2.5, "metres")]


class Armrests(Settings):
    """Two solid sides. `height` is above the seat, `spacing` between them, and `setback` behind the seat's front."""

    height: Annotated[Number, within(0.02, 0.6, "metres")] = 0.275
    spacing: Annotated[Number, within(0.05, 2, "metres")] = 0.72
    width: Annotated[Number, within(0.01, 0.3, "metres")] = 0.04
    setback: Length = 0.0


class Chair(Settings):
    """`gap` lies between the front edge and the heels. A `solid` chair may stand up to `perch` further back."""

    name: Label | None = None
    description: str = ""
    source: str = ""
    height: Annotated[Number, within(0.05, 1.5, "metres")] = 0.6
    depth: Annotated[Number, within(0.05, 2, "metres")] = 0.45
    width: Annotated[Number, within(0.05, 2, "metres")] = 0.5
    gap: Annotated[Number, within(-0.5, 0.9, "metres")] = 0.1
    friction: Friction = 0.5
    solid: bool = True
    perch: Length = 0.4
    backrest: Length = 0.4  # its height above the seat
    armrests: Armrests | None = None


class HandSupport(Settings):
    """What each arm, with a crutch of `length` if it has one, is anchored `on`. docs/scenes.md explains each key."""

    name: Label = "free"
    description: str = ""
    source: str = ""
    on: Literal["nothing", "rail", "armrests", "floor"] = "nothing"
    height: Length = 0.0  # of a rail
    ahead: Annotated[tuple[Coordinate, Coordinate], ORDERED] = (-3.0, 3.0)  # of the heels
    spacing: Length | None = None  # between the anchors; unset: on the armrests, or just clear of the chair
    length: Length = 0.0  # for a wearer of 1.73 m
    pulls: bool = False
    wrist_moment: Annotated[Number, within(0.1, 200)] = 10.0  # N m, for both arms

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
