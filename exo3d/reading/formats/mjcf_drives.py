"""What drives an MJCF robot's joints: actuators, and equalities between joints."""

from collections import defaultdict
from typing import Any

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.model.description import Joint
from exo3d.reading.formats.mjcf_compiling import Compiled, library
from exo3d.reading.formats.notes import LeftOut, listed

_UNBOUNDED = np.array([-np.inf, np.inf])
_LARGEST_ANGLE = 4 * np.pi  # rad, that a servo could be asked for


def add_actuators(compiled: Compiled, joints: dict[int, list[Joint]], left_out: LeftOut) -> list[str]:
    """Set the effort of each joint, and whether it is passive. `joints` is by MuJoCo's index; a ball has three."""
    model, actuators = compiled.model, compiled.spec.actuators
    torques: dict[str, Vector] = defaultdict(lambda: np.zeros(2))
    guessed = []
    for actuator in actuators:
        kind = actuator.trntype.name.removeprefix("mjTRN_").lower()
        if not kind.startswith("joint"):
            left_out.add(f"actuators that act through a {kind}", actuator.name or actuator.target)
            for index in _tendon_joints(model, actuator.target) if kind == "tendon" else ():
                torques.update({joint.name: _UNBOUNDED.copy() for joint in joints.get(index, [])})
            continue
        for joint, gear in zip(joints.get(model.joint(actuator.target).id, []), actuator.gear, strict=False):
            if gear == 0:
                continue
            force = _force_range(actuator)
            if np.isinf(force).any() and _control_is_no_angle(actuator, joint, gear):
                force = np.array(actuator.ctrlrange)
                guessed.append(joint.name)
            torques[joint.name] += np.sort(gear * force)
            # Newer releases let an actuator bring its own rotor and damping.
            joint.armature += gear**2 * np.ravel(getattr(actuator, "armature", 0.0))[0]
            joint.damping += gear**2 * np.ravel(getattr(actuator, "damping", 0.0))[0]
            if actuator.dyntype.name != "mjDYN_NONE" or getattr(actuator, "delay", 0):
                left_out.add("the lag or inner state of actuators", joint.name)
    for index, parts in joints.items():
        for joint in parts:
            joint.passive = bool(actuators) and joint.name not in torques
            bounds = model.jnt_actfrcrange[index] if model.jnt_actfrclimited[index] else _UNBOUNDED
            lower, upper = np.clip(torques.get(joint.name, _UNBOUNDED), *bounds)
            if not lower < 0 < upper:
                left_out.add("that an actuator acts in one direction only", joint.name)
            effort = min(-lower, upper) if lower < 0 < upper else max(-lower, upper)
            joint.effort = float(effort) if np.isfinite(effort) else 0.0
    if not actuators:
        return ["The file has no actuators, so every joint is taken to have a motor."]
    if not guessed:
        return []
    return [
        f"The servos of {listed(guessed)} have no forcerange, and a ctrlrange that is too wide to be an angle: it is "
        "taken as their torque. If it is not, give them a forcerange."
    ]


def add_couplings(model: Any, joints: dict[int, list[Joint]], left_out: LeftOut) -> dict[str, float]:
    """Make each linear equality between joints a mimic. Returns the position of each joint that one holds still."""
    held = {}
    for index in range(model.neq):
        kind = library().mjtEq(model.eq_type[index]).name.removeprefix("mjEQ_").lower()
        first, second, name = int(model.eq_obj1id[index]), int(model.eq_obj2id[index]), model.eq(index).name
        if not model.eq_active0[index]:
            left_out.add("equalities that start inactive", name)
        elif kind != "joint" or first not in joints or (second >= 0 and second not in joints):
            left_out.add(f"{kind} equalities", name)
        else:
            # Each joint counts from its reference position.
            follower, (constant, slope, *curve) = joints[first][0], model.eq_data[index, :5].tolist()
            offset = constant + float(model.qpos0[model.jnt_qposadr[first]])
            if second < 0 or not (slope or any(curve)):
                held[follower.name] = offset
            elif any(curve) or follower.mimic:
                left_out.add("joint equalities that are not linear, or are a joint's second", follower.name)
            else:
                offset -= slope * float(model.qpos0[model.jnt_qposadr[second]])
                follower.mimic = (joints[second][0].name, slope, offset)
    return held


def _force_range(actuator: Any) -> Vector:
    """Before the gear. Only a motor's control is a force: a servo's is a position or a speed."""
    force, gain = _UNBOUNDED, actuator.gainprm[0]
    direct = actuator.dyntype.name in ("mjDYN_NONE", "mjDYN_FILTER", "mjDYN_FILTEREXACT")
    unbiased = actuator.biastype.name == "mjBIAS_NONE" or not np.any(actuator.biasprm)
    if direct and unbiased and gain and actuator.gaintype.name == "mjGAIN_FIXED":
        force = np.sort(gain * _range(actuator.ctrllimited, actuator.ctrlrange))
    return np.clip(force, *_range(actuator.forcelimited, actuator.forcerange))


def _range(limited: int, ends: Vector) -> Vector:
    """`limited` is 0 for no, 1 for yes and 2 for "if a range is given"."""
    return np.array(ends) if int(limited) and ends[0] < ends[1] else _UNBOUNDED


def _control_is_no_angle(actuator: Any, joint: Joint, gear: float) -> bool:
    """Whether a position servo kept the control range of the motor that it was made from."""
    lower, upper = _range(actuator.ctrllimited, actuator.ctrlrange)
    servo = actuator.biastype.name == "mjBIAS_AFFINE" and actuator.biasprm[1] < 0 and actuator.gainprm[0] >= 1
    return bool(servo and joint.kind == "revolute" and _LARGEST_ANGLE * abs(gear) < -lower == upper < np.inf)


def _tendon_joints(model: Any, name: str) -> list[int]:
    tendon = model.tendon(name).id
    wraps = range(model.tendon_adr[tendon], model.tendon_adr[tendon] + model.tendon_num[tendon])
    return [int(model.wrap_objid[i]) for i in wraps if model.wrap_type[i] == library().mjtWrap.mjWRAP_JOINT.value]
