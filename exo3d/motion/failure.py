"""A solve that gave no valid motion."""

from collections.abc import Sequence

from exo3d.base.documents import Table
from exo3d.base.errors import NoMotionError
from exo3d.motion.check import Check
from exo3d.motion.motion import Motion
from exo3d.motion.setup import Setup

MOST_VIOLATIONS_SHOWN = 6


class SolveError(NoMotionError):
    """No valid motion was found. `status` says why in a few words; `violations` lists the worst first.

    `attempt` is the solver's last iterate, if it ran. It is for diagnosis and must never be executed.
    `suggestion` holds settings for `Problem.changed` with which the problem did solve, if any were found.
    """

    def __init__(
        self,
        status: str,
        reason: str,
        setup: Setup,
        violations: Sequence[Check] = (),
        attempt: Motion | None = None,
        suggestion: Table | None = None,
    ) -> None:
        super().__init__(status, reason, setup, violations, attempt, suggestion)
        self.status, self.reason, self.setup, self.violations, self.attempt = status, reason, setup, violations, attempt
        self.suggestion = suggestion or {}

    def explained(self, reason: str, suggestion: Table | None = None) -> "SolveError":
        """The same failure with a better reason."""
        return SolveError(self.status, reason, self.setup, self.violations, self.attempt, suggestion)

    def __str__(self) -> str:
        listed = [f"  {violation}" for violation in self.violations[:MOST_VIOLATIONS_SHOWN]]
        return "\n".join([self.reason, *(["Worst violations:", *listed] if listed else [])])
