"""Input-output linearisation: the accelerations that bring the outputs to their profile (eq. 18)."""

from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.reference.stages import Stage
from exo3d.control.settings import ControllerSettings
from exo3d.model.constrained import SEATED_ROWS
from exo3d.model.contact import SEAT
from exo3d.model.dynamics import Dynamics

_CONTACT_DAMPING = 20.0  # 1/s, against a sole or the seat point that has begun to move
_SEAT_BRAKING = 2.0  # m/s2: friction gives no more to a seat point that lands sliding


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
    error = values - desired[0]
    wanted = desired[2] - gains.damping * (jacobian @ v - desired[1]) - gains.stiffness * error - drift
    if stage.integrated is not None:
        wanted -= gains.integral * integral * stage.integrated
    still = -dynamics.drift
    if settings.limits.contacts == "each_foot":
        braking = _CONTACT_DAMPING * (dynamics.jacobian[:SEATED_ROWS] @ v)
        braking[SEAT] = np.minimum(np.maximum(braking[SEAT], -_SEAT_BRAKING), _SEAT_BRAKING)
        still -= braking
    return Tracking(dynamics.jacobian[stage.contact_rows], still[stage.contact_rows], jacobian, wanted, error)
