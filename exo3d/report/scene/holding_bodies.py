"""A real support and the arms that reach to it, as bodies of the scene."""

from collections.abc import Iterator, Sequence

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix
from exo3d.model.description import Shape
from exo3d.motion.arms import Arms
from exo3d.motion.setup import Setup
from exo3d.report.scene.arm_poses import ArmPoses, bone_lengths
from exo3d.report.scene.clip import WEARER, Body, Layer, Solid
from exo3d.report.scene.furniture_solids import RUBBER, STEEL, ball, rail_solids, tube
from exo3d.report.scene.robot_solids import UNPAINTED

_SHAFT, _HANDLE = 0.012, 0.06  # m: a crutch's radius, and half the length of its handle
_WRIST, _CUFF = 0.8, 0.3  # shares of the way from the elbow to the grip


def support_bodies(setup: Setup, poses: ArmPoses) -> Iterator[Body]:
    """A rail, or two crutches. Armrests are part of the chair."""
    arms = Arms(setup.problem)
    if setup.problem.support.on == "rail":
        yield Body(Layer("Rail"), rail_solids(np.array(setup.placed.anchors)))
    if length := arms.crutch:
        layer, fore = Layer("Crutches", in_ghost=True), bone_lengths(arms)[1]
        shaft = [
            _along(0, length, _SHAFT, STEEL),
            _along(0.95 * length, length, 1.6 * _SHAFT, RUBBER),
            tube((-_HANDLE, 0, 0), (_HANDLE, 0, 0), 1.3 * _SHAFT, RUBBER),
        ]
        yield from _limbs(layer, shaft, poses.grips, poses.tips)
        # The cuff stays on the forearm, however the elbow bends.
        cuff = [
            _along((_CUFF - 0.06) * fore, (_CUFF + 0.06) * fore, 4 * _SHAFT, RUBBER),
            tube((-3.5 * _SHAFT, 0, _CUFF * fore), (-2 * _SHAFT, 0, fore), _SHAFT, STEEL),
        ]
        yield from _limbs(layer, cuff, poses.elbows, poses.grips)


def arm_bodies(arms: Arms, poses: ArmPoses, hanging: Sequence[Shape]) -> Iterator[Body]:
    """Both arms, with the girth and colours of the `hanging` ones that they replace."""
    looks = {shape.part: (shape.size[0], shape.rgba or UNPAINTED) for shape in hanging}
    (radius, skin), sleeve, (upper, fore) = looks["forearm"], looks["upper_arm"], bone_lengths(arms)
    upper_arm = [ball((0, 0, 0), *sleeve), _along(0, upper, *sleeve), ball((0, 0, upper), *sleeve)]
    forearm = [
        _along(0, _WRIST * fore, radius, skin),
        ball((0, 0, _WRIST * fore), radius, skin),
        _along(_WRIST * fore, fore, *looks["hand"]),
        ball((0, 0, fore), 1.1 * radius, skin),
    ]
    yield from _limbs(WEARER, upper_arm, poses.shoulders, poses.elbows)
    yield from _limbs(WEARER, forearm, poses.elbows, poses.grips)
    # The shoulder girdle joins a shoulder that has travelled to the trunk.
    neck = poses.sockets.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(poses.shoulders - neck, axis=-1)
    for side in range(2):
        scales = np.column_stack([np.ones((len(lengths), 2)), lengths[:, side]])
        yield Body(WEARER, [_along(0, 1, *sleeve)], _pointing(neck[:, 0], poses.shoulders[:, side]), scales)


def _along(start: float, end: float, radius: float, rgba: tuple[float, ...]) -> Solid:
    return tube((0, 0, start), (0, 0, end), radius, rgba)


def _limbs(layer: Layer, solids: Sequence[Solid], starts: Matrix, ends: Matrix) -> Iterator[Body]:
    return (Body(layer, solids, _pointing(starts[:, side], ends[:, side])) for side in range(2))


def _pointing(starts: Matrix, ends: Matrix) -> Matrix:
    """Poses at `starts` with z towards `ends`. They turn from pointing down, near which limbs stay, so none spins."""
    down, flipped = np.array([0.0, 0.0, -1.0]), pin.Quaternion(0.0, 1.0, 0.0, 0.0)
    turns = [(pin.Quaternion.FromTwoVectors(down, span) * flipped).coeffs() for span in ends - starts]
    return np.hstack([starts, turns])
