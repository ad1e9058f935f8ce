"""Solving each candidate, and ranking those that help."""

import json
import shlex
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from exo3d.advising.candidates import Candidate, candidates
from exo3d.base.atomic import check_writable, write_file
from exo3d.base.documents import Table, json_text
from exo3d.base.errors import InputError, NoMotionError
from exo3d.base.progress import Progress, silent
from exo3d.base.settings import Settings
from exo3d.motion.folder import ADVICE, open_result, require_verified
from exo3d.motion.result import Result
from exo3d.optimize.ipopt import Budget
from exo3d.plan import solve_for

_TIME, _EACH, _LEAST_LEFT = 24.0, 9.0, 2.0  # s: for all solves, for one, and to start another
_LEAST_SAVING, _LEAST_SHARE = 0.5, 0.01  # N, and of the force
# A figure, its words, its format, whether more is worse, and the least change that is worth a mention.
_COSTS = (
    ("duration", "takes", "{:.1f} s", 1, 0.15),
    ("peak_torque", "peak torque", "{:.0f} N m", 1, 2),
    ("peak_pitch_acceleration_deg", "trunk acceleration", "{:.0f} deg/s2", 1, 10),
    ("peak_arm_force", "each arm", "{:.0f} N", 1, 1),
    ("cop_margin", "centre of pressure inside the sole", "{:.3f} m", -1, 0.002),
)


class Change(Settings):
    """`settings` are dotted keys, as for --set. `costs` say what gets worse."""

    what: str
    settings: Table
    peak_hand_force: float
    costs: tuple[str, ...]

    @property
    def options(self) -> str:
        return " ".join(f"--set {shlex.quote(f'{key}={json.dumps(value)}')}" for key, value in self.settings.items())


class Advice(Settings):
    """The `changes` that lower the present `peak_hand_force` (N), best first, and why the `others` are left out."""

    peak_hand_force: float
    changes: tuple[Change, ...]
    others: dict[str, str]


def advise(folder: str | Path, progress: Progress = silent) -> Advice:
    """Rank the changes that would lower a stored motion's hand force, within half a minute, and write advice.json.

    Each figure is that of a verified motion, solved afresh. None is simulated.
    """
    trials = _Trials(require_verified(open_result(folder := Path(folder))), progress, time.perf_counter() + _TIME)
    if terms := trials.present.problem.python_terms:
        raise InputError(
            f"{folder} was solved with '{terms[0]}', which is written in Python, so it cannot be solved again here."
        )
    check_writable(folder)
    changes = sorted(trials.changes(), key=lambda change: change.peak_hand_force)
    advice = Advice(
        peak_hand_force=trials.present.figures.peak_hand_force, changes=tuple(changes), others=trials.others
    )
    write_file(folder / ADVICE, json_text(advice.model_dump()))
    return advice


@dataclass
class _Trials:
    present: Result
    progress: Progress
    deadline: float

    def __post_init__(self) -> None:
        self.others: dict[str, str] = {}

    def changes(self) -> Iterator[Change]:
        base, first = self.present, Candidate("The motion as it is", {})
        if base.figures.peak_hand_force < _LEAST_SAVING:
            return
        if base.comparison:  # the other changes are then made to the optimum, as the table suits only its own scene
            yield from self._helping(
                slower := Candidate("Play the table slower", {"follow.slowed": self._slowed}),
                self._solved(slower),
                base,
            )
            first = Candidate("Use the optimal motion", {"follow.on": False})
        if first.settings or not isinstance(base.solver.get("easing"), dict):
            if not (again := self._solved(first)):
                return
            yield from self._helping(first, again, base) if first.settings else ()
            base = again
        for what, settings in candidates(base):
            candidate = Candidate(
                f"{what}, with the optimal motion" if first.settings else what, first.settings | settings
            )
            yield from self._helping(candidate, self._solved(candidate), base)

    @property
    def _slowed(self) -> float:
        follow = self.present.problem.follow
        return min(1.5 * (follow.slowed if follow else 1), 4.0)

    def _solved(self, candidate: Candidate) -> Result | None:
        if (left := self.deadline - time.perf_counter()) < _LEAST_LEFT:
            self.others[candidate.what] = "not tried, for lack of time"
            return None
        try:
            problem, hardware = (
                self.present.problem.changed(candidate.settings),
                self.present.setup.hardware.as_read_today(),
            )
            budget = Budget(time.thread_time() + min(left, _EACH))
            return solve_for(
                problem,
                hardware,
                None,
                (),
                (),
                False,
                lambda step: self.progress(f"{candidate.what}: {step}"),
                limit=budget,
            )
        except (NoMotionError, InputError) as error:
            self.others[candidate.what] = (
                str(error).split("\n")[0] if isinstance(error, InputError) else "no motion was found in time"
            )
            return None

    def _helping(self, candidate: Candidate, result: Result | None, base: Result) -> Iterator[Change]:
        if result is None:
            return
        force, before = result.figures.peak_hand_force, base.figures.peak_hand_force
        if before - force < max(_LEAST_SAVING, _LEAST_SHARE * before):
            self.others[candidate.what] = f"no help: {force:.0f} N"
        else:
            yield Change(
                what=candidate.what,
                settings=candidate.settings,
                peak_hand_force=force,
                costs=tuple(self._costs(result)),
            )

    def _costs(self, result: Result) -> Iterator[str]:
        for key, words, form, worse, noted in _COSTS:
            after, before = (getattr(one.figures, key) for one in (result, self.present))
            if worse * (after - before) > noted:
                yield f"{words} {form.format(after)}, from {form.format(before)}"
        yield from (warning for warning in result.warnings if warning not in self.present.warnings)
