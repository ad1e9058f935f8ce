"""One step of a trial: the wearer holds the shoulder loads, while the device's hip law acts inside the step."""

from functools import cache, lru_cache

import casadi as ca

from exo3d.base.compiling import machine_code
from exo3d.planar.model.chain import chain
from exo3d.planar.model.rows import rk4

_STAGE = 13  # reference state, reference hip torque, hip gains


@cache
def perception() -> ca.Function:
    """(state, joint accelerations, parameters) -> hip angle and centre of mass, their rates, their accelerations."""
    x, p = chain().com.sx_in()
    accelerations = ca.SX.sym("accelerations", 3)
    com = chain().com(x, p)
    seen = ca.vertcat(x[2], com[:2], x[5], com[2:])
    return ca.Function(
        "perception",
        [x, accelerations, p],
        [ca.vertcat(seen, ca.jtimes(seen[3:], x, ca.vertcat(x[3:], accelerations)))],
    )


@lru_cache(maxsize=8)
def trial_function(outputs: int, steps: int) -> ca.Function:
    """(start, rows, feedforward, constants) -> each step's end state, and the inputs and errors at its start.

    A row is one for `rk4`, then the nine planned outputs. The constants are the body, the lower and upper input
    limits, and K (3, `outputs`) row by row.
    """
    return _step(outputs).mapaccum(steps)


@cache
def _step(outputs: int) -> ca.Function:
    model = chain()
    x, p, _ = model.rate.sx_in()
    row, planned = ca.SX.sym("row", 1 + 3 * _STAGE), ca.SX.sym("planned", 9)
    lower, upper = ca.SX.sym("lower", 4), ca.SX.sym("upper", 4)
    feedforward, gains, free = ca.SX.sym("feedforward", 3), ca.SX.sym("gains", outputs, 3), ca.SX.sym("loads", 3)

    def hip(state: ca.SX, stage: ca.SX) -> ca.SX:
        return ca.fmin(upper[0], ca.fmax(lower[0], stage[6] - ca.dot(stage[7:], state - stage[:6])))

    torque = hip(x, row[1 : 1 + _STAGE])
    error = (planned - perception()(x, model.rate(x, p, ca.vertcat(torque, free))[3:], p))[:outputs]
    # Accelerations are affine in the loads that they feed back to, so that loop is solved before the limits apply.
    wanted = feedforward + gains.T @ ca.substitute(error, free, ca.SX.zeros(3))
    if outputs > 6:
        wanted = ca.solve(ca.SX.eye(3) - gains.T @ ca.jacobian(error, free), wanted)
    loads = ca.fmin(upper[1:], ca.fmax(lower[1:], wanted))
    after = rk4(lambda state, stage: model.rate(state, p, ca.vertcat(hip(state, stage), loads)), x, row)
    arguments = [x, ca.vertcat(row, planned), feedforward, ca.vertcat(p, lower, upper, ca.vec(gains))]
    results = [after, ca.vertcat(torque, loads), ca.substitute(error, free, loads)]
    return machine_code(ca.Function("learning_step", arguments, ca.cse(results)))
