"""Where to draw the arms of a wearer who holds a real support. The model has only struts, so the elbows are a guess."""

from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.motion.arms import Arms
from exo3d.motion.measures import Measures
from exo3d.motion.motion import Motion
from exo3d.motion.setup import Setup

_LOADED = 1.0  # N
_MOVING_TIME = 0.9  # s, for a hand to reach the support or to leave it
_ELBOW_SPLAY = 0.45  # outwards, for each part backwards

# In reaches. Offsets are forwards, outwards and upwards.
_UPPER_ARM, _FOREARM = 0.40, 0.505  # the forearm ends at the grip; the shoulder's travel makes up the rest
_TRAVEL = 0.14  # of the shoulder, at most: a simulated wearer holds on a little beyond their reach
_HANGING = (0.2, 0.17, -0.82)  # from the shoulder, clear of a device's hips
_ON_LAP = (0.42, 0.24, 0.15)  # from the base
_CRUTCH_LEAN = (0.33, 0.16, 0.0)  # from the shoulder to where a resting crutch points
_TIP_AHEAD = 0.4  # of the shoulder, for a resting crutch
_SWING = (0.0, 0.12, 0.08)  # half way between the support and rest
_RISEN = 0.25  # of the seat point over the chair, by when the hands have left the lap


@dataclass(frozen=True)
class ArmPoses:
    """Points (frames, 2, 3) of the left and right arms. `sockets` are fixed in the trunk, and `shoulders` travel."""

    sockets: Matrix
    shoulders: Matrix
    elbows: Matrix
    grips: Matrix
    tips: Matrix  # of the crutches; the grips without any


def bone_lengths(arms: Arms) -> tuple[float, float]:
    """From shoulder to elbow, and from elbow to grip (m)."""
    return _UPPER_ARM * _reach(arms), _FOREARM * _reach(arms)


def arm_poses(setup: Setup, frames: Motion, measures: Measures, seat_height: float) -> ArmPoses:
    """Arms that are on the anchors while they bear load, and at rest well before and after."""
    arms, anchors = Arms(setup.problem), np.array(setup.placed.anchors)
    reach, (upper, fore) = _reach(arms), bone_lengths(arms)
    sockets = arms.shoulders(measures.contact_positions[:, 3], measures.leftwards)
    free = 1 - _hold(setup, frames)[:, None, None]

    def offset(in_reaches: tuple[float, float, float]) -> Matrix:
        return reach * np.array(in_reaches) * [[1, 1, 1], [1, -1, 1]]

    swing = 4 * free * (1 - free) * offset(_SWING)
    if arms.crutch:
        resting = np.broadcast_to(anchors, sockets.shape).copy()
        resting[..., 0] = sockets[..., 0] + _TIP_AHEAD * reach
        ends = anchors + free * (resting - anchors) + swing
        along = _unit(sockets + free * offset(_CRUTCH_LEAN) + swing - ends)
        wanted = ends + arms.crutch * along
    else:
        risen = _eased((measures.contact_positions[:, 2, 2] - seat_height) / (_RISEN * reach))[:, None, None]
        resting = risen * (sockets + offset(_HANGING)) + (1 - risen) * (frames.q[:, None, :3] + offset(_ON_LAP))
        along, wanted = np.zeros(3), anchors + free * (resting - anchors) + swing

    # The shoulder follows a hand that the bones alone would not reach. What is further still is not held.
    direction, distance = _unit(wanted - sockets), np.linalg.norm(wanted - sockets, axis=-1, keepdims=True)
    straight = 0.99 * (upper + fore)
    travel = np.clip(distance - straight, 0, (1 - free) * _TRAVEL * reach)
    span = np.clip(distance - travel, 1.01 * (fore - upper), straight)
    shoulders = sockets + travel * direction
    grips = shoulders + span * direction

    # An elbow points back from a hanging arm, down from one held forwards, and up from one held behind.
    leftwards = measures.leftwards[:, None]
    pole = np.cross(leftwards, direction) + _ELBOW_SPLAY * leftwards * [[1], [-1]]
    pole = _unit(pole - (pole * direction).sum(axis=-1, keepdims=True) * direction)
    to_elbow = (upper**2 - fore**2 + span**2) / (2 * span)
    elbows = shoulders + to_elbow * direction + np.sqrt(upper**2 - to_elbow**2) * pole
    return ArmPoses(sockets, shoulders, elbows, grips, grips - arms.crutch * along)


def _hold(setup: Setup, frames: Motion) -> Vector:
    """1 while the hands are on the support, easing to 0 at rest. It goes by the force: a run has other domains."""
    t, domains = frames.t, setup.problem.domains
    held = np.linalg.norm(frames.hand_force, axis=1) > _LOADED
    held[0] |= domains[0].uses_hands
    held[-1] |= domains[-1].uses_hands
    if list(frames.domain_rows) == [domain.name for domain in domains]:
        held |= np.isin(frames.domain, [domain.name for domain in domains if domain.uses_hands])
    if not held.any():
        return np.zeros(len(t))
    first, last = t[held][[0, -1]]
    return _eased(1 - np.maximum(first - t, t - last) / _MOVING_TIME)


def _reach(arms: Arms) -> float:
    return arms.lengths[1] - arms.crutch


def _eased(share: Vector) -> Vector:
    share = np.clip(share, 0, 1)
    return share**2 * (3 - 2 * share)


def _unit(vectors: Matrix) -> Matrix:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
