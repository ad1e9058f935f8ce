"""What a table's column holds, from its heading."""

import re
from typing import NamedTuple

from exo3d.base.errors import InputError, suggest
from exo3d.base.text import unmark_formulas
from exo3d.model.contact import LOAD_NAMES
from exo3d.model.robot import JOINTS, Robot

TIME = "time\N{NO-BREAK SPACE}"  # no joint has this name
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
# OpenSim's usual coordinates: the role, and the sign of its anatomical angle. Models differ on the knee's.
OPENSIM = {
    "hip_flexion": ("hip_pitch", 1),
    "hip_adduction": ("hip_roll", -1),
    "hip_rotation": ("hip_yaw", -1),
    "knee_angle": ("knee", 1),
    "ankle_angle": ("ankle_pitch", 1),
    "subtalar_angle": ("ankle_roll", -1),
}
_UNITS = {
    **{unit: unit for unit in SECONDS},
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("msec", "millis", "milliseconds"), "ms"),
    **dict.fromkeys(("deg", "degs", "degree", "degrees", "\N{DEGREE SIGN}"), "deg"),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), "rad"),
}
_TIMES = ("t", "time", "timestamp", "time_from_start", "times")
_NO_ANGLE = re.compile(
    r"|domain|index|frame|sample|row|step|unnamed_\d+|(q_)?base_.*|[vau]_.*|.*_(vel|velocity|speed|acc|acceleration|torque|effort)"
)


class Column(NamedTuple):
    """`holds` is a joint's name, `TIME` or None. An `anatomical` angle is not in the URDF's terms."""

    holds: str | None
    unit: str | None = None
    sign: int = 1
    anatomical: bool = False


def unit_of(text: str) -> str | None:
    return _UNITS.get(text.strip(" ()[]").casefold())


def column_of(heading: str, robot: Robot, others: set[str], lenient: bool) -> Column:
    """`others` are the URDF's joints outside the legs. A `lenient` reading leaves out what it does not know."""
    heading = unmark_formulas(heading).lstrip("#% ")
    if heading in robot.joint_names:
        return Column(heading)
    sign, joints = -1 if heading.startswith("-") else 1, {_plain(name): name for name in robot.joint_names}
    whole = _plain(heading.removesuffix("/value").rsplit("/", 1)[-1] if heading.endswith("/value") else heading)
    parts = re.fullmatch(
        r"(.+?)(?:\s*[(\[]([^)\]]*)[)\]]|(?:\s+in\s+|[\s_/]+)([^\W_]+)|\s*(\N{DEGREE SIGN}))", heading[:200]
    )
    unit = parts and unit_of(parts[2] or parts[3] or parts[4] or "")
    for name, given in ((whole, None), *([(_plain(parts[1]), unit)] if parts and unit else [])):
        if name in _TIMES and given not in ("deg", "rad"):
            return Column(TIME, given)
        for spelling in (name, name.removeprefix("q_"), name.removesuffix("_position")):
            if spelling in joints and given not in SECONDS:
                return Column(joints[spelling], given, sign)
        if name[:-2] in OPENSIM and name[-2:] in ("_l", "_r"):
            (role, way), leg = OPENSIM[name[:-2]], robot.legs[name.endswith("_r")]
            joint = robot.joint_names[leg.coordinate(role) - JOINTS.start] if role in leg.roles else None
            return Column(joint, given, sign * way, True)
    bare = _plain(parts[1]) if parts and (unit or parts[2]) else whole
    if lenient or _NO_ANGLE.fullmatch(bare) or bare in LOAD_NAMES or bare.removeprefix("q_") in map(_plain, others):
        return Column(None)
    if bare in joints or bare in _TIMES:
        raise InputError(f"the unit in '{heading[:80]}' is not known. Use deg or rad for angles, and s or ms for time.")
    raise InputError(
        f"'{heading[:80]}' is no joint of this robot. {suggest(bare[:80], robot.joint_names)} "
        "Rename it, or name every column with --columns, where _ leaves one out."
    )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")
