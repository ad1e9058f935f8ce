"""The `[plan]` section."""

from typing import Annotated

from pydantic import Field

from exo3d.base.settings import Label, Settings
from exo3d.planar.model.settings import Architecture, Space


class PlanSettings(Settings):
    """Every combination of these is planned."""

    movements: Annotated[tuple[Label, ...], Field(min_length=1, max_length=10)] = ("sts1", "sts2")
    spaces: Annotated[tuple[Space, ...], Field(min_length=1, max_length=2)] = ("com", "joint")
    architectures: Annotated[tuple[Architecture, ...], Field(min_length=1, max_length=3)] = (
        "hips",
        "knees_hips",
        "full",
    )
