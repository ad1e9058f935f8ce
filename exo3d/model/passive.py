"""Joints with no motor: the torque of their springs, stops and locks."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exo3d.base.errors import InputError
from exo3d.model.description import Description, Joint
from exo3d.model.device import Device, LegJoint

_GIVE = np.radians(1.5)  # the most by which a stop or lock yields; the joint's range ends there
_ROUNDING = np.radians(0.25)  # of the stop's corner, for the optimiser's sake
_STOP_LAG = 0.04  # s, its damping over its stiffness: assumed, for the straps and flesh that a bounce works on
_PLAY = np.radians(0.5)


def position_of(entry: LegJoint, gearing: float, anatomical_deg: float) -> float:
    """The joint's position (rad) at an anatomical angle."""
    return float(np.radians(entry.neutral_deg + entry.sign * anatomical_deg / gearing))


def unpower(model: Description, device: Device) -> None:
    """In place, give each passive joint no effort, and end its range just past its stop or lock."""
    for name, entry in device.joints.items():
        if not (passive := entry.passive):
            continue
        joint = model.joints[name]
        joint.effort = 0.0
        for key, angle in (("stop_deg", passive.stop_deg), ("locked_deg", passive.locked_deg)):
            if angle is None:
                continue
            position = position_of(entry, gearing := model.gearing(name), angle)
            if not joint.lower - _PLAY <= position <= joint.upper + _PLAY:
                ends = np.sort(entry.sign * gearing * (np.degrees([joint.lower, joint.upper]) - entry.neutral_deg))
                raise InputError(
                    f"joints.{name}.passive.{key} is {angle:g}, outside that joint's anatomical range of "
                    f"{ends[0]:.3g} to {ends[1]:.3g} deg. Correct it, or the range."
                )
            sides = (-1, 1) if key == "locked_deg" else (_nearer_end(joint, position),)
            joint.lower = position - _GIVE if -1 in sides else joint.lower
            joint.upper = position + _GIVE if 1 in sides else joint.upper


def _nearer_end(joint: Joint, position: float) -> int:
    return 1 if joint.upper - position <= position - joint.lower else -1


class PassiveJoints:
    """Arrays over the joints, in rad and N m/rad. A lock is a stiff spring, and a stop one that acts on one `side`."""

    def __init__(self, model: Description, device: Device, names: Sequence[str]) -> None:
        self.spring, self.rest, self.stop_stiffness, self.stop, self.side = np.zeros((5, len(names)))
        self.held = np.zeros((2, len(names)), dtype=bool)  # whether a stop or lock sets the lower and the upper end
        for index, name in enumerate(names):
            entry, gearing = device.joints[name], model.gearing(name)
            if not (passive := entry.passive):
                continue
            locked = passive.locked_deg is not None
            self.spring[index] = gearing**2 * (passive.stiffness if locked else passive.spring)
            self.rest[index] = position_of(entry, gearing, passive.locked_deg or passive.rest_deg)
            if passive.stop_deg is not None:
                self.stop[index] = position_of(entry, gearing, passive.stop_deg)
                self.side[index] = _nearer_end(model.joints[name], self.stop[index])
                self.stop_stiffness[index] = gearing**2 * passive.stiffness
            self.held[:, index] = locked | (self.side[index] == [-1, 1])
        self.stop_damping = _STOP_LAG * self.stop_stiffness
        self.act = bool(self.held.any() or self.spring.any())

    def torques(self, positions: Any, rates: Any) -> Any:
        """On the joints (N m), at `positions` and `rates` (..., joints). They may be CasADi symbols."""
        beyond = (positions - self.stop) * self.side
        size = (beyond**2 + _ROUNDING**2) ** 0.5
        pressed = (beyond + size) / 2
        stop = pressed * (self.side * self.stop_stiffness) + (pressed / size) ** 4 * rates * self.stop_damping
        return -(positions - self.rest) * self.spring - stop
