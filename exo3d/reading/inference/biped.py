"""A whole device file, from a URDF and what little the user says about it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pinocchio as pin

from exo3d.base.documents import Table, validated
from exo3d.base.errors import InputError
from exo3d.model.device import SIDES, Device, Hints, LegJoint
from exo3d.reading.device_check import check_device
from exo3d.reading.hardware import Hardware
from exo3d.reading.inference.axes import find_axes
from exo3d.reading.inference.joints import leg_joints
from exo3d.reading.inference.legs import find_legs
from exo3d.reading.inference.soles import FoundSole, find_sole
from exo3d.reading.source import Source, load_source

# From midway between the hips, as shares of the leg's length. They are the bundled device's proportions.
_SEAT, _HANDS = np.array([-0.03, 0.0, -0.10]), np.array([0.0, 0.0, 0.50])
_HIP_TO_ANKLE = (0.1, 2.5)  # m


def infer_hardware(urdf: str | Path, hints: Hints) -> Hardware:
    """Read a URDF and work out its device file, whose `notes` say what had to be guessed."""
    source = load_source(Path(urdf))
    try:
        device = validated(Device, {"urdf": str(urdf), **_device_table(source, hints)}, "as inferred")
        check_device(source.description, device)
    except InputError as error:
        raise InputError(f"{urdf}: {error}") from None
    return Hardware(device, source)


def _device_table(source: Source, hints: Hints) -> Table:
    model = source.description
    legs = find_legs(model, hints.soles)
    if not _HIP_TO_ANKLE[0] <= legs[0].length <= _HIP_TO_ANKLE[1]:
        raise InputError(
            f"its legs measure {legs[0].length:.3g} from hip to ankle, and the limit is {_HIP_TO_ANKLE[0]:g} to "
            f"{_HIP_TO_ANKLE[1]:g} m. Give its lengths in metres."
        )
    axes, notes = find_axes(model, legs, hints.forward, hints.up, left_first=hints.soles is not None)
    at_zero = model.placements()
    left, right = sorted(legs, key=lambda leg: -at_zero[leg.pitch[0].child].translation @ axes[:, 1])
    driven = [leg_joints(model, left, axes, 1), leg_joints(model, right, axes, -1)]
    joints = driven[0] | driven[1]
    placed = model.placements({name: np.radians(joint.neutral_deg) for name, joint in joints.items()})
    soles = [
        find_sole(source, placed, leg.pitch[2], axes, leg.length, named)
        for leg, named in zip((left, right), hints.soles or (None, None), strict=True)
    ]
    base = pin.SE3(axes, np.mean([placed[leg.pitch[0].child].translation for leg in legs], axis=0))
    above = zip(*(model.chain(leg.pitch[0].child) for leg in legs), strict=False)
    pelvis = next(one.parent for one, other in above if one is not other)
    feet = [model.joints[list(leg)[-1]].child for leg in driven]
    leg_length = float((base.translation - soles[0].frame.translation) @ axes[:, 2])
    stance = float((soles[0].frame.translation - soles[1].frame.translation) @ axes[:, 1])
    length, width = hints.sole_size or np.minimum(soles[0].size, soles[1].size).round(4).tolist()
    narrowest = min(stance, max(0.8 * stance, 1.2 * width))
    return {
        "base": _frame(pelvis, placed, base),
        "seat": np.round(_SEAT * leg_length, 3).tolist(),
        "hands": np.round(_HANDS * leg_length, 3).tolist(),
        "stance_width": [round(narrowest - 0.005, 3), round(stance + 0.3 * leg_length, 3)],
        "scale_defaults": True,
        "soles": {"length": length, "width": width}
        | {side: _frame(foot, placed, sole.frame) for side, foot, sole in zip(SIDES, feet, soles, strict=True)},
        "joints": joints,
        "notes": [*notes, *_guesses(joints, soles, None if hints.sole_size else (length, width))],
    }


def _guesses(joints: dict[str, LegJoint], soles: list[FoundSole], size: tuple[float, float] | None) -> Iterator[str]:
    if turned := [f"{name} at {joint.neutral_deg:.1f} deg" for name, joint in joints.items() if joint.neutral_deg]:
        yield f"The legs are taken to be straight, and the feet level, with {', '.join(turned)}."
    for side, sole in zip(SIDES, soles, strict=True):
        if sole.place_from:
            yield f"The {side} sole {sole.place_from}."
    if size:
        yield f"The soles' size, {size[0]:.3f} by {size[1]:.3f} m, {soles[0].size_from}."
    yield "The seat point, the hand point and the range of stance widths are assumed, in proportion to the legs."


def _frame(link: str, placed: dict[str, pin.SE3], frame: pin.SE3) -> Table:
    local = placed[link].actInv(frame)
    position, rpy = local.translation.round(7) + 0.0, np.degrees(pin.rpy.matrixToRpy(local.rotation)).round(6) + 0.0
    return {"link": link, "position": position.tolist(), "rpy_deg": rpy.tolist()}
