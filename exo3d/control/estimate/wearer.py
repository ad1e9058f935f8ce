"""Telling a weak push from a wrong model, and predicting from both whether the feet can take over from the seat."""

import numpy as np
from scipy.linalg import block_diag, lapack

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.contact import GRAVITY
from exo3d.model.robot import PITCH, X, Z
from exo3d.motion.result import Result

_INTERVAL = 0.02  # s between updates
# The model's error is taken as point masses at the hips, the chest, in front of the belly and between the knees.
# Before any measurement, in shares of the robot's mass: a wearer who is heavier all over, and each point by itself.
_BODY_SPREAD = 0.12 * np.array([0.37, 0.39, 0.0, 0.24])
_MASS_SPREAD = np.array([0.012, 0.012, 0.003, 0.008])
_STRENGTH_SPREAD, _STRENGTH_DRIFT = 0.5, 0.5  # of the planned hand force; the drift is per root second
_FORCE_NOISE = 0.003  # of the weight
# With no seat sensor, small errors of the others loom large: a steady moment, and the feet's gain.
_MOMENT_SPREAD, _GAIN_SPREAD = 0.005, 0.02  # of the weight times the leg's length; a share
_SAGITTAL = [X, Z, PITCH]
_ALL_SEEN = np.eye(3)
_WEARER = slice(2, None)  # of the estimates, after those two errors


class WearerEstimator:
    """A Kalman filter on the observer's residual, in the sagittal plane. Its regressors follow the planned motion."""

    def __init__(self, result: Result, lag: float) -> None:
        robot, motion, measures = result.robot, result.motion, result.verification.measures
        rows = np.unique(motion.t.searchsorted(np.arange(0, motion.duration, _INTERVAL)))
        self._t, self._lag, base = motion.t[rows], lag, motion.q[rows, :3]
        hands, knees = measures.contact_positions[rows, 3], _between_knees(result, motion.q[rows])
        belly = (base + hands) / 2 + 0.4 * np.cross([0, 1, 0], hands - base)
        points = np.stack([base, hands, belly, knees], axis=-1)
        accelerations = np.gradient(np.gradient(points, self._t, axis=0), self._t, axis=0)
        forces = np.dstack([-accelerations - [[0], [0], [GRAVITY]], motion.hand_force[rows]])
        points = np.dstack([points, hands])
        # What a unit of each parameter does: (times, forward force | upward force | pitch moment, parameters).
        self._about_floor = _sagittal_wrench(points, forces)
        self._about_base = _sagittal_wrench(points - base[..., None], forces)
        self._effects = np.pad(self._about_base, ((0, 0), (0, 0), (_WEARER.start, 0)))
        self._push = np.linalg.norm(motion.hand_force[rows], axis=1)
        self._unit_push = _sagittal_wrench((hands - base)[..., None], _push_directions(motion.hand_force[rows]))[..., 0]

        load = motion.left_wrench[rows, 2] + motion.right_wrench[rows, 2]
        centres = np.nan_to_num(measures.cop[rows, :, 0])
        tipping = -(centres[:, 0] * motion.left_wrench[rows, 2] + centres[:, 1] * motion.right_wrench[rows, 2])
        self._planned = np.column_stack([load, tipping])
        middle, half = result.verification.support.stance[:, 0].mean(), robot.sole.length / 2
        self._heel, self._toe = middle - half, middle + half
        self._noise = np.diag(np.square(_FORCE_NOISE * robot.weight * np.array([1, 1, 0.3 * robot.leg_length])))
        self._prior = np.diag(np.square([*_MASS_SPREAD * robot.mass, _STRENGTH_SPREAD]))
        self._prior[:-1, :-1] += np.outer(_BODY_SPREAD, _BODY_SPREAD) * robot.mass**2
        self._prior = block_diag(_GAIN_SPREAD**2, (_MOMENT_SPREAD * robot.weight * robot.leg_length) ** 2, self._prior)
        self.reset()

    def reset(self) -> None:
        self._estimate, self._covariance, self._next = np.zeros(len(self._prior)), self._prior.copy(), 0.0
        self.push = 0.0  # N that the hands gave along the planned direction, in the latest update alone
        self.force: Vector = np.zeros(3)  # N on the robot, that the estimates account for
        self.hand_strength = 1.0  # as a share of the plan's force
        self.mass_error = 0.0  # kg, by which the robot is heavier than its model

    def update(self, t: float, plan_time: float, residual: Vector, unknown_seat: tuple[Matrix, Vector] | None) -> bool:
        """Take in the observer's residual, if an update is due, and say whether one was.

        With no seat sensor, `unknown_seat` holds the seat's Jacobian, and the feet's generalised forces.
        """
        # The residual starts from zero, so the first few lags say nothing.
        if t < max(self._next, 5 * self._lag) or plan_time > self._t[-1]:
            return False
        row = max(int(self._t.searchsorted(plan_time - self._lag + _INTERVAL / 2, "right")) - 1, 0)
        self._next, seen = t + 0.99 * _INTERVAL, _ALL_SEEN
        effects = self._effects[row].copy()
        if unknown_seat:  # only the moment about the seat point is then free of its force
            seat, feet = unknown_seat
            seen = np.array([[-seat[X, PITCH], -seat[Z, PITCH], 1]])
            effects[:, 0], effects[-1, 1] = feet[_SAGITTAL], 1
        regressor = seen @ effects
        self._covariance[-1, -1] = min(self._covariance[-1, -1] + _STRENGTH_DRIFT**2 * _INTERVAL, self._prior[-1, -1])
        spread = regressor @ self._covariance @ regressor.T + seen @ self._noise @ seen.T
        gain = lapack.dposv(spread, regressor @ self._covariance)[1].T
        self._estimate = self._estimate + gain @ (seen @ residual[_SAGITTAL] - regressor @ self._estimate)
        self._covariance = self._covariance - gain @ regressor @ self._covariance
        self.hand_strength, self.mass_error = 1 + float(self._estimate[-1]), float(self._estimate[_WEARER][:-1].sum())
        self.force[[X, Z]] = self._about_base[row, :2] @ self._estimate[_WEARER]
        trusted = seen if unknown_seat else seen[:2]  # an error of the feet's sensors shows most in the moment
        unit, extra = self._unit_push[row], residual[_SAGITTAL] - effects[:, :-1] @ self._estimate[:-1]
        self.push = float(self._push[row] + (trusted @ unit) @ (trusted @ extra) / np.square(trusted @ unit).sum())
        return True

    def predicted_margin(self, start: float) -> float:
        """The least distance (m) of the feet's centre of pressure from heel and toe, in the plan from `start` on."""
        ahead = self._t >= min(start, self._t[-1])
        load, tipping = (self._planned[ahead] - self._about_floor[ahead, 1:] @ self._estimate[_WEARER]).T
        centre = -tipping / np.maximum(load, 1e-6)
        return float(np.minimum(centre - self._heel, self._toe - centre).min())


def _sagittal_wrench(points: Matrix, forces: Matrix) -> Matrix:
    return np.stack([forces[:, X], forces[:, Z], points[:, Z] * forces[:, X] - points[:, X] * forces[:, Z]], axis=1)


def _push_directions(forces: Matrix) -> Matrix:
    """Unit vectors (rows, 3, 1). Where the plan has hardly any force, they are those of its largest."""
    sizes = np.linalg.norm(forces, axis=1)
    directions = forces + 0.02 * forces[sizes.argmax()] + [1e-3, 0, 0]
    return (directions / np.linalg.norm(directions, axis=1, keepdims=True))[..., None]


def _between_knees(result: Result, poses: Matrix) -> Matrix:
    robot, positions = result.robot, []
    joints = robot.joint_ids("knee")
    for q in poses:
        robot.contact_placements(q)
        positions.append(np.mean([robot.data.oMi[joint].translation for joint in joints], axis=0))
    return np.array(positions)
