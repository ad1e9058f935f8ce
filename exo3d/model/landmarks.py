"""Where a device's hips, knees, ankles and soles are when it stands straight."""

import numpy as np
import pinocchio as pin

from exo3d.model.description import Description, Joint
from exo3d.model.device import MAIN_ROLES, Device
from exo3d.model.wearer import LegLandmarks


def leg_landmarks(model: Description, device: Device, side: str) -> LegLandmarks:
    """The landmarks of one leg of an assembled model."""
    placed = standing_straight(model, device)
    hip, knee, ankle = (joint_with_role(model, device, side, role) for role in MAIN_ROLES)
    points = (placed[joint.child].translation.copy() for joint in (hip, knee, ankle))
    foot = model.chain(f"{side}_sole")[-1].parent
    shank = next((joint.child for joint in model.geared_to(knee.name)), knee.child)
    return LegLandmarks(next(points), next(points), next(points), placed[f"{side}_sole"], knee.parent, shank, foot)


def standing_straight(model: Description, device: Device) -> dict[str, pin.SE3]:
    return model.placements({name: np.radians(joint.neutral_deg) for name, joint in device.joints.items()})


def joint_with_role(model: Description, device: Device, side: str, role: str) -> Joint:
    driven = (joint for joint in model.chain(f"{side}_sole") if joint.name in device.joints)
    return next(joint for joint in driven if device.joints[joint.name].role == role)
