"""Simple shapes for a link that has none: rods between its joints."""

from collections.abc import Mapping, Sized
from dataclasses import replace

import numpy as np

from exo3d.model.description import Shape, placement, rod
from exo3d.model.robot import Robot

_ROD_RADIUS, _JOINT_RADIUS, _SOLE_THICKNESS = 0.022, 0.04, 0.02  # in leg lengths
_ASSUMED_RADIUS = 0.04  # of a limb that must clear the chair


def stand_ins(robot: Robot, name: str, own: Mapping[str, Sized]) -> list[Shape]:
    """None for a mere frame on a body that has shapes. `own` holds the usable shapes of every link."""
    description, scale, shapes = robot.description, robot.leg_length, []
    chain, body = description.chain(name), [name]
    for joint in reversed(chain):
        if joint.moves:
            break
        body.append(joint.parent)
    lost_mesh = any(shape.name != "wearer" for shape in description.links[name].visuals)
    if not lost_mesh and any(own[link] for link in body):
        return []
    if name in ("left_sole", "right_sole"):
        soles, thickness = robot.device.soles, _SOLE_THICKNESS * scale
        shapes.append(Shape("box", (soles.length, soles.width, thickness), placement((0, 0, thickness / 2))))
    ends = [
        joint.placement.translation
        for joint in description.joints.values()
        if joint.parent == name and joint.child not in ("seat", "hands")
    ]
    ends = [end for end in ends if np.linalg.norm(end) > _ROD_RADIUS * scale]
    shapes += [rod(np.zeros(3), end, _ROD_RADIUS * scale) for end in ends]
    if ends and chain and chain[-1].moves:
        shapes.append(Shape("sphere", (_JOINT_RADIUS * scale,), placement()))
    return shapes


def assumed_shapes(robot: Robot, own: Mapping[str, Sized]) -> dict[str, list[Shape]]:
    """For each rigid body with no shapes, by its first link: rods to the next joints, whatever frames the file has."""
    description, radius, found = robot.description, _ASSUMED_RADIUS * robot.leg_length, dict[str, list[Shape]]()
    placed = description.placements()

    def body_of(link: str) -> str:
        return next((joint.child for joint in reversed(description.chain(link)) if joint.moves), description.root)

    shaped = {body_of(link) for link in description.links if own[link]}
    for joint in description.joints.values():
        body = body_of(joint.parent)
        end = placed[body].actInv(placed[joint.child].translation)
        if joint.moves and body not in shaped and np.linalg.norm(end) > radius:
            found.setdefault(body, []).append(replace(rod(np.zeros(3), end, radius), kind="capsule"))
    return found
