"""Each leg joint's range, torque and speed."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from exo3d.model.contact import GRAVITY
from exo3d.model.description import Description
from exo3d.model.device import Device, LegJoint

Alike = dict[str, list[str]]  # joints' names, by a value that they share

# Anatomical angles (deg) for a joint that has no limits.
_ASSUMED_RANGE = {"hip_pitch": (-15, 115), "knee": (0, 120), "ankle_pitch": (-30, 25)}
_ASSUMED_OTHER_RANGE = (-15, 15)
ASSUMED_SPEED, _MOST_SPEED = 4.0, 100.0  # rad/s
# Torques, as shares of weight times leg length. A limit that is merely weak must stand.
_LEAST_TORQUE, _ASSUMED_TORQUE, _MOST_TORQUE = 0.003, 0.2, 5.0
_LOADED_MASS = 100.0  # kg, of a device with legs of 1 m and its wearer


def complete_limits(model: Description, device: Device, leg_length: float) -> Iterator[str]:
    """Give each leg joint a range, a torque and a speed: the device file's, the URDF's, or else assumed ones."""
    loaded = max(model.mass, _LOADED_MASS * leg_length**3) * GRAVITY * leg_length
    least, most = _LEAST_TORQUE * model.mass * GRAVITY * leg_length, _MOST_TORQUE * loaded
    ranges: Alike = defaultdict(list)
    torques: Alike = defaultdict(list)
    speeds: Alike = defaultdict(list)
    torque = float(f"{_ASSUMED_TORQUE * loaded:.2g}")
    for name, entry in device.joints.items():
        joint = model.joints[name]
        if entry.range_deg:
            joint.lower, joint.upper = np.radians(entry.range_deg).tolist()
        elif joint.kind == "continuous" or joint.lower == joint.upper:
            lower, upper = _assumed_range(entry, model.gearing(name))
            joint.lower, joint.upper = np.radians([lower, upper]).tolist()
            ranges[f"{lower:g} to {upper:g} deg"].append(name)
        joint.kind = "revolute"
        if entry.max_torque:
            joint.effort = entry.max_torque
        elif not entry.passive and not least < joint.effort <= most:
            torques[f"an unlikely effort of {joint.effort:g}" if joint.effort else "no effort"].append(name)
            joint.effort = torque
        if entry.max_speed:
            joint.velocity = entry.max_speed
        elif not 0 < joint.velocity <= _MOST_SPEED:
            speeds[f"an unlikely velocity of {joint.velocity:g}" if joint.velocity else "no velocity"].append(name)
            joint.velocity = ASSUMED_SPEED
    if ranges:
        yield (
            f"Ranges that the file does not give are assumed: {grouped(ranges, device)}. "
            "Set range_deg in the device file."
        )
    if torques:
        yield (
            f"A torque limit of {torque:g} N m is assumed, as the file gives {grouped(torques, device)}. "
            "Set max_torque in the device file."
        )
    if speeds:
        yield (
            f"A speed limit of {ASSUMED_SPEED:g} rad/s is assumed, as the file gives {grouped(speeds, device)}. "
            "Set max_speed in the device file."
        )


def grouped(alike: Alike, device: Device) -> str:
    """Each value once, with the joints that have it."""
    return "; ".join(
        f"{value} for {'the leg joints' if len(names) == len(device.joints) else ', '.join(names)}"
        for value, names in alike.items()
    )


def _assumed_range(entry: LegJoint, gearing: float) -> list[float]:
    anatomical = _ASSUMED_RANGE.get(entry.role, _ASSUMED_OTHER_RANGE)
    return sorted(entry.neutral_deg + entry.sign * end / gearing for end in anatomical)
