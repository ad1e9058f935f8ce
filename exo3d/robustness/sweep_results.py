"""What a sweep finds, and its table."""

import csv
import io
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Literal

from exo3d.base.documents import json_text
from exo3d.base.notebook import Shown
from exo3d.base.text import spreadsheet_text
from exo3d.motion.motors import MotorDemand
from exo3d.motion.problem import Problem

CHAIR_RANGE = (0.40, 0.90)  # m, searched for the lowest hands-free chair


@dataclass(frozen=True)
class Trial:
    """One wearer on one chair, in SI units. The peaks are the plan's, and None without a verified one."""

    mass: float
    height: float
    chair: float
    status: Literal["passed", "failed", "no motion", "crashed"]
    outcome: str | None = None
    peak_hand_force: float | None = None
    peak_torque: float | None = None
    peak_torque_joint: str | None = None
    peak_torque_share: float | None = None
    duration: float | None = None
    start: Literal["cold", "warm"] | None = None
    reason: str = ""
    motors: dict[str, dict[str, float]] = field(default_factory=dict, compare=False)  # each joint's `MotorDemand`

    @property
    def passed(self) -> bool:
        return self.status == "passed"


@dataclass(frozen=True)
class HandsFree:
    """The lowest `chair` (m) found from which a wearer needs no hands, or None, and each trial of the search."""

    mass: float
    height: float
    chair: float | None
    trials: tuple[Trial, ...] = ()
    crash: str | None = None

    @property
    def finding(self) -> str:
        if self.chair is None:
            return "unknown: the search crashed" if self.crash else "none found"
        bounded = any(trial.chair < self.chair for trial in self.trials)
        return f"{self.chair:g} m" if bounded else f"{self.chair:g} m, the lowest tried"


@dataclass(frozen=True)
class Sweep(Shown):
    """A finished sweep, stored in `folder`. `resolution` (m) is the step of the hands-free search, if there was one."""

    folder: Path
    problem: Problem
    points: tuple[Trial, ...]
    hands_free: tuple[HandsFree, ...]
    resolution: float | None
    seed: int | None

    @property
    def passed(self) -> bool:
        """Whether every point passed and every search ended. To need hands from every chair is no failure."""
        return all(point.passed for point in self.points) and not any(found.crash for found in self.hands_free)

    @property
    def warnings(self) -> list[str]:
        if self.problem.limits.feet == "free":
            return []
        return ["This problem fixes the feet to the floor: the sweep does not show that free feet stay down."]

    @property
    def motors(self) -> dict[str, MotorDemand]:
        """The envelope: for each joint, the most of each figure over every point that has a motion."""
        joints = dict.fromkeys(name for point in self.points for name in point.motors)
        demands = {name: [point.motors[name] for point in self.points if name in point.motors] for name in joints}
        return {
            name: MotorDemand(*(max(one[key] for one in found) for key in MotorDemand._fields))
            for name, found in demands.items()
        }

    def as_json(self) -> str:
        return json_text(
            {
                "passed": self.passed,
                "warnings": self.warnings,
                "seed": self.seed,
                "resolution": self.resolution,
                "points": [asdict(point) for point in self.points],
                "motors": {name: demand._asdict() for name, demand in self.motors.items()},
                "hands_free": [asdict(found) for found in self.hands_free],
                "problem": self.problem.model_dump(mode="json", exclude_none=True),
            }
        )

    def as_csv(self) -> str:
        lowest = {(found.mass, found.height): found.chair for found in self.hands_free}
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        names = [one.name for one in fields(Trial) if one.name != "motors"]
        writer.writerow([*names, "lowest_hands_free_chair"])
        for point in self.points:
            writer.writerow(
                map(_cell, [*(getattr(point, name) for name in names), lowest.get((point.mass, point.height))])
            )
        return text.getvalue()


def _cell(value: float | str | None) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{value:.6g}"
    return spreadsheet_text(value)
