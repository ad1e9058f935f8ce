"""Standing up as a Crocoddyl problem. It runs in the peer's environment, so it imports nothing of exo3d."""

from pathlib import Path
from types import SimpleNamespace

import crocoddyl
import numpy as np
import pinocchio as pin

STEPS, STEP = 101, 0.04  # s
SOLES = ("left_sole", "right_sole")
_WORLD = pin.LOCAL_WORLD_ALIGNED
_DRIFT_GAINS = np.array([100.0, 20.0])  # 1/s2 and 1/s: critically damped, and stable at this step
_FAR = 1e5  # in place of an infinite bound
_PITCH = 4  # in a free-flyer's velocity
# Of seven sets tried, the quickest to converge: stiffer barriers took two to four times the iterations.
_WEIGHTS = SimpleNamespace(
    posture=1.0, speed=10.0, torque=1e-4, hands=1e-3, cone=0.01, joint_limits=1e3, goal=1e4, comfort=1.0
)


class StandingUp:
    """`task` holds the poses (free-flyer coordinates), the seated share of the time and the limits, in SI units.

    The limits are barriers, unless the `kind` is "hard". All but the "plain" one have a comfort cost.
    """

    def __init__(self, urdf: Path, task: SimpleNamespace, kind: str) -> None:
        self.task, self.comfort, self.hard = task, kind != "plain", kind == "hard"
        self.model = model = pin.buildModelFromUrdf(str(urdf), pin.JointModelFreeFlyer())
        if list(model.names)[2:] != task.joint_names:
            raise ValueError("The peer's joints are not in exo3d's order.")
        model.armature[6:] = task.rotor_inertia
        self.state, self.rest = crocoddyl.StateMultibody(model), np.zeros(model.nv)
        self.start, self.end = (np.concatenate([pose, self.rest]) for pose in (task.start, task.end))
        self.placed = model.createData()
        pin.framesForwardKinematics(model, self.placed, np.array(task.start))
        hands = model.frames[model.getFrameId("hands")].placement
        # A thruster pushes along its own z axis: the first forwards, the second upwards, both turning with the pelvis.
        turns = (pin.rpy.rpyToMatrix(0, np.pi / 2, 0), np.eye(3))
        thrusters = [crocoddyl.Thruster(pin.SE3(turn, hands.translation), 0.0) for turn in turns]
        self.actuation = crocoddyl.ActuationModelFloatingBaseThrusters(self.state, thrusters)
        self.seated_steps = round(STEPS * task.seated_share)
        seated, standing = self._step(seated=True), self._step(seated=False)
        self.steps = [seated] * self.seated_steps + [standing] * (STEPS - self.seated_steps)
        for index in (0, -1):  # the hands are free before the motion and after it
            self.steps[index] = self._step(seated=index == 0, hands=False)
        self.problem = crocoddyl.ShootingProblem(self.start, self.steps, self._step(seated=False, last=True))

    def solve(self) -> tuple[crocoddyl.SolverAbstract, bool]:
        """From a guess that sits still, then blends to the end pose under quasi-static torques."""
        rising = np.clip((np.arange(STEPS + 1) - self.seated_steps) / (STEPS - self.seated_steps), 0, 1)
        change = self.state.diff(self.start, self.end)
        states = [self.state.integrate(self.start, share**2 * (3 - 2 * share) * change) for share in rising]
        if self.hard:
            import mim_solvers  # it must load after crocoddyl

            solver = mim_solvers.SolverCSQP(self.problem)
            # The best of six settings tried. With its defaults it diverges from this guess.
            solver.use_filter_line_search, solver.filter_size = True, 50
            solver.max_qp_iters, solver.termination_tolerance = 200, 1e-2
        else:
            solver = crocoddyl.SolverBoxFDDP(self.problem)
            solver.th_stop = self.task.tolerance
        converged = solver.solve(states, self.problem.quasiStatic(states[:-1]), self.task.max_iterations, False)
        return solver, converged

    def _step(self, seated: bool, last: bool = False, hands: bool = True) -> crocoddyl.IntegratedActionModelEuler:
        task, state, nu = self.task, self.state, self.actuation.nu
        contacts, costs = crocoddyl.ContactModelMultiple(state, nu), crocoddyl.CostModelSum(state, nu)

        constraints = crocoddyl.ConstraintModelManager(state, nu)

        def add(name: str, residual: object, activation: object, weight: float = 1.0) -> None:
            costs.addCost(name, crocoddyl.CostModelResidual(state, activation, residual), weight)

        def limit(name: str, residual: object, lower: np.ndarray, upper: np.ndarray, weight: float) -> None:
            if self.hard:
                lower, upper = np.maximum(lower, -_FAR), np.minimum(upper, _FAR)
                constraints.addConstraint(name, crocoddyl.ConstraintModelResidual(state, residual, lower, upper))
            else:
                barrier = crocoddyl.ActivationModelQuadraticBarrier(crocoddyl.ActivationBounds(lower, upper))
                add(name, residual, barrier, weight)

        for name in SOLES:
            frame = self.model.getFrameId(name)
            sole = self.placed.oMf[frame]
            contacts.addContact(name, crocoddyl.ContactModel6D(state, frame, sole, _WORLD, nu, _DRIFT_GAINS))
            cone = crocoddyl.WrenchCone(
                sole.rotation, task.floor_friction, np.array(task.sole), 4, True, task.foot_load
            )
            if not last:
                wrench = crocoddyl.ResidualModelContactWrenchCone(state, frame, cone, nu)
                limit(name, wrench, cone.lb, cone.ub, _WEIGHTS.cone)
        if seated:
            frame = self.model.getFrameId("seat")
            point = self.placed.oMf[frame].translation
            contacts.addContact("seat", crocoddyl.ContactModel3D(state, frame, point, _WORLD, nu, _DRIFT_GAINS))
            cone = crocoddyl.FrictionCone(np.eye(3), task.seat_friction, 4, True)
            force = crocoddyl.ResidualModelContactFrictionCone(state, frame, cone, nu)
            limit("seat", force, cone.lb, cone.ub, _WEIGHTS.cone)

        weighted, size = crocoddyl.ActivationModelWeightedQuad, self.model.nv
        from_goal = crocoddyl.ResidualModelState(state, self.end, nu)
        if last:
            add("goal", from_goal, weighted(np.ones(2 * size)), _WEIGHTS.goal)
        else:
            posture = crocoddyl.ResidualModelState(state, self.start, nu) if seated else from_goal
            add("posture", posture, weighted(np.repeat([_WEIGHTS.posture, _WEIGHTS.speed], size)))
            effort = np.array([_WEIGHTS.hands] * 2 + [_WEIGHTS.torque] * (nu - 2))
            add("effort", crocoddyl.ResidualModelControl(state, nu), weighted(effort))
            free, joints, speed = np.full(6, 1e3), np.array(task.end[7:]), np.array(task.max_speed)
            lower = np.concatenate([-free, task.lower - joints, -free, -speed])
            upper = np.concatenate([free, task.upper - joints, free, speed])
            limit("joint limits", from_goal, lower, upper, _WEIGHTS.joint_limits)
            if self.comfort:
                acceleration = crocoddyl.ResidualModelJointAcceleration(state, nu)
                add("comfort", acceleration, weighted(np.eye(size)[_PITCH]), _WEIGHTS.comfort)

        least = np.concatenate([[0, 0], -np.array(task.max_torque)])
        most = np.concatenate([[task.max_hand_component * hands] * 2, task.max_torque])
        if self.hard and not last:
            limit("controls", crocoddyl.ResidualModelControl(state, nu), least, most, 0)
        terms = (contacts, costs, constraints) if self.hard else (contacts, costs)
        dynamics = crocoddyl.DifferentialActionModelContactFwdDynamics(state, self.actuation, *terms, 0, True)
        step = crocoddyl.IntegratedActionModelEuler(dynamics, 0.0 if last else STEP)
        step.u_lb, step.u_ub = least, most
        return step
