"""Input-output linearisation: the accelerations that bring the outputs to their profile (eq. 18)."""

from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.reference.stages import Stage
from exo3d.control.settings import ControllerSettings
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.dynamics import Dynamics

_CONTACT_DAMPING = 20.0  # 1/s, against a sole or the seat point that has begun to move
_MOST_BRAKING = np.repeat([np.inf, 2.0], [FEET_ROWS, 3])  # m/s2: all that friction gives a sliding seat point


class Tracking(NamedTuple):
    """What the acceleration `a` should do: contact_jacobian @ a = contact_acceleration, and so for the outputs."""

    contact_jacobian: Matrix
    contact_acceleration: Vector
    output_jacobian: Matrix
    output_acceleration: Vector
    error: Vector  # y of eq. 17


def track(
    settings: ControllerSettings,
    stage: Stage,
    desired: Matrix,
    q: Vector,
    v: Vector,
    dynamics: Dynamics,
    integral: float,
) -> Tracking:
    """`desired` holds the profile's values, rates and accelerations."""
    gains, (values, jacobian, drift) = settings.gains, stage.outputs.evaluate(q, v)
    errors = np.array((values, jacobian.dot(v), drift)) - desired
    wanted = np.array((-gains.stiffness, -gains.damping, -1.0)).dot(errors)
    if stage.integrated is not None:
        wanted -= gains.integral * integral * stage.integrated
    contacts, still = dynamics.jacobian.take(stage.contact_rows, 0), -dynamics.drift[stage.contact_rows]
    if settings.limits.contacts == "each_foot":
        braking = contacts.dot(v) * _CONTACT_DAMPING
        if stage.seated:
            most = _MOST_BRAKING[stage.contact_rows]
            braking = np.minimum(np.maximum(braking, -most), most)
        still -= braking
    return Tracking(contacts, still, jacobian, wanted, errors[0])
