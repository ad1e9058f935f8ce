"""The problem's limits, as constraints at the nodes.

Each is a little tighter here than in the problem, so that the motion between the nodes usually meets the real limit
without a finer mesh.
"""

from collections.abc import Iterator
from functools import partial

import casadi as ca
import numpy as np

from exo3d.base.errors import InputError
from exo3d.model.contact import FEET, friction_rows, torsion_rows
from exo3d.model.device import SIDES
from exo3d.model.robot import JOINTS, PITCH
from exo3d.motion.setup import Setup
from exo3d.optimize.catalogue import DEGREES
from exo3d.optimize.holding import support_constraints
from exo3d.optimize.node import Node
from exo3d.optimize.passive import stop_constraints
from exo3d.optimize.solid_chair import chair_constraints
from exo3d.optimize.terms import Constraint, OffSeat

_SPARE_ANGLE_DEG = 0.2
_SPARE_SHARE = 0.003
_SPARE_FORCE = 0.002  # of the weight
_SPARE_LEVER = 0.001  # of the leg's length; times the weight, a moment

_ZMP = "ZMP inside the support polygon"


def rarely_binding(setup: Setup) -> set[str]:
    """The limits that slow every solve and bind in few. They are imposed only once a motion has failed their checks."""
    free = setup.problem.limits.feet == "free"
    return {"foot twist beyond the sole's grip", "feet against each other", _ZMP} if free else set()


def limit_constraints(setup: Setup, force_unit: float | None = None) -> Iterator[Constraint]:
    """Hardware, comfort and contact limits for the whole motion. Forces are scaled by `force_unit` (N)."""
    yield from _hardware_and_comfort(setup)
    yield from stop_constraints(setup)
    yield from _feet(setup, force_unit or setup.robot.weight)
    yield from _chair(setup, force_unit or setup.robot.weight)
    yield from chair_constraints(setup) if setup.problem.chair.solid else ()
    yield from support_constraints(setup, force_unit or setup.robot.weight)


def _hardware_and_comfort(setup: Setup) -> Iterator[Constraint]:
    robot, joints = setup.robot, tuple(setup.robot.joint_names)
    lower, upper = np.degrees(setup.joint_range)
    for joint in np.flatnonzero(lower > upper):
        raise InputError(
            f"{setup.problem.name}: limits.joint_range_deg and limits.joint_margin_deg leave joint '{joints[joint]}' "
            "no range inside its hardware limits. Widen the range or lower the margin."
        )
    for joint in np.flatnonzero(robot.driven & (robot.friction > setup.max_torque)):
        raise InputError(
            f"Joint '{joints[joint]}' has {robot.friction[joint]:g} N m of dry friction, more than the "
            f"{setup.max_torque[joint]:.3g} N m that the motion may use. Correct its friction or its torque limit."
        )
    spare = np.minimum(_SPARE_ANGLE_DEG, (upper - lower) / 4)
    yield Constraint(
        "joint range",
        lambda node: node.q[JOINTS] * DEGREES,
        lower=lower + spare,
        upper=upper - spare,
        unit="deg",
        scale=50,
        subjects=joints,
    )
    for name, value, most, unit in (
        ("joint speed", lambda node: node.v[JOINTS] * DEGREES, np.degrees(robot.max_speed), "deg/s"),
        ("torque", lambda node: node.net_torque, (setup.max_torque - robot.friction) * robot.driven, "N m"),
    ):
        most = most * (1 - _SPARE_SHARE)
        yield Constraint(name, value, lower=-most, upper=most, unit=unit, scale=100, subjects=joints)
    if lined := np.flatnonzero(robot.torque_slope).tolist():
        most = (robot.stall_torque * setup.problem.limits.torque_share * (1 - 3 * _SPARE_SHARE) - robot.friction)[lined]
        yield Constraint(
            "torque-speed line",
            lambda node: (node.net_torque + node.v[JOINTS] * robot.torque_slope)[lined],
            lower=-most,
            upper=most,
            unit="N m",
            scale=100,
            subjects=tuple(joints[joint] for joint in lined),
        )
    least, most = setup.pitch_acceleration
    yield Constraint("pitch acceleration", lambda node: node.a[PITCH] * DEGREES, lower=least, upper=most, unit="deg/s2")
    least, most = setup.hand_force_range
    yield Constraint("hand force direction", lambda node: node.hand_force, lower=least, upper=most, unit="N")


def _feet(setup: Setup, force_unit: float) -> Iterator[Constraint]:
    robot, floor, limits = setup.robot, setup.problem.floor, setup.problem.limits
    spare_force, spare_moment = _SPARE_FORCE * robot.weight, _SPARE_LEVER * robot.leg_length * robot.weight
    yield Constraint(
        "foot load",
        lambda node: [node.loads[foot][2] for foot in FEET],
        lower=limits.min_foot_load_share * robot.weight + spare_force,
        unit="N",
        scale=force_unit,
        subjects=SIDES,
    )
    slipping = friction_rows(floor.friction * limits.friction_share)
    yield Constraint(
        "foot friction",
        lambda node: [slipping @ node.loads[foot][:3] for foot in FEET],
        upper=-spare_force,
        unit="N",
        scale=force_unit,
        subjects=tuple(np.repeat(SIDES, 4).tolist()),
    )
    # A coefficient beyond the leg's length, such as the paper's 100 m, never binds and only spoils the scaling.
    rows = {"foot torsion": torsion_rows(min(floor.torsion * limits.friction_share, 10 * robot.leg_length))}
    if limits.feet == "free":
        if 2 * limits.cop_margin >= min(robot.sole.length, robot.sole.width):
            raise InputError(
                f"{setup.problem.name}: limits.cop_margin is {limits.cop_margin:g} m, which leaves nothing of a "
                f"{robot.sole.length:g} x {robot.sole.width:g} m sole. Lower it."
            )
        rows["centre of pressure inside the sole"] = robot.sole.tipping_rows(limits.cop_margin)
        rows["foot twist beyond the sole's grip"] = robot.sole.twisting_rows(floor.friction * limits.friction_share)
        yield Constraint(
            "feet against each other",
            lambda node: (node.loads[FEET[0]] - node.loads[FEET[1]])[:2] / 2,
            lower=spare_force - setup.max_squeeze,
            upper=setup.max_squeeze - spare_force,
            unit="N",
            scale=force_unit,
            subjects=("forwards", "sideways"),
        )
    for name, matrix in rows.items():
        yield Constraint(
            name,
            lambda node, matrix=matrix: [ca.DM(matrix) @ node.wrench_in_sole(foot) for foot in range(2)],  # type: ignore[misc]
            upper=-spare_moment,
            unit="N m",
            scale=0.1 * force_unit * robot.leg_length,
            subjects=tuple(np.repeat(SIDES, len(matrix)).tolist()),
        )


def _chair(setup: Setup, force_unit: float) -> Iterator[Constraint]:
    robot, chair, limits = setup.robot, setup.problem.chair, setup.problem.limits
    slipping = friction_rows(chair.friction * limits.friction_share * (1 - _SPARE_SHARE))
    spare = _SPARE_LEVER * robot.leg_length

    def behind_heels(node: Node) -> ca.SX:
        return node.heels - node.frame("seat").position[0]

    def zmp_depth(node: Node, with_chair: bool) -> list[ca.SX]:
        """Distances inside a rectangle that lies within the support polygon, whatever the toe-out."""
        (x, y), half = ca.vertsplit(node.zmp), robot.sole.length / 2
        depths = [chair.width / 2 - y, y + chair.width / 2] if with_chair else []
        for foot, outwards in enumerate((1, -1)):
            heel, toe = node.sole_point(foot, -half, 0), node.sole_point(foot, half, 0)
            back = (node.chair_edge[0] if chair.solid else heel[0] - chair.gap) - chair.depth if with_chair else heel[0]
            depths += [x - back, toe[0] - x, outwards * (heel[1] - y), outwards * (toe[1] - y)]
        return depths

    for domain in setup.problem.domains:
        if domain.seated:
            here = domain.name
            yield Constraint("seat only pushes", lambda node: node.seat_force[2], lower=0, unit="N", domain=here)
            yield Constraint(
                "seat friction",
                lambda node: slipping @ node.seat_force,
                upper=0,
                unit="N",
                scale=force_unit,
                domain=here,
            )
        if domain.seated and not chair.solid:
            front, back = chair.gap + np.clip(limits.seat_setback or (0, chair.depth), 0, chair.depth)
            at_first = partial(Constraint, unit="m", domain=here, at="start")
            yield at_first("seat point behind the chair's front", behind_heels, lower=front)
            yield at_first("seat point before the chair's back", lambda node: ca.mmin(behind_heels(node)), upper=back)
        if not domain.seated:
            yield OffSeat(
                "seat point not through the chair",
                lambda node: node.frame("seat").position[2],
                lower=chair.height,
                unit="m",
                domain=domain.name,
            )
        if domain.uses_hands and setup.problem.support.real:
            continue
        yield Constraint(
            _ZMP,
            lambda node, domain=domain: zmp_depth(node, domain.seated or domain.uses_hands),  # type: ignore[misc]
            lower=(limits.zmp_margin if limits.feet == "fixed" else 0) + 4 * spare,
            unit="m",
            domain=domain.name,
        )
