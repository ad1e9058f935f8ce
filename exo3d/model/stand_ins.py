"""Simple shapes for a link that has none: rods between its joints."""

from collections.abc import Mapping, Sized

import numpy as np

from exo3d.model.description import Shape, placement, rod
from exo3d.model.robot import Robot

_ROD_RADIUS, _JOINT_RADIUS, _SOLE_THICKNESS = 0.022, 0.04, 0.02  # in leg lengths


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
