"""The `[neck]` section."""

from typing import Annotated

from exo3d.base.settings import Count, Label, Number, Settings, within
from exo3d.planar.analysis.settings import SampledSettings
from exo3d.planar.model.settings import Inertia, Length, Mass, Weight


class Head(Settings):
    """Neck and head as one link. Each entry is (least, nominal, greatest). `joint` runs from the hips."""

    mass: tuple[Mass, Mass, Mass] = (3.85, 4.05, 4.25)
    inertia: tuple[Inertia, Inertia, Inertia] = (0.02, 0.03, 0.03)
    length: tuple[Length, Length, Length] = (0.21, 0.22, 0.23)
    centre: tuple[Length, Length, Length] = (0.04, 0.05, 0.05)
    joint: tuple[Length, Length, Length] = (0.57, 0.58, 0.59)


class NeckSettings(SampledSettings):
    """`neck_weights` are q on the neck's angle and rate, r on its torque, then s on the angle and rate."""

    box: Label = "thesis"
    weights: Label = "star"  # of the three-link LQR
    head: Head = Head()
    neck_weights: tuple[Weight, Weight, Weight, Weight, Weight] = (66.28, 23.83, 4.4e-3, 83, 0.072)
    samples: Annotated[Count, within(1, 2000)] = 500
    candidates: Annotated[Count, within(0, 5000)] = 20  # neck weights to search; 0 skips the search
    screening_samples: Annotated[Count, within(1, 100)] = 5  # bodies that score each candidate
    neck_angle_deg: Annotated[Number, within(0, 90, "degrees")] = 0.25  # this and the next two are pass marks
    neck_torque: Annotated[Number, within(0, 1000, "N m")] = 2
    limit_slack: Annotated[Number, within(0, 1000, "N or N m")] = 0.5
