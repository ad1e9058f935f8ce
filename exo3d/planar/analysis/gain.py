"""J_RP: how far filtered errors in the parameters can move the knee and the centre of mass, under an LQR."""

from dataclasses import dataclass
from math import inf

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.planar.analysis.gramian import gramians, induced_gains
from exo3d.planar.control.lqr import Controller, design_lqr
from exo3d.planar.model.errors import DivergedError
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.settings import Weights
from exo3d.planar.settings import PlanarSettings

_STATES = 6


@dataclass(frozen=True)
class RobustPerformance:
    """J_RP with `gain.output_weight` and with the identity in its place. Both are infinite if the LQR diverges."""

    j_rp: float
    j_rp_identity: float


class GainMetric:
    """Scores LQR weights on one reference, with the box, filter and times of `settings.gain`."""

    def __init__(self, settings: PlanarSettings, reference: Reference) -> None:
        self.reference, self.settings = reference, settings.gain
        if self.settings.middle_time > reference.duration:
            raise InputError(
                f"gain.middle_time is {self.settings.middle_time:g} s, but {reference.name} ends at "
                f"{reference.duration:g} s. Choose a time within the movement."
            )
        lower, upper = settings.bounds(self.settings.box)
        self._pole = 2 * np.pi * self.settings.bandwidth
        self._filter_output = self._pole * (upper - lower) / 2
        self.instants = np.array([self.settings.middle_time, reference.duration])

    def __call__(self, weights: Weights) -> RobustPerformance:
        try:
            controller = design_lqr(self.reference, weights, interval=self.reference.duration)
        except DivergedError:
            return RobustPerformance(inf, inf)
        return self.score(self.gains(controller, self.instants))

    def score(self, gains: Matrix) -> RobustPerformance:
        """J_RP from the gains at `instants`."""
        share = self.settings.final_share
        return RobustPerformance(*map(float, gains @ [1 - share, share]))

    def gains(self, controller: Controller, horizons: Vector) -> Matrix:
        """The gains (2, horizons) up to each of `horizons` (s): with the output weight, then with the identity."""
        t, model = controller.times, self.reference.linearised(controller.stage_times)
        filtered = len(self._filter_output)
        a = np.zeros((len(t) - 1, _STATES + filtered, _STATES + filtered))
        a[:, :_STATES, :_STATES] = model.a[1::2] - model.b[1::2] @ controller.gains[1::2]
        a[:, :_STATES, _STATES:] = model.b_parameters[1::2] * self._filter_output
        a[:, _STATES:, _STATES:] = -self._pole * np.eye(filtered)
        found = gramians(t, a, np.eye(_STATES + filtered)[:, _STATES:])

        after = t.searchsorted(horizons).clip(1, len(t) - 1)
        nodes = np.union1d(after - 1, after)
        c = np.concatenate([model.c[2 * nodes], model.d_parameters[2 * nodes] * self._filter_output], axis=2)
        weighted = np.array(self.settings.output_weight)[:, None] * c
        return np.array([np.interp(horizons, t[nodes], induced_gains(one, found[nodes])) for one in (weighted, c)])
