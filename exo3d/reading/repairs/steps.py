"""The repairs, in order."""

import copy

import numpy as np

from exo3d.base.errors import InputError
from exo3d.model.description import Description
from exo3d.model.device import Device
from exo3d.model.fitting import length_sliders
from exo3d.model.landmarks import leg_landmarks
from exo3d.reading.device_check import check_device
from exo3d.reading.repairs.alignment import straighten_axes
from exo3d.reading.repairs.couplings import couple_joints, geared_pivots
from exo3d.reading.repairs.inertias import repair_inertias
from exo3d.reading.repairs.limits import complete_limits
from exo3d.reading.repairs.locking import lock_unused_joints
from exo3d.reading.repairs.rooting import add_base_and_soles, drop_world
from exo3d.reading.repairs.stated_limits import gather_limits


def repaired(source: Description, device: Device) -> tuple[Description, list[str]]:
    """The device alone, rooted at its base and with its sole links, and a sentence for each repair or assumption."""
    model, notes = _freed(source, device)
    notes += couple_joints(model, device)
    geared = geared_pivots(model, device)
    legs = [joint for sole in (device.soles.left, device.soles.right) for joint in model.chain(sole.link)]
    sliding = {joint.name for joint in legs if joint.kind == "prismatic"} - {
        joint.name for joint in model.chain(device.base.link)
    }
    notes += lock_unused_joints(model, device, kept=geared | sliding)
    add_base_and_soles(model, device)  # only then can a length slider be told from another
    notes += lock_unused_joints(model, device, kept=geared | length_sliders(model, device))
    notes += [*gather_limits(model, device), *straighten_axes(model, device)]
    return model, notes + _completed(model, device)


def repaired_by_first_rules(source: Description, device: Device) -> tuple[Description, list[str]]:
    """The same as version 1 results have it: with no dry friction, further limits, gears or sliders."""
    model, notes = _freed(source, device)
    for joint in model.joints.values():
        joint.friction = 0.0
    notes += lock_unused_joints(model, device, kept=())
    add_base_and_soles(model, device)
    return model, notes + _completed(model, device)


def _freed(source: Description, device: Device) -> tuple[Description, list[str]]:
    check_device(source, device)
    model = copy.deepcopy(source)
    return model, list(drop_world(model, device.base.link))


def _completed(model: Description, device: Device) -> list[str]:
    leg = leg_landmarks(model, device, "left")
    if (leg_length := float(leg.hip[2] - leg.sole.translation[2])) < 0.5 * np.linalg.norm(leg.hip - leg.ankle):
        raise InputError("the device's soles are not below its hips. Correct base.rpy_deg, so that z points up.")
    return [*repair_inertias(model, leg_length), *complete_limits(model, device, leg_length)]
