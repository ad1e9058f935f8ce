"""From a repaired device, its device file and a wearer to the model that is solved."""

import copy

import numpy as np
import pinocchio as pin

from exo3d.model.description import Description, placement
from exo3d.model.device import SIDES, Device, Frame
from exo3d.model.fitting import fit_legs
from exo3d.model.landmarks import leg_landmarks, standing_straight
from exo3d.model.passive import unpower
from exo3d.model.wearer import Wearer, body_segments

CONTACT_LINKS = ("left_sole", "right_sole", "seat", "hands")


def assemble(bare: Description, device: Device, wearer: Wearer) -> Description:
    """The device fitted to the wearer, with the wearer lumped in and the four contact links added.

    The root is the floating base, and only the leg joints move.
    """
    model = copy.deepcopy(bare)
    scale = wearer.height / device.fit.height if device.fit else 1.0
    model.attach("seat", model.root, placement(device.seat))
    model.attach("hands", model.root, placement(np.array(device.hands) * scale))
    fit_legs(model, device, wearer)
    unpower(model, device)
    if wearer.mass > 0:
        _lump(model, device, wearer)
    return model


def frame_placement(frame: Frame) -> pin.SE3:
    """A device file's frame, in its link's."""
    return placement(frame.position, np.radians(frame.rpy_deg))


def _lump(model: Description, device: Device, wearer: Wearer) -> None:
    placed = standing_straight(model, device)
    for segment in body_segments(wearer, model.root, [leg_landmarks(model, device, side) for side in SIDES]):
        link, into_link = model.links[segment.link], placed[segment.link].inverse()
        link.inertia = link.inertia + into_link.act(segment.inertia)
        for shape in segment.shapes:
            shape.placement = into_link * shape.placement
            link.visuals.append(shape)
