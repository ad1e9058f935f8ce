"""Passive joints in the optimiser: their torques, resting on their stops, and the rows between the nodes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import casadi as ca
import numpy as np

from exo3d.base.arrays import Indices
from exo3d.model.constrained import FEET_ROWS, free_motions, independent_contacts
from exo3d.model.postures import bent_posture
from exo3d.model.robot import JOINTS, Robot
from exo3d.model.unpowered import loose_coordinates, loose_motions, upright_stiffness
from exo3d.motion.failure import SolveError
from exo3d.motion.motion import Motion
from exo3d.motion.setup import Setup
from exo3d.motion.verification import rows_touching
from exo3d.optimize.node import Node
from exo3d.optimize.terms import Constraint

_SOFT_FRICTION = 0.1  # rad/s, over which it builds up here: the true corner would stall IPOPT
_LEAST_PRESSURE = 0.035  # of the weight times the leg's length, on each stop
_STANDING_KNEE, _BENT_KNEE = 0.26, 1.3  # rad
_LEEWAY = 0.1  # from the stop, as a share of the knees' further flexion
_FORCE_SPREAD, _ACCELERATION_SPREAD = 0.1, 0.02  # of a foot's load; m/s2 of the whole mass


def passive_torques(node: Node) -> ca.SX:
    """All that acts at the passive joints, but their damping."""
    robot = node.robot
    friction = robot.friction * ~robot.driven * ca.tanh(node.v[JOINTS] / _SOFT_FRICTION)
    return robot.passive.torques(node.q[JOINTS], node.v[JOINTS]) - friction


def check_can_stand(setup: Setup) -> None:
    """Raise if the motion ends standing, and the body would then topple about its passive joints."""
    robot = setup.robot
    if not len(loose := loose_coordinates(robot)) or setup.problem.domains[-1].seated or len(_needed_stops(robot)):
        return
    if (stiffness := upright_stiffness(robot, pose := bent_posture(robot, _STANDING_KNEE))) <= 0:
        swaying = np.abs(loose_motions(robot, pose, loose)[JOINTS]).max(axis=1) > 0.1
        names, each = ", ".join(np.array(robot.joint_names)[swaying]), -stiffness / swaying.sum()
        raise SolveError(
            "cannot stand unaided",
            f"No motion: once the hands let go, the body would topple about {names}. "
            f"Give those joints a stop, or springs that are each stiffer by over {each:.0f} N m/rad.",
            setup,
        )


def advice_on_springs(setup: Setup) -> str:
    """What to try when no motion is found for a body that springs or locks must hold up; else nothing."""
    if not len(loose_coordinates(setup.robot)) or len(_needed_stops(setup.robot)):
        return ""
    return (
        " The springs or locks must also balance the body in its last pose, with the knees bent as the problem asks: "
        "for ankles, try a rest_deg or locked_deg of 8 to 12."
    )


def _needed_stops(robot: Robot) -> Indices:
    """The joints whose stops must hold the body up, as neither motors nor springs do."""
    loose, pose = loose_coordinates(robot), bent_posture(robot, _STANDING_KNEE)
    if not len(loose):
        return loose
    stopped = np.flatnonzero(robot.passive.side * (np.abs(loose_motions(robot, pose, loose)[JOINTS]).max(axis=1) > 0.1))
    pose[JOINTS.start + stopped] = (robot.passive.stop - 0.2 * robot.passive.side)[stopped]
    return stopped if upright_stiffness(robot, pose) <= 0 else stopped[:0]


def stop_constraints(setup: Setup) -> Iterator[Constraint]:
    """Off the seat, the body leans on those stops. One who holds on may balance it, but only just after seat-off.

    A late or weak wearer would otherwise let go with the body still short of its stops.
    """
    robot, passive, joints = setup.robot, setup.robot.passive, _needed_stops(setup.robot)
    pressed = _LEAST_PRESSURE * robot.weight * robot.leg_length / passive.stop_stiffness[joints]

    def beyond(node: Node, holding: bool) -> ca.SX:
        bent = ca.sum1(node.angles("knee")) / 2 - _BENT_KNEE
        leeway = _LEEWAY * (bent + ca.sqrt(bent**2 + 0.05**2)) / 2 if holding else 0
        return (((node.q[JOINTS] - passive.stop) * passive.side)[joints.tolist()] + leeway) * np.degrees(1)

    for domain in setup.problem.domains if len(joints) else ():
        if not domain.seated:
            yield Constraint(
                "joint pressed into its stop",
                partial(beyond, holding=domain.uses_hands and setup.problem.support.real),
                lower=np.degrees(pressed),
                unit="deg",
                scale=10,
                domain=domain.name,
                subjects=tuple(robot.joint_names[joint] for joint in joints),
            )


def without_passive_torques(setup: Setup, motion: Motion) -> Motion:
    """Between the nodes, a little torque is left over at passive joints. Hand it to the feet, or else let it act.

    The accelerations then differ from the slopes of the rates, which the checks bound.
    """
    robot, sole, seated = setup.robot, setup.robot.sole, rows_touching(setup, motion, "seat")
    unpowered = np.r_[np.ones(JOINTS.start, dtype=bool), ~robot.driven]
    bent = robot.load_jacobian(bent_posture(robot, 1.0))
    contacts = {on_seat: independent_contacts(bent, on_seat) for on_seat in (False, True)}
    levers = np.array([1, 1, 1, sole.width, sole.length, sole.width] * 2)
    a, u, loads = motion.a.copy(), np.zeros_like(motion.u), motion.loads.copy()
    for row, (q, v) in enumerate(zip(motion.q, motion.v, strict=True)):
        jacobian, mass = robot.load_jacobian(q), robot.mass_matrix(q)
        missing = robot.inverse_dynamics(q, v, a[row]) - loads[row] @ jacobian
        free = free_motions(jacobian[contacts[bool(seated[row])]])
        free = free @ np.linalg.inv(np.linalg.cholesky(free.T @ mass @ free / robot.mass)).T * _ACCELERATION_SPREAD
        spreads = _FORCE_SPREAD * levers * np.repeat(np.maximum(loads[row, [2, 8]], 0), 6)
        effects = np.hstack([jacobian[:FEET_ROWS].T * spreads, -mass @ free])
        change = np.linalg.lstsq(effects[unpowered], missing[unpowered], rcond=None)[0]
        loads[row, :FEET_ROWS] += spreads * change[:FEET_ROWS]
        a[row] += free @ change[FEET_ROWS:]
        u[row, robot.driven] = (missing - effects @ change)[~unpowered]
    return replace(motion, a=a, u=u, loads=loads)
