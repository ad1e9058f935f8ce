"""All that a page has to say about one motion."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from exo3d.base.text import file_name
from exo3d.motion.folder import FAILED, SUITE_CASES, open_result
from exo3d.motion.motion import Motion
from exo3d.motion.result import Result
from exo3d.motion.setup import Placed
from exo3d.motion.table import read_motion
from exo3d.report.scene.clip import Clip
from exo3d.report.scene.motion import motion_clip, planned_clip
from exo3d.report.scene.playlist import Replay
from exo3d.report.summary.names import run_label, run_status, suite_label
from exo3d.robustness.record import REPLAY_FILE, SuiteResult
from exo3d.robustness.stored import stored_suites
from exo3d.simulate.run import Run, stored_runs


def run_key(run: Run) -> str:
    """The key of a run's replay."""
    return f"run-{run.name}"


def case_key(suite: SuiteResult, case: str) -> str:
    """The key of a case's replay."""
    return f"case-{suite.key}_{file_name(case)}"


@dataclass(frozen=True)
class Evidence:
    """A motion with its runs and suites, the newest first. `failed_since` says that a later solve there failed."""

    result: Result
    runs: Sequence[Run] = ()
    suites: Sequence[SuiteResult] = ()
    failed_since: bool = False
    folder: Path | None = None

    @classmethod
    def stored_in(cls, folder: Path) -> "Evidence":
        result = open_result(folder)
        failed_since = (folder / FAILED / "summary.json").exists()
        return cls(result, stored_runs(folder, result), stored_suites(folder), failed_since, folder)

    @property
    def unperturbed(self) -> list[Run]:
        return [run for run in self.runs if run.summary.case is None]

    @cached_property
    def plan(self) -> Replay:
        return Replay("plan", "The plan", planned_clip(self.result))

    @cached_property
    def replays(self) -> dict[str, Replay]:
        """By key: the runs, the plan, then the cases of each suite."""
        cases = (replay for suite in self.suites for replay in self._cases_of(suite))
        return {replay.key: replay for replay in (*map(self._replay_of, self.runs), self.plan, *cases)}

    def _replay_of(self, run: Run) -> Replay:
        case = run.summary.case
        clip = self._clip(run.motion, case.chair_height, case.placed) if case else self._clip(run.motion)
        ghost = None if case and case.replanned else self.plan.clip
        label = f"{run_status(run)}: {run_label(run)}" if case else f"{run_label(run)}: {run_status(run)}"
        return Replay(run_key(run), label, clip, ghost)

    def _cases_of(self, suite: SuiteResult) -> list[Replay]:
        replays = []
        for case in suite.replayed:
            if self.folder and (path := self.folder / SUITE_CASES / case.folder / REPLAY_FILE).is_file():
                clip = self._clip(read_motion(path, self.result.robot.joint_names)[0], case.chair_height, case.placed)
                label, ghost = f"{case.name}: {case.ending}, {case.verdict}", None if case.replanned else self.plan.clip
                replays.append(Replay(case_key(suite, case.name), label, clip, ghost, group=suite_label(suite)))
        return replays

    def _clip(self, motion: Motion, chair_height: float | None = None, placed: Placed | None = None) -> Clip:
        """A case has its own seat height and placing."""
        setup = replace(self.result.setup, placed=placed or self.result.setup.placed)
        support = setup.support_at(motion.q[0])
        chair = support.chair.model_copy(update={"height": chair_height or support.chair.height})
        return motion_clip(setup, replace(support, chair=chair), motion)
