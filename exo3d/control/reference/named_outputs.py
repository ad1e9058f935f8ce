"""Outputs made of the centre of mass and plain angles (eqs. 35, 36)."""

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.constrained import independent_rows
from exo3d.model.robot import Robot

OUTPUT_SETS = {
    "stopping": ("com_x", "com_y", "knee_mean", "knee_difference", "pitch", "yaw"),
    "literature-1": ("com_x", "com_y", "yaw", "com_z", "knee_difference", "ankle_mean"),
    "literature-2": ("pitch", "roll", "yaw", "knee_mean", "knee_difference", "ankle_mean"),
    "lowering": ("z", "pitch", "x", "y", "yaw", "roll"),
    "settling": ("pitch", "roll", "yaw"),
}


class NamedOutputs:
    """The first outputs of a set that the contacts leave independent at `q`, in m and rad.

    Seated, those are three of the six. Joint angles complete the set for a robot with more freedom.
    """

    def __init__(self, robot: Robot, output_set: str, q: Vector, contact_jacobian: Matrix) -> None:
        self._robot, self._still = robot, np.zeros(robot.size)
        # Each output is a row on (centre of mass, q).
        unit = np.eye(3 + robot.size)
        rows = dict(zip(("com_x", "com_y", "com_z", "x", "y", "z", "yaw", "pitch", "roll"), unit, strict=False))
        for name, role in (("knee", "knee"), ("ankle", "ankle_pitch")):
            left, right = (robot.leverage[k - 6] * unit[3 + k] for k in robot.coordinates_with_role(role))
            rows[f"{name}_mean"], rows[f"{name}_difference"] = (left + right) / 2, (left - right) / 2
        names = [*OUTPUT_SETS[output_set], *robot.joint_names]
        self._rows = np.array([*(rows[name] for name in OUTPUT_SETS[output_set]), *unit[9:]])
        chosen = independent_rows(self.evaluate(q, self._still)[1], range(len(names)), given=contact_jacobian)
        self.names, self._rows = [names[row] for row in chosen], self._rows[chosen]

    def evaluate(self, q: Vector, v: Vector) -> tuple[Vector, Matrix, Vector]:
        """Their values, their Jacobian, and their accelerations when `a` is zero."""
        model, data, of_com = self._robot.model, self._robot.data, self._rows[:, :3]
        jacobian = of_com.dot(pin.jacobianCenterOfMass(model, data, q, False)) + self._rows[:, 3:]
        centre = pin.centerOfMass(model, data, q, v, self._still, False)
        return self._rows.dot(np.concatenate((centre, q))), jacobian, of_com.dot(data.acom[0])
