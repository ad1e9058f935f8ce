"""One checked quantity: its worst value along a motion, against its limit."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.rounding import against
from exo3d.motion.motion import Motion

_ROUNDING = 1e-6  # in a check's own unit; the files keep ten digits
# A limit at zero has no size to take a share of, so its room is counted from this far away.
_ROOM = {"deg": 10.0, "mm": 100.0, "N": 100.0, "N m": 10.0}


@dataclass(frozen=True)
class Check:
    """The worst `value` of a quantity that must be `sense` ("at most" or "at least") its `limit`, and where it was."""

    name: str
    passed: bool
    value: float
    sense: str
    limit: float
    unit: str
    time: float
    domain: str
    subject: str = ""
    failing_times: tuple[float, ...] = field(default=(), repr=False, compare=False)

    def __str__(self) -> str:
        subject, unit = f" ({self.subject})" if self.subject else "", f" {self.unit}".rstrip()
        place = f", in {self.domain} at {self.time:.2f} s" if self.domain else ""
        value, limit = self.texts
        return f"{self.name}{subject}: {value}{unit}, {self.sense} {limit}{unit} allowed{place}"

    @property
    def texts(self) -> tuple[str, str]:
        """The value and the limit, rounded to what matters."""
        return against(self.value, self.limit, self.passed)

    @property
    def where(self) -> str:
        """The subject, domain and time, as far as the check has them."""
        return ", ".join(filter(None, [self.subject, self.domain, self.domain and f"{self.time:.2f} s"]))

    def as_table(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "failing_times"}


def share_used(value: float, sense: str, limit: float, unit: str) -> float:
    """How much of its room a value takes: 1 at the limit, and more beyond it."""
    beyond = value - limit if sense == "at most" else limit - value
    return 1 + beyond / (abs(limit) or _ROOM.get(unit, 1.0))


def check_once(name: str, unit: str, value: float, at_most: float, subject: str = "") -> Check:
    """Check something that belongs to no row, and that no finer mesh can change. NaN fails."""
    return Check(name, bool(value <= at_most), value, "at most", at_most, unit, 0.0, "", subject)


def check_rows(
    motion: Motion,
    name: str,
    unit: str,
    values: ArrayLike,
    *,
    at_least: ArrayLike = -np.inf,
    at_most: ArrayLike = np.inf,
    subjects: Sequence[str] = ("",),
    rows: ArrayLike = True,
) -> Check:
    """Check `values` (rows) or (rows, subjects) in the rows that the mask `rows` picks. NaN fails."""
    table = np.asarray(values, dtype=float).reshape(len(motion.t), -1)
    lower, upper = (np.broadcast_to(np.asarray(limit, dtype=float), table.shape) for limit in (at_least, at_most))
    excess = np.nan_to_num(np.maximum(lower - table, table - upper), nan=np.inf, posinf=np.inf, neginf=-np.inf)
    excess[~np.broadcast_to(np.asarray(rows, dtype=bool), len(table))] = -np.inf
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    value, low, high = float(table[row, column]), float(lower[row, column]), float(upper[row, column])
    sense, limit = ("at least", low) if high == np.inf or low - value > value - high else ("at most", high)
    failing = tuple(motion.t[(excess > _ROUNDING).any(axis=1)].tolist())
    time, domain = float(motion.t[row]), motion.domain[row]
    return Check(name, not failing, value, sense, limit, unit, time, domain, subjects[column], failing)
