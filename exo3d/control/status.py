"""What a controller says of itself."""

from dataclasses import dataclass

from exo3d.base.arrays import Vector


@dataclass(frozen=True)
class Status:
    """The controller after its latest step."""

    domain: str
    fallbacks: int  # steps whose QP had no converged answer
    retries: int
    gave_up: bool
    output_error: Vector  # y of eq. 17
    assumed_hand_force: Vector  # N, that the QP counted on
    hand_strength: float  # estimated, as a share of the planned hand force
    mass_error: float  # estimated, in kg over the model's
    phase: float = 0.0  # s: where the wearer is taken to be in the plan
    sat_back: bool = False  # whether it turned back after it had left the seat
    heel_margin: float = 0.0  # m, by which the body is from toppling backwards
    fault: str | None = None  # the first sensor, or the clock, that failed, and how
