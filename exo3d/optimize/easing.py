"""What the solver's multipliers say of the limits that could be eased."""

import numpy as np

from exo3d.model.robot import JOINTS
from exo3d.optimize.ipopt import Outcome
from exo3d.optimize.transcription import Transcription

RANGE_STEP_DEG, TORQUE_STEP, TIME_STEP = 5.0, 0.25, 0.5  # the last two are shares
_GAP_STEP = 0.1  # m
_WORTHWHILE = 0.002  # of the cost


def easing_gains(transcription: Transcription, outcome: Outcome, cost: float) -> dict[str, float]:
    """The share of the cost that one such step would save, to first order, for each limit where that is worthwhile.

    The keys are "ROLE lower", "ROLE upper", "ROLE torque", "duration" and "gap". Ends are of the anatomical range.
    """
    form, program, bounds = transcription.formulation, transcription.program, outcome.multipliers.variables
    robot, gains = form.setup.robot, dict[str, float]()

    def add(name: str, gain: float) -> None:
        gains[name] = gains.get(name, 0.0) + float(gain)

    ends = np.array(form.setup.joint_range)
    for column, direction in zip(form.q_columns, form.reduction.coordinates[JOINTS].T, strict=True):
        for joint in np.flatnonzero(direction)[:1]:
            variables = transcription.unknowns[:, column]
            # A bound that the problem's own poses set is no limit of the hardware.
            position = form.reduction.offset[JOINTS][joint] + direction[joint] * outcome.x[variables]
            pressing = bounds[variables] * (np.abs(position - ends[:, joint, None]).min(axis=0) < np.radians(1))
            pressing = pressing * np.radians(RANGE_STEP_DEG) / (direction[joint] * robot.leverage[joint])
            add(f"{robot.roles[joint]} upper", pressing.clip(min=0).sum())
            add(f"{robot.roles[joint]} lower", -pressing.clip(max=0).sum())
    for column, direction in zip(form.u_columns, form.reduction.torques.T, strict=True):
        variables = transcription.unknowns[:, column]
        add(
            f"{robot.roles[np.flatnonzero(direction)[0]]} torque",
            TORQUE_STEP * np.abs(bounds[variables] * outcome.x[variables]).sum(),
        )
    add("duration", TIME_STEP * (bounds * outcome.x)[transcription.durations].clip(min=0).sum())

    for (constraint, _), part in zip(transcription.rows, program.by_constraint(outcome.multipliers.rows), strict=False):
        if constraint.name == "chair behind the heels":
            add("gap", _GAP_STEP * np.abs(part).sum())
    total = cost or 1.0
    return {name: round(gain / total, 4) for name, gain in gains.items() if gain > _WORTHWHILE * total}
