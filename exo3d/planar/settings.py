"""The settings of the planar studies, and reading them from TOML."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from exo3d.base.arrays import Vector
from exo3d.base.documents import merged, overridden, read_extending, validated
from exo3d.base.errors import InputError, suggest
from exo3d.base.settings import Label, Settings
from exo3d.planar.model.chain import PARAMETER_NAMES
from exo3d.planar.model.settings import Allocation, Body, Box, Movement, Weights
from exo3d.planar.studies.gain.settings import GainSettings
from exo3d.planar.studies.learn.settings import LearnSettings
from exo3d.planar.studies.neck.settings import NeckSettings
from exo3d.planar.studies.plan.settings import PlanSettings
from exo3d.planar.studies.reach.settings import ReachSettings
from exo3d.planar.studies.sensors.settings import SensorsSettings
from exo3d.planar.studies.track.settings import TrackSettings
from exo3d.planar.studies.tune.settings import TuneSettings

PUBLISHED = "published"
_FOLDER, _KIND = "problems/planar", "planar case"

Entry = TypeVar("Entry")


class PlanarSettings(Settings):
    """A body with named movements, parameter boxes and LQR weights, and a section for each study."""

    name: str
    body: Body
    body_from: str | None = None  # a 3D problem, whose body run_study puts in place of `body`
    movements: dict[Label, Movement]
    boxes: dict[Label, Box]
    weights: dict[Label, Weights]
    allocation: Allocation
    plan: PlanSettings = PlanSettings()
    track: TrackSettings = TrackSettings()
    reach: ReachSettings = ReachSettings()
    tune: TuneSettings = TuneSettings()
    gain: GainSettings = GainSettings()
    neck: NeckSettings = NeckSettings()
    learn: LearnSettings = LearnSettings()
    sensors: SensorsSettings = SensorsSettings()

    def movement(self, name: str) -> Movement:
        """The movement called `name`."""
        return _named(self.movements, name, "movements")

    def lqr_weights(self, name: str) -> Weights:
        """The LQR weights called `name`."""
        return _named(self.weights, name, "weights")

    def bounds(self, name: str) -> tuple[Vector, Vector]:
        """The lower and upper parameters, (12,) each, of the box called `name`, which must hold the body."""
        box, nominal = _named(self.boxes, name, "boxes"), self.body.parameters
        spread = box.share.vector * nominal + box.margin.vector
        lower, upper = (box.lower or self.body).parameters - spread, (box.upper or self.body).parameters + spread
        for parameter, low, value, high in zip(PARAMETER_NAMES, lower, nominal, upper, strict=True):
            if low <= 0:
                raise InputError(f"boxes.{name} lets {parameter} fall to {low:g}. Narrow it to keep that positive.")
            if not low <= value <= high:
                raise InputError(
                    f"boxes.{name} has {parameter} from {low:g} to {high:g}, but the body's is {value:g}. "
                    "Change the box, or choose one that follows the body, such as 'centred'."
                )
        return lower, upper


def load_planar(name: str | Path | None = None, settings: Mapping[str, Any] | None = None) -> PlanarSettings:
    """Lay a TOML file over the published case, then apply dotted `settings` such as `{"track.samples": 50}`."""
    table, path = read_extending(name or PUBLISHED, _FOLDER, _KIND)
    table = merged(read_extending(PUBLISHED, _FOLDER, _KIND)[0], {"name": path.stem, **table})
    loaded = validated(PlanarSettings, table, path)
    if not settings:
        return loaded
    return validated(PlanarSettings, overridden(loaded.model_dump(exclude_none=True), settings), "Settings")


def _named(entries: Mapping[str, Entry], name: str, table: str) -> Entry:
    if name not in entries:
        raise InputError(f"There is no '{name}' in [{table}]. {suggest(name, entries)}")
    return entries[name]
