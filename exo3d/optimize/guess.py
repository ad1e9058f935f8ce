"""A first guess for any robot and chain of domains: straight lines between plain poses."""

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.constrained import close_contacts
from exo3d.model.contact import FEET, SEAT
from exo3d.model.fitting import segment_lengths
from exo3d.model.landmarks import leg_landmarks
from exo3d.model.postures import bent_posture
from exo3d.model.robot import JOINTS, PITCH, X, Y, Z
from exo3d.motion.motion import Motion
from exo3d.motion.setup import Placed, Setup
from exo3d.motion.support import Support
from exo3d.optimize.formulation import Formulation
from exo3d.optimize.mesh import Mesh

_LEAN, _SHIN = np.radians([35, 18])
_STANDING_KNEE = np.radians(20)
_CRUTCHES_BEHIND, _GRIP_BEHIND = -0.55, 0.15  # of the leg from the heels; m from the front edge
_SETBACK = 0.12  # of the leg
_SEATED_SHARE = 0.6  # of the weight, on the seat


def first_guess(formulation: Formulation, mesh: Mesh) -> Motion:
    """A motion at the mesh's nodes whose feet stay put and whose forces carry the weight. It is not feasible."""
    setup, robot = formulation.setup, formulation.setup.robot
    domains = setup.problem.domains
    stance = formulation.stance(np.clip(np.zeros(2), *formulation.placement_bounds()))
    durations = np.array([np.mean(domain.duration) for domain in domains])
    t, boundaries = mesh.times(durations), np.cumsum([0, *durations])
    poses, seat_shares = _boundary_poses(formulation, stance)

    mode = formulation.modes[False]
    straight = np.column_stack([np.interp(t, boundaries, column) for column in poses.T])
    q = np.array([close_contacts(robot, row, stance, np.zeros(3), mode.rows, mode.dependent) for row in straight])
    loads = np.zeros((len(t), 18))
    loads[:, SEAT][:, 2] = np.interp(t, boundaries, seat_shares) * robot.weight
    for foot in FEET:
        loads[:, foot][:, 2] = (robot.weight - loads[:, SEAT][:, 2]) / 2
    v, a = np.gradient(q, t, axis=0), np.zeros_like(q)
    borne = [load @ robot.load_jacobian(row) for row, load in zip(q, loads, strict=True)]
    u = (robot.inverse_dynamics(q, a, a) - borne)[:, JOINTS]
    return Motion(tuple(robot.joint_names), t, tuple(domains[owner].name for owner in mesh.owners), q, v, a, u, loads)


def scene_guess(setup: Setup, motion: Motion, placed: Placed) -> tuple[float, float]:
    """The x of the chair's front edge and of the anchors: as `placed`, or else where they usually end up."""
    support, hold = (
        Support(setup.robot.sole, setup.robot.stance(motion.q[0]), setup.problem.chair),
        setup.problem.support,
    )
    seat = min(setup.robot.contact_placements(q)[2].translation[0] for q in motion.q[[0, -1]])
    front = (
        min(support.chair_front, seat + _SETBACK * setup.robot.leg_length)
        if placed.chair_front is None
        else placed.chair_front
    )
    usual = {"rail": hold.ahead[0], "floor": _CRUTCHES_BEHIND * setup.robot.leg_length}
    anchor = support.heels + np.clip(usual[hold.on], *hold.ahead) if hold.on in usual else front - _GRIP_BEHIND
    return front, placed.anchors[0][0] if placed.anchors else float(anchor)


def _boundary_poses(formulation: Formulation, stance: Matrix) -> tuple[Matrix, Vector]:
    """The pose, and the seat's share of the weight, at the start of each domain and at the end of the last."""
    setup, robot, mode = formulation.setup, formulation.setup.robot, formulation.modes[False]
    chair, seated = setup.problem.chair, [domain.seated for domain in setup.problem.domains]
    seat = np.array([Support(robot.sole, stance, chair).chair_front - 0.02 * robot.leg_length, 0, chair.height])
    if chair.solid:
        seat[0] = min(seat[0] - 0.02 * robot.leg_length, _natural_seat(setup, stance))

    def sitting(pitch: float) -> Vector:
        q = bent_posture(robot, 1.5)
        q[PITCH] = pitch
        q[[X, Y, Z]] += seat - robot.contact_placements(q)[2].translation
        return close_contacts(robot, q, stance, seat, mode.rows, mode.dependent)

    standing, lean = bent_posture(robot, _STANDING_KNEE), _LEAN
    if chair.solid:  # on a low seat the hips run out of range sooner
        lean = min(lean, _most_flexion(setup, "hip_pitch") - float(robot.anatomical(sitting(0.0), "hip_pitch").max()))
    leaning = sitting(lean)
    poses, shares = [], []
    for neighbours in (seated[max(index - 1, 0) : index + 1] for index in range(len(seated) + 1)):
        if all(neighbours):
            poses.append(sitting(0.0 if len(neighbours) == 1 else lean / 2))
        elif any(neighbours):
            poses.append(leaning)
        else:
            poses.append(standing if len(neighbours) == 1 else (2 * leaning + standing) / 3)
        shares.append(_SEATED_SHARE * all(neighbours))
    return np.array(poses), np.array(shares)


def _natural_seat(setup: Setup, stance: Matrix) -> float:
    """The x of the seat point, with the shanks leaning nearly as far as the ankles allow."""
    robot, (_, _, height) = setup.robot, setup.robot.device.seat
    leg, shin = (
        leg_landmarks(robot.description, robot.device, "left"),
        min(0.8 * _most_flexion(setup, "ankle_pitch"), _SHIN),
    )
    thigh, shank = segment_lengths(robot.description, robot.device).values()
    ankle = leg.ankle - leg.sole.translation
    drop = np.clip(setup.problem.chair.height - height - ankle[2] - shank * np.cos(shin), -thigh, thigh)
    return float(stance[0, 0] + ankle[0] + shank * np.sin(shin) - np.sqrt(thigh**2 - drop**2) + robot.device.seat[0])


def _most_flexion(setup: Setup, role: str) -> float:
    ends = np.pad(setup.joint_range, ((0, 0), (JOINTS.start, 0)))
    return float(setup.robot.anatomical(ends, role).max(axis=0).min())
