"""A robot description as plain data: what a URDF says, in SI units."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector

Colour = tuple[float, ...]

_GEARS_APART = 0.15  # m at most, between the pivots of one joint


@dataclass
class Shape:
    """A visual or collision shape, placed in its link's frame.

    `size` is (x, y, z) for a box, (radius, length along z) for a cylinder or a capsule's straight part, (radius,) for
    a sphere and the (x, y, z) scale of a mesh. `name` is "wearer" for the wearer's body, and `part` then says which
    segment of it this is. A URDF does not hold `part`.
    """

    kind: Literal["box", "cylinder", "capsule", "sphere", "mesh"]
    size: tuple[float, ...]
    placement: pin.SE3
    rgba: Colour | None = None
    filename: str = ""
    name: str = ""
    part: str = field(default="", compare=False)


@dataclass
class Link:
    """A rigid body. `inertia` is expressed in the link's frame."""

    name: str
    inertia: pin.Inertia = field(default_factory=pin.Inertia.Zero)
    visuals: list[Shape] = field(default_factory=list)
    collisions: list[Shape] = field(default_factory=list)


@dataclass(frozen=True)
class Cap:
    """Limits that another part of the file puts on a joint. `origin` names it, as in "<safety_controller>"."""

    origin: str
    lower: float = -np.inf
    upper: float = np.inf
    effort: float = np.inf
    velocity: float = np.inf


@dataclass
class Joint:
    """A joint. `placement` is the child's frame in the parent's at position zero; `axis` is in the child's frame."""

    name: str
    kind: str
    parent: str
    child: str
    placement: pin.SE3
    axis: Vector = field(default_factory=lambda: np.array([1.0, 0.0, 0.0]))
    lower: float = 0.0
    upper: float = 0.0
    effort: float = 0.0
    velocity: float = 0.0
    damping: float = 0.0
    mimic: tuple[str, float, float] | None = None  # followed joint, multiplier, offset
    friction: float = 0.0  # N m, dry
    armature: float = 0.0  # kg m2, the rotor's inertia through the gears
    passive: bool = False  # the file lists its actuators, and this joint has none
    caps: list[Cap] = field(default_factory=list)

    @property
    def moves(self) -> bool:
        return self.kind in ("revolute", "continuous", "prismatic")

    @property
    def resting_position(self) -> float:
        """The position (rad or m) nearest to zero that the limits allow."""
        return 0.0 if self.kind == "continuous" else float(np.clip(0.0, self.lower, self.upper))

    def child_placement(self, position: float) -> pin.SE3:
        """The child's frame in the parent's, with the joint at `position` (rad or m)."""
        if not self.moves:
            return self.placement
        if self.kind == "prismatic":
            return self.placement * pin.SE3(np.eye(3), self.axis * position)
        return self.placement * pin.SE3(pin.exp3(self.axis * position), np.zeros(3))


@dataclass
class Description:
    """A tree of links and joints, each by name."""

    name: str
    links: dict[str, Link]
    joints: dict[str, Joint]

    @property
    def root(self) -> str:
        children = {joint.child for joint in self.joints.values()}
        return next(name for name in self.links if name not in children)

    @property
    def mass(self) -> float:
        return float(sum(link.inertia.mass for link in self.links.values()))

    def unused_name(self, name: str) -> str:
        while name in self.links or name in self.joints:
            name += "_"
        return name

    def attach(self, name: str, parent: str, frame: pin.SE3) -> None:
        """Add a massless link that marks a frame."""
        joint = self.unused_name(f"{name}_mount")
        self.links[name] = Link(name)
        self.joints[joint] = Joint(joint, "fixed", parent, name, frame)

    def chain(self, link: str) -> list[Joint]:
        """The joints from the root down to `link`, fixed ones included."""
        above = {joint.child: joint for joint in self.joints.values()}
        joints = []
        while link in above:
            joints.append(above[link])
            link = above[link].parent
        return joints[::-1]

    def geared_to(self, name: str) -> list[Joint]:
        """The pivots that follow joint `name`, next to it and about a parallel axis, as in a polycentric knee."""
        leader = self.joints[name]
        followers = [joint for joint in self.joints.values() if joint.mimic and joint.mimic[0] == name]
        turning = [joint for joint in followers if {joint.kind, leader.kind} <= {"revolute", "continuous"}]
        return [
            joint for joint in turning if self._next_to(leader, joint) and abs(self._alignment(leader, joint)) > 0.99
        ]

    def gearing(self, name: str) -> float:
        """How far a joint and the pivots geared to it turn together, for each radian of its own."""
        leader, geared = self.joints[name], self.geared_to(name)
        return 1 + sum(joint.mimic[1] * round(self._alignment(leader, joint)) for joint in geared if joint.mimic)

    def _next_to(self, one: Joint, other: Joint) -> bool:
        chains = ([joint.name for joint in self.chain(end.child) if joint.moves] for end in (one, other))
        placed = self.placements()
        near = np.linalg.norm(placed[one.child].translation - placed[other.child].translation) < _GEARS_APART
        return bool(near) and any(set(chain[-2:]) == {one.name, other.name} for chain in chains)

    def _alignment(self, one: Joint, other: Joint) -> float:
        placed = self.placements()
        return float((placed[one.child].rotation @ one.axis) @ (placed[other.child].rotation @ other.axis))

    def placements(self, positions: dict[str, float] | None = None) -> dict[str, pin.SE3]:
        """The frame of each link that the root reaches, in the root's.

        A joint that is missing from `positions` follows its leader if that is there, and is otherwise at zero.
        """
        positions = dict(positions or {})
        for joint in self.joints.values():
            if joint.mimic and joint.mimic[0] in positions:
                positions.setdefault(joint.name, joint.mimic[1] * positions[joint.mimic[0]] + joint.mimic[2])
        below: dict[str, list[Joint]] = {}
        for joint in self.joints.values():
            below.setdefault(joint.parent, []).append(joint)
        placed = {self.root: pin.SE3.Identity()}
        waiting = [self.root]
        while waiting:
            for joint in below.get(waiting.pop(), []):
                placed[joint.child] = placed[joint.parent] * joint.child_placement(positions.get(joint.name, 0))
                waiting.append(joint.child)
        return placed


def placement(position: object = (0, 0, 0), rpy: object = (0, 0, 0)) -> pin.SE3:
    """A frame from a position (m) and URDF's fixed-axis roll, pitch and yaw (rad)."""
    return pin.SE3(pin.rpy.rpyToMatrix(np.array(rpy, dtype=float)), np.array(position, dtype=float))


def rod(start: Vector, end: Vector, radius: float, rgba: Colour | None = None, name: str = "") -> Shape:
    """A cylinder between two distinct points."""
    rotation = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), end - start).matrix()
    length = float(np.linalg.norm(end - start))
    return Shape("cylinder", (radius, length), pin.SE3(rotation, (start + end) / 2), rgba, name=name)
