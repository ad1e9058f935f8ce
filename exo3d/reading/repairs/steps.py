"""The repairs, in order."""

import copy

import numpy as np

from exo3d.base.errors import InputError
from exo3d.model.assemble import leg_landmarks
from exo3d.model.description import Description
from exo3d.model.device import Device
from exo3d.reading.device_check import check_device
from exo3d.reading.repairs.inertias import repair_inertias
from exo3d.reading.repairs.limits import complete_limits
from exo3d.reading.repairs.locking import lock_unused_joints
from exo3d.reading.repairs.rooting import add_base_and_soles, drop_world


def repaired(source: Description, device: Device) -> tuple[Description, list[str]]:
    """The device alone, rooted at its base and with its sole links, and a sentence for each repair or assumption."""
    check_device(source, device)
    model = copy.deepcopy(source)
    notes = [*drop_world(model, device.base.link), *lock_unused_joints(model, device)]
    add_base_and_soles(model, device)
    leg = leg_landmarks(model, device, "left")
    if (leg_length := float(leg.hip[2] - leg.sole.translation[2])) < 0.5 * np.linalg.norm(leg.hip - leg.ankle):
        raise InputError("the device's soles are not below its hips. Correct base.rpy_deg, so that z points up.")
    return model, [*notes, *repair_inertias(model, leg_length), *complete_limits(model, device, leg_length)]
