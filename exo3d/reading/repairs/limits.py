"""Each driven joint's range, torque and speed."""

from collections.abc import Iterator

import numpy as np

from exo3d.model.contact import GRAVITY
from exo3d.model.description import Description
from exo3d.model.device import Device, LegJoint

# Anatomical angles (deg) for a joint that has no limits.
_ASSUMED_RANGE = {"hip_pitch": (-15, 115), "knee": (0, 120), "ankle_pitch": (-30, 25)}
_ASSUMED_OTHER_RANGE = (-15, 15)
ASSUMED_SPEED, _MOST_SPEED = 4.0, 100.0  # rad/s
# Torques, as shares of weight times leg length. A limit that is merely weak must stand.
_LEAST_TORQUE, _ASSUMED_TORQUE, _MOST_TORQUE = 0.003, 0.2, 5.0
_LOADED_MASS = 100.0  # kg, of a device with legs of 1 m and its wearer


def complete_limits(model: Description, device: Device, leg_length: float) -> Iterator[str]:
    """Give each driven joint a range, a torque and a speed: the device file's, the URDF's, or else assumed ones."""
    loaded = max(model.mass, _LOADED_MASS * leg_length**3) * GRAVITY * leg_length
    least, most = _LEAST_TORQUE * model.mass * GRAVITY * leg_length, _MOST_TORQUE * loaded
    for name, entry in device.joints.items():
        joint = model.joints[name]
        if entry.range_deg:
            joint.lower, joint.upper = np.radians(entry.range_deg).tolist()
        elif joint.kind == "continuous" or joint.lower == joint.upper:
            lower, upper = _assumed_range(entry, model.gearing(name))
            joint.lower, joint.upper = np.radians([lower, upper]).tolist()
            yield f"{name} has no range: {lower:g} to {upper:g} deg is assumed. Set its range_deg in the device file."
        joint.kind = "revolute"
        if entry.max_torque:
            joint.effort = entry.max_torque
        elif not least < joint.effort <= most:
            stated, joint.effort = joint.effort, float(f"{_ASSUMED_TORQUE * loaded:.2g}")
            yield (
                f"{name} has an effort of {stated:g}, which cannot be its limit in N m: {joint.effort:g} N m is "
                "assumed. Set its max_torque in the device file."
            )
        if entry.max_speed:
            joint.velocity = entry.max_speed
        elif not 0 < joint.velocity <= _MOST_SPEED:
            stated, joint.velocity = joint.velocity, ASSUMED_SPEED
            yield (
                f"{name} has a velocity of {stated:g}, which cannot be its limit in rad/s: {ASSUMED_SPEED:g} rad/s "
                "is assumed. Set its max_speed in the device file."
            )


def _assumed_range(entry: LegJoint, gearing: float) -> list[float]:
    anatomical = _ASSUMED_RANGE.get(entry.role, _ASSUMED_OTHER_RANGE)
    return sorted(entry.neutral_deg + entry.sign * end / gearing for end in anatomical)
