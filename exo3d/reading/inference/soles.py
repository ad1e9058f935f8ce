"""Where a foot's sole is, and how large. It never reaches past what touches the floor."""

from dataclasses import dataclass

import numpy as np
import pinocchio as pin
from scipy.spatial import ConvexHull

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.reading.inference.foot import LEAST_SIDE, lowest_frames
from exo3d.reading.inference.limbs import axis_of
from exo3d.reading.inference.rectangle import largest_rectangle
from exo3d.reading.inference.standing import StandingLeg

# As shares of the length from hip to ankle.
_ASSUMED_SIZE, _ASSUMED_DROP = np.array([0.30, 0.13]), 0.1
_HEEL_SHARE = 0.25  # of a foot's length, behind its ankle
_SAME_HEADING, _MOST_YAW = np.cos(np.radians(10)), np.radians(40)
_MOST_TILT = np.radians(1)  # that is put down to rounding, where no joint can take it out
_SIDEWAYS = 2.0  # the width of a whole foot over its length, beyond which its shapes must be turned wrongly
_WORTH_TURNING = 1.1  # the gain in area for which a sole leaves the ankle's heading
# The share of the area that a sole must keep if it is centred on a frame: one that the user named, or any other.
_NAMED_SHARE, _FOUND_SHARE = 0.25, 0.9
_MEASURED = "is the largest rectangle inside the flat underside of the feet's geometry"
_ASSUMED = "is assumed from the leg's length, as the feet have no geometry to measure. Give --sole-size"


@dataclass(frozen=True)
class FoundSole:
    """A sole in the root's frame, standing straight, and where its place and size came from.

    `outline` (n, 2) is what touches the floor, in the sole's frame, if that is a face.
    """

    frame: pin.SE3
    size: Vector
    place_from: str
    size_from: str
    outline: Matrix | None = None

    def overhang(self, size: tuple[float, float]) -> float:
        """How far (m) a sole of `size` would reach past the flat underside."""
        if self.outline is None:
            return 0.0
        edges = ConvexHull(self.outline).equations
        return float(np.max(np.abs(edges[:, :2]) @ size / 2 + edges[:, 2]))


def find_sole(leg: StandingLeg, axes: Matrix, size_given: bool) -> FoundSole:
    """The sole of a standing leg."""
    level, reach = _level_frame(leg, axes), leg.limb.length
    marks, touching = _marks(leg, level), _touching(leg, level)
    named = marks.get(leg.named or "")
    if touching is not None and (fault := _sideways(leg, level)):
        if not size_given:
            raise InputError(f"{fault}. Correct the rpy of its shapes, or give --sole-size LENGTH WIDTH.")
        touching = None
    if touching is not None and _stands_flat(leg, level) and (named is None or not size_given):
        return _measured(level, touching, marks if named is not None or not leg.named else {}, leg.named, size_given)
    if touching is not None and not size_given:
        raise InputError(_not_flat(leg, level, touching))

    size, size_from, outline = _ASSUMED_SIZE * reach, _ASSUMED, None
    if named is not None:
        centre, place_from = named, ""
        outline = (touching - named)[:, :2] if touching is not None and _stands_flat(leg, level) else None
    elif touching is not None:
        centre = (touching.min(axis=0) + touching.max(axis=0)) / 2
        place_from = "is centred on the lowest part of the foot's geometry, which is not flat"
    elif len(marks) == 1:
        ((name, centre),) = marks.items()
        place_from = f"is taken to be centred on the frame '{name}'"
    elif marks:
        centre, size, size_from = _among(np.array(list(marks.values())), reach)
        place_from = f"is taken to lie among the frames {', '.join(marks)}"
    else:
        centre = np.array([(0.5 - _HEEL_SHARE) * size[0], 0.0, -_ASSUMED_DROP * reach])
        place_from = f"is assumed {-centre[2]:.3f} m below the ankle, as the foot has no frame or geometry to go by"
    return FoundSole(level * pin.SE3(np.eye(3), centre), size, place_from, size_from, outline)


def foot_overhang(leg: StandingLeg, axes: Matrix) -> float:
    """How far (m) the middle of the foot is from the ankle, along the first of `axes`. It is 0 if nothing shows it."""
    level = _level_frame(leg, axes)
    # A rocker's flat part may be anywhere, so its raised heel and toe count too.
    points = _near_floor(leg, level) if leg.foot.solids else np.reshape(list(_marks(leg, level).values()), (-1, 3))
    return float(points[:, 0].min() + points[:, 0].max()) / 2 if len(points) else 0.0


def _near_floor(leg: StandingLeg, level: pin.SE3) -> Matrix:
    """The points (n, 3) of the foot's geometry that are on the floor or a little above it, in the level frame."""
    foot = _foot_frame(leg, level)
    points = np.concatenate([solid.extremes(-foot.rotation[2]) for solid in leg.foot.solids])
    points = points @ foot.rotation.T + foot.translation
    return np.asarray(points[points[:, 2] < points[:, 2].min() + LEAST_SIDE * leg.limb.length])


def _sideways(leg: StandingLeg, level: pin.SE3) -> str | None:
    """What is wrong, if the foot is drawn across the leg. A sole measured on it would be wider than the real one."""
    length, width, _ = np.ptp(_near_floor(leg, level), axis=0)
    if not _stands_flat(leg, level) or width <= _SIDEWAYS * length:
        return None
    return f"the foot '{leg.foot.link}' is drawn sideways: {length:.3f} m from heel to toe and {width:.3f} m across"


def _measured(level: pin.SE3, touching: Matrix, marks: dict[str, Vector], named: str | None, whole: bool) -> FoundSole:
    turn = pin.exp3(np.array([0.0, 0.0, _heading(touching[:, :2])]))
    outline, height = (touching @ turn)[:, :2], touching[:, 2].min()
    centre, size = largest_rectangle(outline)
    place_from = "is the underside of the foot's geometry"
    if whole:  # a given size is that of the whole underside, and not of the rectangle inside it
        centre = (outline.min(axis=0) + outline.max(axis=0)) / 2
    if len(marks) == 1:
        ((name, mark),) = marks.items()
        on_mark, inside = largest_rectangle(outline, (mark @ turn)[:2])
        if inside.prod() > (_NAMED_SHARE if name == named else _FOUND_SHARE) * size.prod():
            centre, size = on_mark, inside
            height = mark[2] if name == named else height
            place_from = "" if name == named else f"is taken to be centred on the frame '{name}'"
        elif name == named:
            place_from += f", as the frame '{name}' is far from its middle"
    if not whole and centre[0] > size[0] / 2 and (heel := outline[:, 0].min()) < 0:
        place_from += (
            f", but lies wholly ahead of the ankle, as what touches the floor ({np.ptp(outline[:, 0]):.3f} m long) "
            f"narrows towards the heel, {-heel:.3f} m behind it. If the real sole does not, give --sole-size"
        )
    frame = level * pin.SE3(turn, turn @ np.array([*centre, height]))
    return FoundSole(frame, size, place_from, _MEASURED, outline - centre)


def _heading(points: Matrix) -> float:
    """The yaw (rad) of a foot that is turned on its ankle: that of the smallest rectangle around it."""
    hull = ConvexHull(points)
    corners = points[hull.vertices]
    yaws = (np.arctan2(hull.equations[:, 1], hull.equations[:, 0]) + np.pi / 4) % (np.pi / 2) - np.pi / 4

    def turned(yaw: float) -> Matrix:
        return np.asarray(corners @ pin.exp3(np.array([0.0, 0.0, yaw]))[:2, :2])

    yaw = min(yaws[np.abs(yaws) < _MOST_YAW], key=lambda yaw: np.ptp(turned(yaw), axis=0).prod(), default=0.0)
    square, own = (largest_rectangle(turned(each))[1].prod() for each in (0.0, yaw))
    return float(yaw) if own > _WORTH_TURNING * square else 0.0


def _among(marks: Matrix, reach: float) -> tuple[Vector, Vector, str]:
    """The centre and size of a sole that has only frames to mark it, and where the size came from."""
    assumed, back, front = _ASSUMED_SIZE * reach, marks.min(axis=0), marks.max(axis=0)
    if len(marks) > 2 and np.linalg.svd((marks - marks.mean(axis=0))[:, :2])[1][1] > LEAST_SIDE * reach:
        centre, size = largest_rectangle(marks[:, :2])
        if (size > assumed / 3).all():
            return np.array([*centre, back[2]]), size, "is the largest rectangle inside the frames on the feet"
    heel = back[0] < -LEAST_SIDE * reach
    if not heel and front[0] > assumed[0] / 2:  # toes are marked, but no heel
        back[0] = -front[0] * _HEEL_SHARE / (1 - _HEEL_SHARE)
    # Frames on both sides of the ankle are heel and toe, however short the sole is between them.
    spanned = (front - back)[:2] > np.array([0.0 if heel and front[0] > 0 else 0.5, 0.75]) * assumed
    size_from = "is partly assumed, as the feet have frames but no geometry to measure. Give --sole-size"
    return (back + front) / 2, np.where(spanned, (front - back)[:2], assumed), size_from if spanned.any() else _ASSUMED


def _not_flat(leg: StandingLeg, level: pin.SE3, touching: Matrix) -> str:
    fix = "Standing up needs flat feet. If the real sole is flat, give --sole-size LENGTH WIDTH."
    if leg.foot.normal is not None:
        return (
            f"the underside of '{leg.foot.link}' is tilted by {np.degrees(_tilt(leg, level)):.1f} deg with the leg "
            f"straight, and the ankle cannot level it, so it touches the floor only along a line. {fix}"
        )
    contact = "along a line" if np.ptp(touching, axis=0).max() > LEAST_SIDE * leg.limb.length else "at a point"
    return f"the foot '{leg.foot.link}' has no flat underside: its geometry touches the floor only {contact}. {fix}"


def _level_frame(leg: StandingLeg, axes: Matrix) -> pin.SE3:
    """At the ankle, z up and x to the toes: square to the ankle's axis, or along the named frame if that is close."""
    up, ankle = axes[:, 2], leg.limb.pitch[2]
    toes = np.cross(axis_of(ankle, leg.placed), up)
    toes *= np.sign(toes @ axes[:, 0]) / np.linalg.norm(toes)
    if leg.named and np.abs(up @ (own := leg.placed[leg.named].rotation)).max() > 1 - 1e-6:
        toes = next((axis for axis in (*own.T, *-own.T) if axis @ toes > _SAME_HEADING), toes)
    left = np.cross(up, toes) / np.linalg.norm(np.cross(up, toes))
    return pin.SE3(np.column_stack([np.cross(left, up), left, up]), leg.placed[ankle.child].translation)


def _foot_frame(leg: StandingLeg, level: pin.SE3) -> pin.SE3:
    return level.actInv(leg.placed[leg.foot.link])


def _tilt(leg: StandingLeg, level: pin.SE3) -> float:
    return float(np.arccos(np.clip(-_foot_frame(leg, level).rotation[2] @ leg.foot.normal, -1, 1)))


def _stands_flat(leg: StandingLeg, level: pin.SE3) -> bool:
    return leg.foot.normal is not None and _tilt(leg, level) < _MOST_TILT


def _touching(leg: StandingLeg, level: pin.SE3) -> Matrix | None:
    """The points (n, 3) of the foot's geometry that are on the floor, in the level frame."""
    if not leg.foot.solids:
        return None
    foot = _foot_frame(leg, level)
    down = leg.foot.normal if leg.foot.normal is not None and _stands_flat(leg, level) else -foot.rotation[2]
    return np.asarray(leg.foot.touching(down) @ foot.rotation.T + foot.translation)


def _marks(leg: StandingLeg, level: pin.SE3) -> dict[str, Vector]:
    """The frame that the user named, or else those on the floor, as points in the level frame."""
    foot = _foot_frame(leg, level)
    if leg.named in leg.foot.frames:
        frames = {leg.named: leg.foot.frames[leg.named]}
    else:
        frames = lowest_frames(leg.foot, -foot.rotation[2], leg.limb.length)
    return {name: foot.act(frame.translation) for name, frame in frames.items()}
