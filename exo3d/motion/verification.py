"""Checking a motion's physics in every row, with pinocchio and nothing from the optimiser."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from exo3d.base.arrays import Mask, Matrix
from exo3d.model.contact import FEET
from exo3d.model.device import SIDES
from exo3d.model.robot import JOINTS, PITCH
from exo3d.model.unpowered import loose_coordinates, upright_stiffness
from exo3d.motion.check import Check, check_rows
from exo3d.motion.consistency import READ_IN_FULL, check_model
from exo3d.motion.measures import Measures, measure
from exo3d.motion.motion import Motion
from exo3d.motion.quantities import Rows, check_bounds
from exo3d.motion.scene_checks import check_chair, check_support
from exo3d.motion.setup import Setup
from exo3d.motion.support import Support

MAX_ROW_SPACING = 0.005  # s
_MAX_RESIDUAL = 1.0  # N and N m
_MAX_CONTACT_ERROR_MM = 1.0
_MAX_VELOCITY_MISMATCH = 0.01
_MAX_ACCELERATION_MISMATCH = 0.5
_MAX_SPEED_AT_REST = 1e-3
_MAX_STRAY_FORCE = 0.01  # N

# A result is held to the checks of the edition that it was made under. Later ones are measured, and reported apart.
EDITION = 2
_ADDED_IN = dict.fromkeys(
    (
        "foot twist beyond the sole's grip",
        "feet against each other",
        "pitch acceleration leaves a margin",
        READ_IN_FULL,
    ),
    2,
)
NOT_CHECKED_THEN = "not checked when this was made"

CLOSED_LOOP = "whether a controller can follow the motion"
HEATING = "motor heating"
MOTOR_LIMITS = f"{HEATING}, and torque that falls with speed"
NOT_CHECKED = (
    CLOSED_LOOP,
    "collisions of the device with itself or a support, and of the wearer with anything",
    "soft tissue, straps, and play or flexibility in the device",
    MOTOR_LIMITS,
    "whether this wearer can give the planned hand force",
)


@dataclass(frozen=True)
class Verification:
    """The outcome of every check on a motion. Those in `later` were added after it was made, and do not count."""

    checks: tuple[Check, ...]
    measures: Measures
    support: Support
    later: tuple[Check, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]


def verify_motion(setup: Setup, motion: Motion, edition: int = EDITION) -> Verification:
    """Check every row against the laws of motion, the contacts, and the problem's limits and constraints."""
    measures = measure(setup.robot, motion)
    support = setup.support_at(motion.q[0])
    holding = rows_touching(setup, motion, "hands")
    checks = (
        *check_model(setup),
        *_dynamics(setup, motion),
        *_placement(setup, motion, measures, support),
        *_balance(setup, motion, measures, support),
        *_contact_forces(setup, motion),
        *_hardware_and_comfort(setup, motion),
        *_passive_joints(setup, motion),
        *_free_feet(setup, motion, measures),
        *check_chair(setup, motion, support),
        *(check_support(setup, motion, measures, support, holding) if setup.problem.support.real else ()),
        *check_bounds(setup.problem, Rows(setup.robot, motion, measures)),
    )
    later = tuple(check for check in checks if _ADDED_IN.get(check.name, 1) > edition)
    return Verification(tuple(check for check in checks if check not in later), measures, support, later)


def rows_touching(setup: Setup, motion: Motion, contact: str) -> Mask:
    """A mask of the rows whose domain has `contact`."""
    return np.isin(motion.domain, [domain.name for domain in setup.problem.domains if contact in domain.contacts])


def _dynamics(setup: Setup, motion: Motion) -> Iterator[Check]:
    robot = setup.robot
    check = partial(check_rows, motion, subjects=robot.coordinate_names)
    residual = robot.inverse_dynamics(motion.q, motion.v, motion.a)
    residual -= [loads.dot(robot.load_jacobian(q)) for q, loads in zip(motion.q, motion.loads, strict=True)]
    residual[:, JOINTS] -= motion.u
    yield check("equations of motion", "N or N m", np.abs(residual), at_most=_MAX_RESIDUAL)

    def mismatch(values: Matrix, rates: Matrix) -> Matrix:
        slopes = np.diff(values, axis=0) / np.diff(motion.t)[:, None]
        return np.pad(np.abs(slopes - (rates[1:] + rates[:-1]) / 2), ((0, 1), (0, 0)))

    yield check("velocities match positions", "1/s", mismatch(motion.q, motion.v), at_most=_MAX_VELOCITY_MISMATCH)
    yield check(
        "accelerations match velocities", "1/s2", mismatch(motion.v, motion.a), at_most=_MAX_ACCELERATION_MISMATCH
    )
    spacing = np.append(np.diff(motion.t), 0)
    yield check_rows(motion, "row spacing", "ms", 1000 * spacing, at_most=1000 * MAX_ROW_SPACING)
    ends = np.isin(motion.t, motion.t[[0, -1]])
    stirring = np.maximum(np.abs(motion.v), np.abs(motion.a))
    yield check("at rest at both ends", "1/s or 1/s2", stirring, at_most=_MAX_SPEED_AT_REST, rows=ends)


def _placement(setup: Setup, motion: Motion, measures: Measures, support: Support) -> Iterator[Check]:
    check = partial(check_rows, motion)
    corners = measures.sole_corners
    sole_error = np.linalg.norm(corners - corners[0] * [1, 1, 0], axis=-1).max(axis=-1)
    yield check("soles stay put", "mm", 1000 * sole_error, at_most=_MAX_CONTACT_ERROR_MM, subjects=SIDES)

    seat, seated = measures.contact_positions[:, 2], rows_touching(setup, motion, "seat")
    height, depth = setup.problem.chair.height, support.depth_on_seat(seat[:, :2])
    if seated.any():
        sitting_down = np.flatnonzero(np.diff(seated, prepend=False) & seated)
        anchor = seat[sitting_down[np.searchsorted(sitting_down, np.arange(len(seat)), "right") - 1]]
        anchor[:, 2] = height
        seat_error = np.linalg.norm(seat - anchor, axis=1)
        yield check("seat point stays put", "mm", 1000 * seat_error, at_most=_MAX_CONTACT_ERROR_MM, rows=seated)
        yield check("seat point on the chair", "mm", 1000 * depth, at_least=-_MAX_CONTACT_ERROR_MM, rows=seated)
    sunk = np.maximum(np.minimum(height - seat[:, 2], depth + _MAX_CONTACT_ERROR_MM / 100), 0)
    yield check("seat point not through the chair", "mm", 1000 * sunk, at_most=_MAX_CONTACT_ERROR_MM)


def _balance(setup: Setup, motion: Motion, measures: Measures, support: Support) -> Iterator[Check]:
    limits = setup.problem.limits
    if limits.feet == "free":
        depth, margin = 1000 * measures.cop_depth, 1000 * limits.cop_margin
        yield check_rows(motion, "centre of pressure inside the sole", "mm", depth, at_least=margin, subjects=SIDES)
    on_chair = rows_touching(setup, motion, "seat") | rows_touching(setup, motion, "hands")
    judged = np.ones_like(on_chair)
    if setup.problem.support.real:  # what a real support bears needs no polygon: its own checks see to it
        judged = ~rows_touching(setup, motion, "hands")
    depth = np.where(on_chair, support.depth_inside(measures.zmp, True), support.depth_inside(measures.zmp, False))
    margin = 1000 * limits.zmp_margin if limits.feet == "fixed" else 0.0
    yield check_rows(motion, "ZMP inside the support polygon", "mm", 1000 * depth, at_least=margin, rows=judged)


def _contact_forces(setup: Setup, motion: Motion) -> Iterator[Check]:
    problem, share = setup.problem, setup.problem.limits.friction_share
    check = partial(check_rows, motion)
    feet = np.stack([motion.loads[:, foot] for foot in FEET], axis=1)
    least_load = problem.limits.min_foot_load_share * setup.robot.weight
    yield check("foot load", "N", feet[..., 2], at_least=least_load, subjects=SIDES)
    yield check("foot friction", "", _friction_needed(feet), at_most=problem.floor.friction * share, subjects=SIDES)
    torsion = np.abs(feet[..., 5]) / np.maximum(feet[..., 2], _MAX_STRAY_FORCE)
    yield check("foot torsion", "m", torsion, at_most=problem.floor.torsion * share, subjects=SIDES)

    yield check("seat only pushes", "N", motion.seat_force[:, 2], at_least=0)
    yield check("seat friction", "", _friction_needed(motion.seat_force), at_most=problem.chair.friction * share)
    sizes = np.linalg.norm([motion.seat_force, motion.hand_force], axis=-1).T
    touching = np.column_stack([rows_touching(setup, motion, contact) for contact in ("seat", "hands")])
    touching[[0, -1], 1] = False  # the hands are free before the motion and after it
    yield check(
        "no force without contact", "N", sizes * ~touching, at_most=_MAX_STRAY_FORCE, subjects=("seat", "hands")
    )
    (least, most), directions = setup.hand_force_range, ("forwards", "sideways", "upwards")
    yield check("hand force direction", "N", motion.hand_force, at_least=least, at_most=most, subjects=directions)
    if problem.limits.max_hand_force is not None:
        yield check("hand force", "N", sizes[:, 1], at_most=problem.limits.max_hand_force)


def _friction_needed(force: Matrix) -> Matrix:
    """The coefficient whose inscribed pyramid just holds the force."""
    return np.sqrt(2) * np.abs(force[..., :2]).max(axis=-1) / np.maximum(force[..., 2], _MAX_STRAY_FORCE)


def _hardware_and_comfort(setup: Setup, motion: Motion) -> Iterator[Check]:
    check = partial(check_rows, motion, subjects=motion.joint_names)
    lower, upper = np.degrees(setup.joint_range)
    yield check("joint range", "deg", np.degrees(motion.q[:, JOINTS]), at_least=lower, at_most=upper)
    speed = np.degrees(np.abs(motion.v[:, JOINTS]))
    yield check("joint speed", "deg/s", speed, at_most=np.degrees(setup.robot.max_speed))
    yield check("torque", "N m", np.abs(motion.u), at_most=np.where(setup.robot.driven, setup.max_torque, np.inf))
    if (robot := setup.robot).torque_slope.any():
        used = 100 * np.abs(motion.u + robot.torque_slope * motion.v[:, JOINTS]) / robot.stall_torque
        yield check("torque-speed line", "%", used, at_most=100 * setup.problem.limits.torque_share)
    least, most = setup.problem.limits.pitch_acceleration_deg
    yield check_rows(
        motion, "pitch acceleration", "deg/s2", np.degrees(motion.a[:, PITCH]), at_least=least, at_most=most
    )


def _passive_joints(setup: Setup, motion: Motion) -> Iterator[Check]:
    robot = setup.robot
    if robot.driven.all():
        return
    torques, names = np.abs(motion.u[:, ~robot.driven]), np.array(motion.joint_names)[~robot.driven].tolist()
    yield check_rows(motion, "motor torque at a passive joint", "N m", torques, at_most=0, subjects=names)
    if len(loose_coordinates(robot)) and not setup.problem.domains[-1].seated:
        stiffness, end = np.full(len(motion.t), upright_stiffness(robot, motion.q[-1])), motion.t == motion.t[-1]
        yield check_rows(motion, "passive joints hold it upright", "N m/rad", stiffness, at_least=0, rows=end)


def _free_feet(setup: Setup, motion: Motion, measures: Measures) -> Iterator[Check]:
    """What a controller needs in order to follow the motion on feet that can slip."""
    problem, check = setup.problem, partial(check_rows, motion)
    if problem.limits.feet == "fixed":
        return
    twisting = setup.robot.sole.twisting_rows(problem.floor.friction * problem.limits.friction_share)
    twist = (measures.wrench_in_sole @ twisting.T).max(axis=-1)
    yield check("foot twist beyond the sole's grip", "N m", twist, at_most=0, subjects=SIDES)
    # Legs that are wedged against each other hold only while both feet grip.
    squeeze, axes = np.abs(motion.left_wrench - motion.right_wrench)[:, :2] / 2, ("forwards", "sideways")
    yield check("feet against each other", "N", squeeze, at_most=setup.max_squeeze, subjects=axes)
    (least, most), pitching = setup.pitch_acceleration, np.degrees(motion.a[:, PITCH])
    yield check("pitch acceleration leaves a margin", "deg/s2", pitching, at_least=least, at_most=most)
