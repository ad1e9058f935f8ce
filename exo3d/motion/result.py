"""A solved motion with everything that it was solved for."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.base.documents import Table
from exo3d.base.notebook import Shown
from exo3d.model.robot import JOINTS, PITCH, Robot
from exo3d.motion.arms import arm_forces
from exo3d.motion.comparison import Comparison, compared
from exo3d.motion.consistency import check_outputs
from exo3d.motion.followed import target_of
from exo3d.motion.motion import Motion
from exo3d.motion.motors import MotorDemand, motor_demands
from exo3d.motion.placing import placing
from exo3d.motion.problem import Problem
from exo3d.motion.scene_checks import left_out, struts_of
from exo3d.motion.setup import Setup
from exo3d.motion.verification import (
    EDITION,
    HEATING,
    MOTOR_LIMITS,
    NOT_CHECKED,
    Verification,
    rows_touching,
    verify_motion,
)
from exo3d.motion.virtual_constraint import VirtualConstraint

MUST_MOVE = "Before this re-planned motion, the wearer must move the feet and seat to its starting pose."
_OFF_CENTRE = 0.52  # of the half sole; the bundled problems ask for 0.5
_HEAVY_ARM = 0.3  # of the wearer's weight: Proc. IMechE Part H 218(6), 461-465 (2004)
_HEAVY_PUSH = 0.4  # of the wearer's weight


@dataclass(frozen=True)
class Figures:
    """A motion's headline figures."""

    duration: float  # s
    peak_hand_force: float  # N, both hands together
    peak_pitch_acceleration_deg: float  # deg/s2
    peak_torque: float  # N m
    peak_torque_joint: str
    peak_torque_share: float  # of the hardware's limit, at the joint that comes nearest to it
    cop_margin: float  # m inside the sole; negative where the centre of pressure leaves it
    joint_margin_deg: float  # to the hardware's limits
    stance_width: float  # m
    knee_at_release_deg: float | None  # when the hands let go, if they do so before the end
    total_mass: float  # kg
    peak_arm_force: float = 0.0  # N, in the arm that bears more
    peak_arm_share: float = 0.0  # of the wearer's weight


@dataclass(frozen=True, eq=False)
class Result(Shown):
    """A motion and its setup. `solver` records how it was found: iterations, time, mesh and cost by term."""

    setup: Setup
    motion: Motion
    solver: Table = field(default_factory=dict)
    virtual_constraints: tuple[VirtualConstraint, ...] = ()
    warm_data: Table = field(default_factory=dict, repr=False)  # speeds up a warm start; it is never stored
    edition: int = EDITION  # of the checks that it was made under

    @property
    def problem(self) -> Problem:
        return self.setup.problem

    @property
    def robot(self) -> Robot:
        return self.setup.robot

    @property
    def seat_off(self) -> float | None:
        """When (s) the plan first leaves the seat, if it does."""
        leaving = (domain.name for domain in self.problem.domains if domain.guard == "seat_unloaded")
        return next((self.motion.domain_times[name][1] for name in leaving), None)

    @cached_property
    def verification(self) -> Verification:
        """The physical checks, always run afresh on the rows and never read from a file."""
        return self._with_outputs(verify_motion(self.setup, self.motion, self.edition))

    def _with_outputs(self, rows: Verification) -> Verification:
        return replace(rows, checks=(*rows.checks, *check_outputs(self.motion, self.virtual_constraints)))

    @property
    def not_checked(self) -> tuple[str, ...]:
        """What `verification` does not cover."""
        unchecked = Counter(self.problem.python_terms) - Counter(self.solver.get("python_costs", ()))
        given = [f"'{name}' again: it was given in Python, and only its solve could check it" for name in unchecked]
        lines = np.isfinite(self.robot.stall_torque[self.robot.driven]).all()
        usual = [HEATING if lines and one == MOTOR_LIMITS else one for one in NOT_CHECKED]
        return (*usual, *given, *left_out(self.problem, self.figures.peak_hand_force))

    @cached_property
    def arm_loads(self) -> Matrix:
        """The force (N) in the left and right arms, (rows, 2)."""
        force = self.motion.hand_force
        if not self.problem.support.real:
            return np.tile(np.linalg.norm(force, axis=1, keepdims=True) / 2, 2)
        return np.linalg.norm(arm_forces(struts_of(self.setup, self.verification.measures), force), axis=-1)

    @cached_property
    def motors(self) -> dict[str, MotorDemand]:
        """Each driven joint's peak and RMS torque, peak speed and peak power."""
        return motor_demands(self.robot, self.motion)

    @cached_property
    def comparison(self) -> Comparison | None:
        """If the motion follows a table: where it departs from that, and what the optimum needs."""
        if (target := target_of(self.problem, self.robot)) is None:
            return None
        return compared(self.setup, self.motion, self.verification, target, self.solver.get("optimum"))

    @property
    def scene(self) -> Table:
        """Where the chair and the anchors are (m), in the world of the motion."""
        support = self.verification.support
        return {
            "chair_front": support.chair_front,
            **{f"chair_{key}": getattr(support.chair, key) for key in ("height", "depth", "width")},
            "support": self.problem.support.name,
            "anchors": [list(anchor) for anchor in self.setup.placed.anchors],
        }

    @property
    def placing(self) -> list[str]:
        """Sentences that tell the wearer where the chair, the seat and the hands go."""
        return list(placing(self.setup, self.verification))

    @cached_property
    def figures(self) -> Figures:
        motion, robot, stance = self.motion, self.robot, self.verification.support.stance
        torques, joints = np.abs(motion.u).max(axis=0), motion.q[:, JOINTS]
        released = np.flatnonzero(np.diff(rows_touching(self.setup, motion, "hands").astype(int)) < 0) + 1
        knees = np.degrees(robot.anatomical(motion.q[released], "knee"))
        return Figures(
            duration=motion.duration,
            peak_hand_force=float(np.linalg.norm(motion.hand_force, axis=1).max()),
            peak_pitch_acceleration_deg=float(np.degrees(np.abs(motion.a[:, PITCH]).max())),
            peak_torque=float(torques.max()),
            peak_torque_joint=robot.joint_names[int(torques.round(6).argmax())],
            peak_torque_share=float(robot.torque_shares(motion.u, motion.v).max()),
            cop_margin=float(np.nan_to_num(self.verification.measures.cop_depth, nan=0.0).min()),
            joint_margin_deg=float(np.degrees(np.minimum(joints - robot.lower, robot.upper - joints).min())),
            stance_width=float(stance[0, 1] - stance[1, 1]),
            knee_at_release_deg=float(knees[-1].min()) if len(released) else None,
            total_mass=robot.mass,
            peak_arm_force=float(self.arm_loads.max()),
            peak_arm_share=float(self.arm_loads.max()) / self.setup.max_hand_component,
        )

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before trusting the motion, even though its checks pass."""
        most = self.problem.outputs.max_condition
        conditions = {constraint.domain: constraint.quality["condition"] for constraint in self.virtual_constraints}
        poor = [
            f"The outputs of '{domain}' have a condition of {condition:.3g}, over outputs.max_condition ({most:g})."
            for domain, condition in conditions.items()
            if condition > most
        ]
        outdated = [
            f"It would fail a check that was added since it was made. Solve it again. {check}."
            for check in self.verification.later
            if not check.passed
        ]
        return [
            *outdated,
            *self._fixed_feet_warnings(),
            *self._stance_warnings(),
            *self._hand_warnings(),
            *poor,
            *([MUST_MOVE] if self.solver.get("must_move_first") else []),
        ]

    def _stance_warnings(self) -> list[str]:
        half, middle = self.robot.sole.length / 2, self.verification.support.stance[:, 0].mean()
        behind = middle - self.verification.measures.centre_of_mass[-1, 0]
        if self.problem.limits.feet == "fixed" or self.problem.domains[-1].seated or behind <= _OFF_CENTRE * half:
            return []
        return [f"It stands with its centre of mass only {100 * (half - behind):.1f} cm ahead of its heels."]

    def _hand_warnings(self) -> list[str]:
        force, arm = self.figures.peak_hand_force, self.figures.peak_arm_share
        if self.problem.support.real:
            heavy = (
                f"Each arm must bear {self.figures.peak_arm_force:.0f} N, {arm:.0%} of the wearer's weight. "
                "Able-bodied adults who rise with armrests use 20 to 30 %. --max-hand-force sets a limit."
            )
            return [heavy] if arm > _HEAVY_ARM else []
        if (share := force / self.setup.max_hand_component) <= _HEAVY_PUSH:
            return []
        return [
            f"The hands must give {force:.0f} N, {share:.0%} of the wearer's weight. --max-hand-force sets a limit."
        ]

    def _fixed_feet_warnings(self) -> list[str]:
        if self.problem.limits.feet == "free":
            return []
        if (margin := self.figures.cop_margin) < 0:
            return [
                f"The centre of pressure leaves the sole by up to {-100 * margin:.1f} cm: "
                "this motion holds only with the feet fixed to the floor."
            ]
        return ["The feet were taken as fixed to the floor: no margin was kept for the centres of pressure."]

    def with_virtual_constraints(self, constraints: tuple[VirtualConstraint, ...]) -> "Result":
        """The same motion, which has no virtual constraints yet, with these."""
        result = replace(self, virtual_constraints=constraints)
        vars(result)["verification"] = result._with_outputs(self.verification)  # checking the rows again is slow
        return result

    def summary(self) -> Table:
        """The content of summary.json."""
        return {
            "status": "solved" if self.verification.passed else "failed checks",
            "problem": self.problem.name,
            **vars(self.figures),
            "scene": self.scene,
            "placing": self.placing,
            "motors": {name: demand._asdict() for name, demand in self.motors.items()},
            **({"followed": self.comparison.as_table()} if self.comparison else {}),
            "domains": {name: {"start": start, "end": end} for name, (start, end) in self.motion.domain_times.items()},
            "virtual_constraints": {
                constraint.domain: {"degree": constraint.profile.degree, **constraint.quality}
                for constraint in self.virtual_constraints
            },
            "warnings": self.warnings,
            "checks": [check.as_table() for check in self.verification.checks],
            "checks_edition": self.edition,
            "not_checked": self.not_checked,
            "solver": self.solver,
        }
