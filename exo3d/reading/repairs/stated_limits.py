"""Every limit that the file states for a driven joint, wherever it does so, brought into the joint's own."""

from collections.abc import Iterator

import numpy as np

from exo3d.base.errors import InputError
from exo3d.model.description import Cap, Description, Joint
from exo3d.model.device import Device, LegJoint
from exo3d.reading.repairs.limits import ASSUMED_SPEED, Alike, grouped
from exo3d.reading.repairs.units import has_filler_range, refuse_degrees, refuse_degrees_per_second

_NO_REAL_SPEED = 100.0  # rad/s


def gather_limits(model: Description, device: Device) -> Iterator[str]:
    """Refuse wrong units, drop fillers, and take the tightest of each joint's limits. The device file's still win."""
    refuse_degrees(model, [name for name, entry in device.joints.items() if not entry.range_deg])
    refuse_degrees_per_second(model, [name for name, entry in device.joints.items() if not entry.max_speed])
    tightened: dict[str, list[str]] = {}
    unlimited: Alike = {}
    for name, entry in device.joints.items():
        joint = model.joints[name]
        if has_filler_range(joint):
            joint.lower = joint.upper = 0.0
        for cap in joint.caps:
            if changes := _tighten(joint, entry, cap):
                tightened.setdefault(cap.origin, []).append(f"{name} to {' and '.join(changes)}")
        if joint.lower < joint.upper:
            joint.kind = "revolute"
        if joint.velocity >= _NO_REAL_SPEED and not entry.max_speed:
            stated, joint.velocity = joint.velocity, min(ASSUMED_SPEED, float(np.radians(joint.velocity)))
            unlimited.setdefault(f"{joint.velocity:.3g} rad/s in place of {stated:g}", []).append(name)
    for origin, limited in tightened.items():
        yield f"Limited further by {origin}: {'; '.join(limited)}."
    if unlimited:
        yield (
            f"These speed limits cannot be in rad/s, so they are assumed: {grouped(unlimited, device)}. "
            "Set max_speed in the device file."
        )


def _tighten(joint: Joint, entry: LegJoint, cap: Cap) -> list[str]:
    """A limit of 0 is one that was not stated."""
    changes = []
    own = (joint.lower, joint.upper) if joint.lower < joint.upper else (-np.pi, np.pi)
    lower, upper = max(own[0], cap.lower), min(own[1], cap.upper)
    if (lower, upper) != own and not entry.range_deg:
        if lower >= upper:
            raise InputError(f"{cap.origin} leaves joint '{joint.name}' no range inside its own limits. Correct one.")
        joint.lower, joint.upper = lower, upper
        changes.append(f"{np.degrees(lower):.1f} to {np.degrees(upper):.1f} deg")
    if cap.effort < (joint.effort or np.inf) and not entry.max_torque:
        joint.effort = cap.effort
        changes.append(f"{cap.effort:g} N m")
    if cap.velocity < (joint.velocity or np.inf) and not entry.max_speed:
        joint.velocity = cap.velocity
        changes.append(f"{cap.velocity:.3g} rad/s")
    return changes
