"""The `[track]` section."""

from typing import Annotated

from exo3d.base.settings import Count, Number, within
from exo3d.planar.analysis.settings import MovementsSettings


class TrackSettings(MovementsSettings):
    """Monte Carlo runs of both controllers."""

    samples: Annotated[Count, within(1, 2000)] = 200
    seed: Annotated[Count, within(0, 2**32)] = 0
    # Input weight of the regulator that gives Kp and Kd.
    linearisation_effort: Annotated[Number, within(1e-4, 100)] = 0.01
    final_offset: Annotated[Number, within(0, 1, "metres")] = 0.005  # horizontal, of the centre of mass
    final_speed: Annotated[Number, within(0, 1, "metres a second")] = 0.01
    # An excess over allocation.limits up to this only warns: sts1's f_y ends on its limit, so any feedback crosses it.
    limit_slack: Annotated[Number, within(0, 1000, "N or N m")] = 0.5
