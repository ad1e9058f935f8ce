"""What an export format is given, and what it must provide."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from exo3d.base.progress import Progress
from exo3d.motion.motion import Motion, Sample
from exo3d.motion.result import Result


@dataclass(frozen=True)
class Request:
    """A verified `result`, from `folder` if it is stored, to be written at `path` with `rate` rows a second."""

    result: Result
    folder: Path | None
    path: Path
    rate: float
    progress: Progress
    columns: Sequence[str] | None = None
    degrees: bool = False
    header: bool = True
    servo: bool = False

    @cached_property
    def rows(self) -> Motion:
        """The motion at even steps, of which the last is at or just past the end."""
        motion = self.result.motion
        t = np.arange(math.ceil(motion.duration * self.rate - 1e-9) + 1) / self.rate
        domains = tuple(motion.domain[row] for row in motion.t.searchsorted(t, "right") - 1)
        return Motion(motion.joint_names, t, domains, *Sample(*map(np.array, zip(*map(motion.at, t), strict=True))))


class Format(ABC):
    """One kind of export."""

    rate: float | None = None  # Hz, unless the user gives one; None means the device's command rate
    rates = (1.0, 10_000.0)

    @abstractmethod
    def files(self, request: Request) -> Mapping[str, str | bytes]:
        """Each file's content, by its path from the folder that holds `request.path`."""
