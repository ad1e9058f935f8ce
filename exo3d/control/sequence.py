"""The control domains and their guards (Appendix D): sitting, stand 1, stand 2 and stopping."""

from collections.abc import Sequence

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.retreat import Retreat
from exo3d.control.settings import ControllerSettings
from exo3d.control.stages import Stage
from exo3d.model.contact import hull_edges, total_wrench_map
from exo3d.motion.result import Result


class DomainSequence:
    """Which stage is in force, and its profile as anchored when it began."""

    def __init__(self, result: Result, stages: Sequence[Stage], settings: ControllerSettings) -> None:
        self._robot, self._stages, self._settings = result.robot, stages, settings
        support, zmp = result.verification.support, result.verification.measures.zmp
        self._feet_edges = hull_edges(support.corners(with_chair=False))
        # A ZMP that the plan takes out of the feet again must not be held there.
        outside = result.motion.t[~(support.depth_inside(zmp, with_chair=False) > result.problem.limits.zmp_margin / 2)]
        self._zmp_home_from = float(outside.max(initial=0))
        self._index, self._began, self._on_feet = 0, 0.0, False
        self.stage, self.profile = stages[0], stages[0].profile
        self._retreat: Retreat | None = None
        self._gave_up_at = 0.0

    @property
    def gave_up(self) -> bool:
        return self._retreat is not None

    def time_to_seat_off(self, t: float) -> float:
        """How long (s) until this stage is due to leave the seat; infinite if it is not."""
        leaving = self.stage.seated and self._index + 1 < len(self._stages) and not self._stages[self._index + 1].seated
        return self._began + self.profile.duration - t if leaving and not self.gave_up else np.inf

    def give_up(self, t: float) -> None:
        """Stay on the seat, and go back to where the stage began."""
        self._retreat, self._gave_up_at = Retreat(self.desired(t), self.profile.coefficients[0]), t

    @property
    def with_chair(self) -> bool:
        """Whether the chair counts in the support polygon."""
        return self.stage.seated or (self.stage.uses_hands and not self._on_feet)

    @property
    def has_left_seat(self) -> bool:
        """Whether the stage before this one was seated, and this one is not."""
        return self._index > 0 and self._stages[self._index - 1].seated and not self.stage.seated

    @property
    def domain(self) -> str:
        if self.stage.seated:
            return "sitting"
        return "stopping" if self.stage.stopping else "stand 1" if self.with_chair else "stand 2"

    def plan_time(self, t: float) -> float:
        """The time in the plan that the stage has reached."""
        if self._retreat:  # the references run backwards, so that the seat takes its load again
            return self.stage.start + (self._gave_up_at - self._began) * (
                1 - self._retreat.progress(t - self._gave_up_at)
            )
        return self.stage.start + min(t - self._began, self.profile.duration)

    def desired(self, t: float) -> Matrix:
        """hd, its rate and its acceleration, (3, outputs)."""
        return self._retreat.at(t - self._gave_up_at) if self._retreat else self.profile.at(t - self._began)

    def begin(self, t: float, q: Vector, v: Vector) -> None:
        """Anchor the stage's profile so that its outputs start with no error."""
        values, jacobian, _ = self.stage.outputs.evaluate(q, v)
        profile = self.stage.profile
        start = profile.coefficients[0] + values - profile.at(t - self._began)[0]
        self.profile = profile.anchored(start, self.stage.blend_degree, jacobian @ v if self.stage.stopping else None)

    def advance(self, t: float, q: Vector, v: Vector, loads: Vector) -> None:
        """Test the guards against the 18 loads, and move on if one fires."""
        stage, guards = self.stage, self._settings.guards
        if self._index + 1 == len(self._stages) or self.gave_up:
            return
        following, late = self._stages[self._index + 1], t - self._began - self.profile.duration
        if following.stopping:
            if self.with_chair and self.plan_time(t) >= min(self._zmp_home_from, following.start):
                self._on_feet = self._zmp_in_feet(q, loads)
            ready = t - self._began >= guards.stopping_phase * self.profile.duration and not self.with_chair
        elif late < -1e-9:
            ready = False
        elif stage.seated and not following.seated:
            ready = loads[14] <= guards.seat_load_share * self._robot.weight
        else:
            ready = following.seated or following.uses_hands or self._zmp_in_feet(q, loads)
        if ready:
            on_time = 0 <= late < 1.5 * self._settings.period and not following.stopping
            self._index, self._began, self.stage = self._index + 1, t - late * on_time, following
            self.begin(t, q, v)

    def _zmp_in_feet(self, q: Vector, loads: Vector) -> bool:
        positions = np.array([frame.translation for frame in self._robot.contact_placements(q)])
        _, _, load, roll_moment, pitch_moment, _ = total_wrench_map(positions) @ loads
        return bool((self._feet_edges @ [-pitch_moment, roll_moment, load] < 0).all())
