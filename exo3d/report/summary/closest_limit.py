"""The limit that a motion comes nearest to: of the hardware and the feet in the plan, or a criterion of a run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.base.rounding import rounded
from exo3d.model.device import SIDES
from exo3d.model.robot import JOINTS
from exo3d.motion.check import share_used
from exo3d.motion.result import Result
from exo3d.report.evidence import Evidence
from exo3d.report.parts.shell import Answer
from exo3d.report.summary.names import capitalised, joint_label
from exo3d.simulate.run import Run

_QUESTION = "Which limit is closest?"
# The plan speaks for the joints, and the hands' limit is only a share more than the plan's own force.
_LEFT_OUT = ("joint_limits", "torque_limits", "hand_force")


class _Limit(NamedTuple):
    used: float  # of its room: 1 at the limit
    words: str
    time: float  # s


def closest_limit(evidence: Evidence) -> Answer:
    """A limit that was broken comes before any that was not."""
    result, runs = evidence.result, evidence.unperturbed
    broken = [*result.verification.failures, *(check for run in runs for check in run.summary.failures)]
    if broken:
        worst = min(broken, key=lambda check: check.time)
        more = f" {len(broken) - 1} more were broken." if len(broken) > 1 else ""
        return Answer(_QUESTION, f"One is broken: {worst.name}.", f"{capitalised(str(worst))}.{more}", "failed")
    first, *others = sorted([*_of_plan(result), *_of_runs(runs)], reverse=True)
    scope = ", when all goes to plan" if evidence.suites or len(runs) < len(evidence.runs) else ""
    detail = f"That is at {first.time:.1f} s{scope}. Next, {others[0].words}, and {others[1].words}."
    return Answer(_QUESTION, f"{capitalised(first.words)}.", detail, "warning" if first.used > 1 else None)


def _of_runs(runs: Sequence[Run]) -> list[_Limit]:
    nearest: dict[str, _Limit] = {}
    for name, checks in (criterion for run in runs for criterion in run.summary.criteria.items()):
        for check in checks if name not in _LEFT_OUT else ():
            used = share_used(check.value, check.sense, check.limit, check.unit)
            limit = _Limit(used, f"in simulation, '{check.name}' reaches {used:.0%} of its limit", check.time)
            nearest[check.name] = max(limit, nearest.get(check.name, limit))
    return list(nearest.values())


def _of_plan(result: Result) -> Iterator[_Limit]:
    robot, motion = result.robot, result.motion

    def worst(values: Matrix) -> tuple[float, float, int]:
        row, column = np.unravel_index(values.round(6).argmax(), values.shape)
        return float(values[row, column]), float(motion.t[row]), int(column)

    share, time, joint = worst(robot.torque_shares(motion.u, motion.v))
    yield _Limit(share, f"the {joint_label(robot, joint)} motor gives {share:.0%} of its strength", time)

    share, time, joint = worst(np.abs(motion.v[:, JOINTS]) / robot.max_speed)
    yield _Limit(share, f"the {joint_label(robot, joint)} moves at {share:.0%} of its top speed", time)

    # A passive joint is meant to rest on its stop.
    below, above = robot.passive.held
    gaps = np.minimum(
        np.where(below, np.inf, motion.q[:, JOINTS] - robot.lower),
        np.where(above, np.inf, robot.upper - motion.q[:, JOINTS]),
    )
    beyond, time, joint = worst(-np.degrees(gaps))
    words = f"the {joint_label(robot, joint)} comes within {rounded(-beyond, 1)}° of the end of its range"
    yield _Limit(share_used(beyond, "at most", 0, "deg"), words, time)

    beyond, time, side = worst(-1000 * np.nan_to_num(result.verification.measures.cop_depth))
    where = (
        f"goes {rounded(beyond / 10, 1)} cm beyond" if beyond > 0 else f"comes within {rounded(-beyond / 10, 1)} cm of"
    )
    yield _Limit(share_used(beyond, "at most", 0, "mm"), f"the weight {where} the {SIDES[side]} sole's edge", time)
