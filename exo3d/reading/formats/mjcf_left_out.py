"""Naming what a compiled MJCF model holds that bears on the physics and is not read."""

import numpy as np

from exo3d.model.contact import GRAVITY
from exo3d.model.description import Joint
from exo3d.reading.formats.mjcf_compiling import Compiled, library
from exo3d.reading.formats.notes import LeftOut

_FLAGS = ("CONSTRAINT", "EQUALITY", "FRICTIONLOSS", "LIMIT", "PASSIVE", "DAMPER", "GRAVITY", "CLAMPCTRL", "ACTUATION")


def name_unread(compiled: Compiled, joints: dict[int, list[Joint]], left_out: LeftOut) -> None:
    model, option = compiled.model, compiled.model.opt
    for index, (joint, *_) in joints.items():
        if model.jnt_stiffness[index] or _any(model, "jnt_stiffnesspoly", index):
            left_out.add("joint springs", joint.name)
        if _any(model, "dof_dampingpoly", model.jnt_dofadr[index]):
            left_out.add("damping that is not linear", joint.name)
        if model.jnt_limited[index] and model.jnt_margin[index]:
            left_out.add("the margin of joint limits", joint.name)
    for index in range(model.ntendon):
        left_out.add("tendons", model.tendon(index).name)
    for body in range(1, model.nbody):
        if body not in compiled.bodies and model.body_parentid[body] == 0:
            left_out.add("bodies apart from the robot", model.body(body).name)
        elif body in compiled.bodies and model.body_gravcomp[body]:
            left_out.add("gravcomp", model.body(body).name)
    for geom in np.flatnonzero(model.geom_bodyid == 0):
        left_out.add("the scene's floor and other fixed geoms", model.geom(geom).name)
    if not np.allclose(option.gravity, (0, 0, -GRAVITY), rtol=0, atol=0.02):
        left_out.add(f"its gravity of {' '.join(f'{part:g}' for part in option.gravity)}, in place of {GRAVITY:g} down")
    if option.density or option.viscosity:
        left_out.add("the medium's density, viscosity and wind")
    if option.disableactuator:
        left_out.add("actuatorgroupdisable")
    for name, bit in library().mjtDisableBit.__members__.items():
        if (flag := name.removeprefix("mjDSBL_")) in _FLAGS and option.disableflags & bit.value:
            left_out.add("flags that disable physics", flag.lower())


def _any(model: object, field: str, index: int) -> bool:
    """Older releases lack some fields."""
    return hasattr(model, field) and bool(np.any(getattr(model, field)[index]))
