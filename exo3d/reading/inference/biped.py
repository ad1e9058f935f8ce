"""A whole device file, from a URDF or MJCF file and what little the user says about it."""

import shlex
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix
from exo3d.base.documents import Table, validated
from exo3d.base.errors import InputError
from exo3d.model.description import Description
from exo3d.model.device import SIDES, Device, Hints, LegJoint, Passive
from exo3d.reading.device_check import check_device
from exo3d.reading.hardware import Hardware
from exo3d.reading.inference.axes import upright_axes
from exo3d.reading.inference.facing import facing
from exo3d.reading.inference.foot import FLATNESS
from exo3d.reading.inference.legs import Legs, find_legs
from exo3d.reading.inference.limbs import axis_of, posed
from exo3d.reading.inference.pairs import device_pair
from exo3d.reading.inference.roles import role_sign
from exo3d.reading.inference.soles import FoundSole, find_sole
from exo3d.reading.inference.standing import StandingLeg, stand
from exo3d.reading.repairs.units import refuse_degrees
from exo3d.reading.source import Source, load_source

# From midway between the hips, as shares of the leg's length. They are the bundled device's proportions.
_SEAT, _HANDS = np.array([-0.03, 0.0, -0.10]), np.array([0.0, 0.0, 0.50])
_HIP_TO_ANKLE = (0.1, 2.5)  # m
_LEAST_STANCE = 0.02  # m


def infer_hardware(urdf: str | Path, hints: Hints) -> Hardware:
    """Read a robot and work out its device file, whose `notes` say what had to be guessed."""
    source = load_source(Path(urdf))
    try:
        device = validated(Device, {"urdf": str(urdf), **_device_table(source, hints)}, "as inferred")
        check_device(source.description, device)
    except InputError as error:
        raise InputError(f"{urdf}: {error}") from None
    return Hardware(device, source)


def _device_table(source: Source, hints: Hints) -> Table:
    model = source.description
    pairs = find_legs(model, hints.soles)
    legs, notes = device_pair(model, pairs, lambda pair: _soles_flag(source, pair, hints))
    refuse_degrees(model, [joint.name for leg in legs for joint in leg.joints])
    if not _HIP_TO_ANKLE[0] <= legs[0].length <= _HIP_TO_ANKLE[1]:
        raise InputError(
            f"its legs measure {legs[0].length:.3g} from hip to ankle, and the limit is {_HIP_TO_ANKLE[0]:g} to "
            f"{_HIP_TO_ANKLE[1]:g} m. Give its lengths in metres."
        )
    (left, right), axes, facing_notes = _oriented(source, legs, hints)
    notes += [*facing_notes, *_unmatched(left, right)]
    joints = _leg_joints(model, left, axes, 1) | _leg_joints(model, right, axes, -1)
    placed = posed(model, left.neutral | right.neutral)
    soles = [find_sole(leg, axes, size_given=hints.sole_size is not None) for leg in (left, right)]
    base = pin.SE3(axes, np.mean([placed[leg.pitch[0].child].translation for leg in legs], axis=0))
    above = zip(*(model.chain(leg.pitch[0].child) for leg in legs), strict=False)
    pelvis = next(one.parent for one, other in above if one is not other)
    feet = [left.foot.link, right.foot.link]
    leg_length = float((base.translation - soles[0].frame.translation) @ axes[:, 2])
    stance = float((soles[0].frame.translation - soles[1].frame.translation) @ axes[:, 1])
    if stance < _LEAST_STANCE:
        raise InputError(
            f"with its legs straight, the left sole is {stance:.3f} m to the left of the right one. "
            "Check the origins of the legs' joints, so that the feet stand apart."
        )
    common = np.minimum(soles[0].size, soles[1].size)
    length, width = hints.sole_size or (np.floor(common * 1e4 + 0.1) / 1e4).tolist()  # rounded inwards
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
        "notes": [*notes, *_guesses(joints, soles, (length, width), given=hints.sole_size is not None)],
    }


def _oriented(source: Source, legs: Legs, hints: Hints) -> tuple[list[StandingLeg], Matrix, list[str]]:
    """The left and right legs; forward, left and up in the root's frame, as columns; and what was guessed."""
    axes, up_notes = upright_axes(source.description, legs, hints.up)
    standing = stand(source, legs, axes, hints.soles)
    sign, forward_notes = facing(source.description, standing, axes, hints)
    return standing[::sign], axes * [sign, sign, 1], up_notes + forward_notes


def _soles_flag(source: Source, legs: Legs, hints: Hints) -> str:
    try:
        return "--soles " + shlex.join(leg.foot.link for leg in _oriented(source, legs, hints)[0])
    except InputError:  # which is said in full if this pair is taken
        return f"--soles {shlex.join(leg.joints[-1].child for leg in legs)}, with the left one first"


def _leg_joints(model: Description, leg: StandingLeg, axes: Matrix, outward: int) -> dict[str, LegJoint]:
    entries, any_driven = {}, not all(model.joints[name].passive for name in leg.roles)
    for name, role in leg.roles.items():
        joint = model.joints[name]
        entries[name] = LegJoint(
            role=role,
            sign=role_sign(role, model.gearing(name) * axes.T @ axis_of(joint, leg.placed), outward),
            neutral_deg=round(float(np.degrees(leg.neutral[name])), 4) + 0.0,
            rotor_inertia=joint.armature,
            passive=Passive() if joint.passive and any_driven else None,
        )
    return entries


def _unmatched(left: StandingLeg, right: StandingLeg) -> Iterator[str]:
    if (counts := (len(left.limb.joints), len(right.limb.joints)))[0] != counts[1]:
        yield f"The left leg has {counts[0]} joints and the right {counts[1]}. Only those that both have are driven."


def _guesses(
    joints: dict[str, LegJoint], soles: list[FoundSole], size: tuple[float, float], given: bool
) -> Iterator[str]:
    if turned := [f"{name} at {joint.neutral_deg:.1f} deg" for name, joint in joints.items() if joint.neutral_deg]:
        yield f"The legs are taken to be straight, and the feet level, with {', '.join(turned)}."
    if passive := [name for name, joint in joints.items() if joint.passive]:
        yield (
            f"No transmission or actuator drives {', '.join(passive)}, so they are taken to swing freely. "
            "In the device file, give passive a spring, stop or lock, or remove it if there is a motor."
        )
    places = {f"The {side}": sole.place_from for side, sole in zip(SIDES, soles, strict=True)}
    if soles[0].place_from == soles[1].place_from:
        places = {"Each": soles[0].place_from}
    yield from (f"{which} sole {place}." for which, place in places.items() if place)
    if not given:
        for origin in dict.fromkeys(sole.size_from for sole in soles):
            yield f"The soles' size, {size[0]:.3f} by {size[1]:.3f} m, {origin}."
        if size[1] > size[0] + FLATNESS:
            yield "The soles are wider than they are long. If the real ones are not, check how the shapes are turned."
    elif (overhang := max(sole.overhang(size) for sole in soles)) > FLATNESS:
        yield f"The given sole size reaches {1000 * overhang:.0f} mm past the flat underside of the feet's geometry."
    yield "The seat point, the hand point and the range of stance widths are assumed, in proportion to the legs."


def _frame(link: str, placed: dict[str, pin.SE3], frame: pin.SE3) -> Table:
    local = placed[link].actInv(frame)
    position, rpy = local.translation.round(7) + 0.0, np.degrees(pin.rpy.matrixToRpy(local.rotation)).round(6) + 0.0
    return {"link": link, "position": position.tolist(), "rpy_deg": rpy.tolist()}
