"""Fitting a device's thighs and shanks to its wearer: by its sliders, or by telescoping links."""

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.model.description import Description, Joint
from exo3d.model.device import SIDES, Device, Fit
from exo3d.model.landmarks import joint_with_role, standing_straight
from exo3d.model.wearer import Wearer

_SEGMENTS = {"thigh": ("hip_pitch", "knee"), "shank": ("knee", "ankle_pitch")}
_USUAL_FIT = Fit(height=1.73, thigh=0.420, shank=0.408)  # assumed, as for the bundled device
_ALONG = 0.9  # the least cosine between a length slider and its segment
_PLAY = 5e-4  # m


def length_sliders(model: Description, device: Device) -> set[str]:
    """The sliding joints that set a thigh's or a shank's length, and that the device file leaves free."""
    found = (_slider(model, device, side, segment) for side in SIDES for segment in _SEGMENTS)
    return {joint.name for joint in found if joint}


def segment_lengths(model: Description, device: Device) -> dict[str, float]:
    """The left thigh and shank (m), seen from the side."""
    return {segment: float(np.linalg.norm(_span(model, device, "left", segment))) for segment in _SEGMENTS}


def fit_legs(model: Description, device: Device, wearer: Wearer) -> list[str]:
    """Set the lengths and lock the sliders, in place. Returns a sentence for each slider, and each idle setting."""
    fit, notes = device.fit or _USUAL_FIT, []
    for segment in _SEGMENTS:
        measured = getattr(wearer, segment)
        length = measured or getattr(fit, segment) * (wearer.height / fit.height)
        for side in SIDES:
            if slider := _slider(model, device, side, segment):
                wanted = length if measured or wearer.mass else None
                notes.append(_slide(model, device, side, segment, slider, wanted, measured))
            elif device.fit:
                _telescope(model, device, side, segment, length)
            elif measured:
                notes.append(
                    f"wearer.{segment} has no effect: the device has no slider or [fit] for it, so its {segment} stays "
                    f"{segment_lengths(model, device)[segment]:.3f} m."
                )
    return notes


def _ends(model: Description, device: Device, side: str, segment: str) -> list[Joint]:
    return [joint_with_role(model, device, side, role) for role in _SEGMENTS[segment]]


def _span(model: Description, device: Device, side: str, segment: str) -> Vector:
    placed, (upper, lower) = standing_straight(model, device), _ends(model, device, side, segment)
    return (placed[lower.child].translation - placed[upper.child].translation) * [1, 0, 1]


def _slider(model: Description, device: Device, side: str, segment: str) -> Joint | None:
    upper, lower = _ends(model, device, side, segment)
    for joint in model.chain(lower.child)[len(model.chain(upper.child)) :]:
        free = (
            joint.kind == "prismatic"
            and joint.lower < joint.upper
            and not joint.mimic
            and joint.name not in device.locked
        )
        if free and abs(_lengthening(model, device, side, segment, joint)) > _ALONG:
            return joint
    return None


def _lengthening(model: Description, device: Device, side: str, segment: str, slider: Joint) -> float:
    span = _span(model, device, side, segment)
    return float(standing_straight(model, device)[slider.child].rotation @ slider.axis @ span / np.linalg.norm(span))


def _slide(
    model: Description,
    device: Device,
    side: str,
    segment: str,
    slider: Joint,
    length: float | None,
    measured: float | None,
) -> str:
    at_zero = float(np.linalg.norm(_span(model, device, side, segment)))
    rate = _lengthening(model, device, side, segment, slider)
    shortest, longest = sorted(at_zero + rate * end for end in (slider.lower, slider.upper))
    reach = f"{shortest:.3f} to {longest:.3f} m"
    if measured and not shortest - _PLAY <= measured <= longest + _PLAY:
        raise InputError(
            f"wearer.{segment} is {measured:g}, but {slider.name} only reaches {reach}. Check that length."
        )
    position = slider.resting_position if length is None else (np.clip(length, shortest, longest) - at_zero) / rate
    slider.placement, slider.kind = slider.child_placement(float(position)), "fixed"
    reason = f"the nearest to the {length:.3f} m assumed for this height" if length else "its resting length"
    fitted = f"a {segment} of {at_zero + rate * position:.3f} m, within {reach}"
    return f"{slider.name} is at {position:.3f} m, which gives {fitted}: {'as measured' if measured else reason}."


def _telescope(model: Description, device: Device, side: str, segment: str, length: float) -> None:
    """Telescope the link above a joint. Its mass and inertia stay; its centre of mass and shapes move in proportion."""
    placed = standing_straight(model, device)
    upper, lower = _ends(model, device, side, segment)
    span = _span(model, device, side, segment)
    stretch = length / np.linalg.norm(span) - 1
    frame = placed[lower.parent]
    along = frame.rotation.T @ span / np.linalg.norm(span)
    top = frame.actInv(placed[upper.child].translation)

    def moved(point: Vector) -> Vector:
        return point + stretch * along * (along @ (point - top))

    link = model.links[lower.parent]
    lower.placement = pin.SE3(lower.placement.rotation, moved(lower.placement.translation))
    link.inertia = pin.Inertia(link.inertia.mass, moved(link.inertia.lever), link.inertia.inertia)
    for shape in (*link.visuals, *link.collisions):
        shape.placement = pin.SE3(shape.placement.rotation, moved(shape.placement.translation))
        if shape.kind in ("box", "cylinder") and abs(shape.placement.rotation[:, 2] @ along) > 0.99:
            shape.size = (*shape.size[:-1], float(shape.size[-1] * (1 + stretch)))
