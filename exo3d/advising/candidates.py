"""Changes that are worth a solve. Those that ease a limit are chosen and ordered by the solver's multipliers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exo3d.base.bundled import bundled_names
from exo3d.base.documents import Table
from exo3d.model.robot import JOINTS
from exo3d.motion.result import Result
from exo3d.optimize.easing import RANGE_STEP_DEG, TIME_STEP, TORQUE_STEP

_CUSHION = 0.05  # of the leg's length
_LONGEST = 30.0  # s, of a domain


class Candidate(NamedTuple):
    what: str
    settings: Table


def candidates(result: Result) -> Iterator[Candidate]:
    """The likeliest first. A cushion and another support change no limit, so they have no multiplier."""
    problem = result.problem
    gains = result.solver["easing"]
    eased = [one for name in sorted(gains, key=gains.get, reverse=True) for one in _eased(result, name)]
    if problem.domains[0].seated or problem.domains[-1].seated:
        yield _cushion(result)
    yield from eased[:1]
    for name in bundled_names("problems/supports") if problem.support.real else ():
        fits = name != "armrests" or problem.chair.armrests or not problem.chair.name
        if fits and name not in ("free", problem.support.name):
            yield Candidate(f"Use the support '{name}'", {"support": name})
    yield from eased[1:]


def _cushion(result: Result) -> Candidate:
    chair, thickness = result.problem.chair, round(_CUSHION * result.robot.leg_length, 2) or 0.01
    settings = {"chair.height": round(chair.height + thickness, 3)}
    if chair.armrests:  # they are measured from the seat, and stay where they are
        settings["chair.armrests.height"] = round(chair.armrests.height - thickness, 3)
    return Candidate(f"A firm cushion of {100 * thickness:.0f} cm", settings)


def _eased(result: Result, name: str) -> Iterator[Candidate]:
    problem, (role, _, kind) = result.problem, name.partition(" ")
    if name == "gap" and problem.chair.gap > 0:
        yield Candidate("Feet further back, with the heels at the chair's edge", {"chair.gap": 0.0})
    elif name == "duration":
        ranges = {f"domains.{domain.name}.duration": domain.duration for domain in problem.domains}
        slower = {
            key: [least, min(round(most * (1 + TIME_STEP), 3), _LONGEST)] for key, (least, most) in ranges.items()
        }
        yield Candidate("A slower rise", slower)
    elif kind and role != "other" and len(joints := result.robot.coordinates_with_role(role) - JOINTS.start):
        yield from (
            _motor(result, role, joints[0]) if kind == "torque" else _range(result, role, joints[0], kind == "upper")
        )


def _motor(result: Result, role: str, joint: int) -> Iterator[Candidate]:
    robot, own = result.robot, dict(result.problem.limits.model_dump()["torque"]).get(role, np.inf)
    words, gearing = role.replace("_", " "), abs(robot.leverage[joint])
    if own <= result.setup.max_torque[joint]:
        most = round(own * (1 + TORQUE_STEP), 1)
        yield Candidate(f"Allow {most:g} N m at the {words}", {f"limits.torque.{role}": most})
    elif robot.driven[joint]:
        most = round(float(robot.max_torque[joint] / gearing) * (1 + TORQUE_STEP), 1)
        yield Candidate(f"A {words} motor of {most:g} N m", {f"robot.max_torque.{role}": most})


def _range(result: Result, role: str, joint: int, upper: bool) -> Iterator[Candidate]:
    robot, passive = result.robot, result.robot.device.joints[result.robot.joint_names[joint]].passive
    if passive and passive.has_stop_or_lock:
        return
    ends = np.sort(
        np.degrees(robot.leverage[joint] * ([robot.lower[joint], robot.upper[joint]] - robot.neutral[joint]))
    )
    key, own = f"robot.range_deg.{role}", dict(result.problem.limits.model_dump()["joint_range_deg"]).get(role)
    if own and (own[1] < ends[1] if upper else own[0] > ends[0]):
        key, ends = f"limits.joint_range_deg.{role}", np.array(own)
    wider = (ends + np.array([upper - 1, upper]) * RANGE_STEP_DEG).round(1).tolist()
    yield Candidate(
        f"{RANGE_STEP_DEG:g} deg more {role.replace('_', ' ')} range, to {wider[upper]:g} deg", {key: wider}
    )
