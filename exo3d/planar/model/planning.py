"""Rest-to-rest cubics, in the space of knee angle and centre of mass or in joint space."""

import casadi as ca
import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import NoMotionError
from exo3d.planar.model.chain import chain
from exo3d.planar.model.rows import evaluate
from exo3d.planar.model.settings import Movement, Space

_CHECKED_POSES = 2001
# Nearer than this (rad) to a straight or folded pose, the joint rates grow without useful bound.
_SINGULAR_ANGLE = 0.01


def plan_angles(name: str, movement: Movement, parameters: Vector, space: Space) -> ca.Function:
    """A function from time (s) to the state (6) and the joint accelerations (3)."""
    start = np.radians(movement.start_deg)
    first = evaluate(chain().task, np.r_[start, 0, 0, 0], parameters)[0][0, :3]
    last = np.array([np.radians(movement.final_knee_deg), *movement.final_com])
    pose = _inverse_kinematics(parameters, start)

    shares = np.linspace(0, 1, _CHECKED_POSES) if space == "com" else np.ones(1)
    cosines = evaluate(pose, first + shares[:, None] * (last - first))[1][:, 0]
    if not abs(cosines[-1]) <= 1:
        raise NoMotionError(f"{name} is out of reach: no pose has its final_com with that knee angle. Move final_com.")
    if not (np.abs(cosines) <= np.cos(_SINGULAR_ANGLE)).all():
        worst = int(np.argmax(np.nan_to_num(np.abs(cosines), nan=np.inf)))
        fault = "passes through a singular pose" if abs(cosines[worst]) <= 1 + 1e-9 else "goes out of reach"
        raise NoMotionError(
            f"{name} {fault} {shares[worst]:.0%} of the way along, where the torso lines up with the legs. "
            "Bend the start or the end more, or plan in joint space."
        )

    time = ca.SX.sym("time")
    share = (time / movement.duration) ** 2 * (3 - 2 * time / movement.duration)
    if space == "com":
        angles = pose(ca.DM(first) + share * ca.DM(last - first))[0]
    else:
        angles = ca.DM(start) + share * (pose(last)[0] - ca.DM(start))
    rates = ca.jacobian(angles, time)
    return ca.Function("plan", [time], [ca.densify(ca.vertcat(angles, rates)), ca.densify(ca.jacobian(rates, time))])


def standing_height(parameters: Vector, knee: float) -> float:
    """Of the centre of mass (m), with the shank vertical and the torso leaning to bring it over the ankle."""
    shank, thigh, torso = _levers(parameters)
    return float(shank + thigh * np.cos(knee) + np.sqrt(max(torso**2 - (thigh * np.sin(knee)) ** 2, 0)))


def _levers(parameters: Vector) -> list[float]:
    """The centre of mass is the sum of the links' directions, each times one of these lengths (m)."""
    masses, _, lengths, centres = parameters.reshape(4, 3)
    return list(map(float, (masses * centres + lengths * (masses.sum() - masses.cumsum())) / masses.sum()))


def _inverse_kinematics(parameters: Vector, start: Vector) -> ca.Function:
    """From knee angle and centre of mass to the angles on the branch of `start`, and the cosine of the bend.

    With the knee given, the centre of mass is the tip of a two-link arm: both legs' links, then the torso.
    """
    shank, thigh, torso = _levers(parameters)
    task = ca.SX.sym("task", 3)
    knee, x, y = ca.vertsplit(task)
    along, across = shank + thigh * ca.cos(knee), thigh * ca.sin(knee)
    legs, lean = ca.hypot(along, across), ca.atan2(across, along)
    cosine = (x**2 + y**2 - legs**2 - torso**2) / (2 * legs * torso)
    start_bend = start[1] + start[2] - float(ca.evalf(ca.substitute(lean, knee, ca.SX(start[1]))))
    bend = (1 if np.sin(start_bend) > 0 else -1) * ca.acos(cosine)
    # Measured from the vertical, the direction of the centre of mass has its jump below the floor.
    ankle = np.pi / 2 - ca.atan2(x, y) - lean - ca.atan2(torso * ca.sin(bend), legs + torso * ca.cos(bend))
    turns = round(start_bend / (2 * np.pi))
    return ca.Function("pose", [task], [ca.vertcat(ankle, knee, bend + 2 * np.pi * turns + lean - knee), cosine])
