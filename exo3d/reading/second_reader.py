"""Checking a description against another program's reading of the same file."""

import contextlib
import copy
import os
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import IO
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pinocchio as pin

from exo3d.base.errors import InputError
from exo3d.model.description import Description

POSES = 3
_TOLERANCE = 1e-6
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Reading:
    """Another reader's robot at `positions` (rad or m), in the root link's frame.

    `bodies` has the inertia of each group of links that this reader holds as one body.
    """

    positions: dict[str, float]
    frames: Mapping[str, pin.SE3]
    bodies: Sequence[tuple[list[str], pin.Inertia]]


def compare(description: Description, reading: Reading, reader: str, source: object) -> None:
    """Raise unless `description` has the frames, masses, centres of mass and inertias that `reader` found."""
    with np.errstate(all="ignore"):  # an overflow ends as a difference
        difference = next(_differences(description, reading), None)
    if difference:
        raise InputError(
            f"{source}: exo3d and {reader} disagree on {difference}, so no result could be trusted. "
            "Look for extreme or unusual values there. If there are none, report this as a bug, with the file."
        )


def check_with_pinocchio(robot: Element, description: Description, source: object) -> list[str]:
    """Compare `description` with pinocchio's reading of the URDF `robot`. Returns a note if it has none."""
    text, root_joint = _mechanics(robot), description.unused_name("root_joint")
    try:
        with _complaints() as printed:
            model = pin.buildModelFromXML(text, pin.JointModelFreeFlyer(), root_joint)
            printed.seek(0)
            readable = b"Error" not in printed.read()  # after some errors it goes on, with part of a link missing
    except Exception:  # C++ errors arrive as several types
        readable = False
    if not readable:
        return ["pinocchio cannot read this file, so its masses and frames were not cross-checked."]
    random = np.random.default_rng(0)
    for _ in range(POSES):
        positions = {name: random.uniform(-1, 1) for name, joint in description.joints.items() if joint.moves}
        compare(description, _pinocchio_reading(model, positions), "pinocchio", source)
    return []


def _differences(description: Description, reading: Reading) -> Iterator[str]:
    placed = description.placements(reading.positions)
    for name, frame in reading.frames.items():
        if name not in placed or not _close(placed[name].homogeneous, frame.homogeneous):
            yield f"the placement of link '{name}'"
    for names, theirs in reading.bodies:
        ours = sum((placed[name].act(description.links[name].inertia) for name in names), pin.Inertia.Zero())
        body = f"link '{names[0]}'" + (" and the links fixed to it" if len(names) > 1 else "")
        if not _close(ours.mass, theirs.mass):
            yield f"the mass of {body} ({ours.mass:g} and {theirs.mass:g} kg)"
        if not _close(ours.mass * ours.lever, theirs.mass * theirs.lever):
            yield f"the centre of mass of {body}"
        if not _close(ours.inertia, theirs.inertia):
            yield f"the inertia of {body}"


def _close(ours: np.ndarray | float, theirs: np.ndarray | float) -> bool:
    return bool(np.max(np.abs(ours - theirs)) <= _TOLERANCE * (1 + np.max(np.abs(theirs))))


def _pinocchio_reading(model: pin.Model, positions: dict[str, float]) -> Reading:
    configuration, data = pin.neutral(model), model.createData()
    for name, joint in zip(list(model.names)[2:], list(model.joints)[2:], strict=True):
        if joint.nv == 1:
            position = positions.get(name, 0.0)
            values = [position] if joint.nq == 1 else [np.cos(position), np.sin(position)]
            configuration[joint.idx_q : joint.idx_q + joint.nq] = values
    pin.framesForwardKinematics(model, data, configuration)
    frames, groups = {}, dict[int, list[str]]()
    for index, frame in enumerate(model.frames):
        if frame.type == pin.FrameType.BODY:
            frames[frame.name] = data.oMf[index].copy()
            groups.setdefault(frame.parentJoint, []).append(frame.name)
    bodies = [(names, data.oMi[joint].act(model.inertias[joint])) for joint, names in groups.items()]
    return Reading(positions, frames, bodies)


def _mechanics(robot: Element) -> str:
    """The masses and frames as written, without the looks and limits over which pinocchio would refuse a file."""
    bare = Element("robot", name="robot", version="1.1")
    for element in robot:
        if element.tag in ("link", "joint"):
            kept = SubElement(bare, element.tag, element.attrib)
            kept.extend(copy.deepcopy(child) for child in element if child.tag in ("inertial", "origin", "axis"))
            kept.extend(child for child in element if child.tag in ("parent", "child"))
            if element.tag == "joint":
                SubElement(kept, "limit", effort="1", velocity="1")
    for inertial in bare.findall("link/inertial"):
        if (inertia := inertial.find("inertia")) is None:
            inertia = SubElement(inertial, "inertia")
        inertia.attrib = dict.fromkeys(("ixx", "ixy", "ixz", "iyy", "iyz", "izz"), "0") | inertia.attrib
    for axis in bare.iter("axis"):
        axis.attrib.setdefault("xyz", "1 0 0")
    return tostring(bare, encoding="unicode")


@contextlib.contextmanager
def _complaints() -> Iterator[IO[bytes]]:
    """A file that takes what C++ writes to standard error meanwhile."""
    with _ONE_AT_A_TIME, tempfile.TemporaryFile(buffering=0) as file:
        sys.stderr.flush()
        terminal = os.dup(2)
        try:
            os.dup2(file.fileno(), 2)
            yield file
        finally:
            os.dup2(terminal, 2)
            os.close(terminal)
