"""Where a motion's weight is carried: the ZMP and the centres of pressure, over the support polygons."""

import numpy as np
from scipy.spatial import ConvexHull

from exo3d.base.arrays import Matrix
from exo3d.motion.result import Result
from exo3d.report.evidence import Evidence
from exo3d.report.parts import colours
from exo3d.report.parts.plot import Line, PathPlot, TimePlot
from exo3d.report.parts.shell import Section

_CENTIMETRES = 100
_FREE_FORCE = (
    "The zero-moment point (ZMP) of all loads must stay in the support polygon, which takes in the chair in "
    "domains that use the seat or the hands."
)
_REAL_SUPPORT = (
    "The zero-moment point (ZMP) of all loads is not judged while the hands hold the support, which has checks of "
    "its own. At other times it must stay in the support polygon, which takes in the chair while seated."
)


def sections(evidence: Evidence) -> list[Section]:
    return [_balance(evidence.result)]


def _balance(result: Result) -> Section:
    """The floor from above, and the same points against time."""
    motion, limits, measures = result.motion, result.problem.limits, result.verification.measures
    paths = [
        Line("ZMP", _CENTIMETRES * measures.zmp, colours.ZMP),
        Line("centre of mass", _CENTIMETRES * measures.centre_of_mass[:, :2], colours.INK, "dot"),
        Line("left CoP", _CENTIMETRES * measures.cop[:, 0], colours.LEFT),
        Line("right CoP", _CENTIMETRES * measures.cop[:, 1], colours.RIGHT, "dash"),
    ]
    forward = [Line(path.label, path.values[:, 0], path.colour, path.dash) for path in paths]
    depths = [
        Line("left", _CENTIMETRES * measures.cop_depth[:, 0], colours.LEFT),
        Line("right", _CENTIMETRES * measures.cop_depth[:, 1], colours.RIGHT, "dash"),
    ]
    margin = _CENTIMETRES * limits.cop_margin if limits.feet == "free" else -np.inf
    return Section(
        "Planned balance",
        f"{_REAL_SUPPORT if result.problem.support.real else _FREE_FORCE} "
        "A free foot tips if its centre of pressure (CoP) leaves the sole.",
        [
            PathPlot("The floor from above", ("forwards (cm)", "left (cm)"), motion.t, paths, _areas(result)),
            TimePlot("Forward position", "cm", motion.t, forward, motion.domain_times),
            TimePlot(
                "CoP's distance inside its sole",
                "cm",
                motion.t,
                depths,
                motion.domain_times,
                hard_limits=(0, np.inf),
                planning_limits=(margin, np.inf),
            ),
        ],
    )


def _areas(result: Result) -> list[Line]:
    support = result.verification.support
    left, right = _CENTIMETRES * support.sole_outlines
    return [
        Line("support with chair", _CENTIMETRES * _hull(support.corners(with_chair=True)), colours.GREY, "dot"),
        Line("support of feet", _CENTIMETRES * _hull(support.corners(with_chair=False)), colours.GREY, "dash"),
        Line("chair", _CENTIMETRES * support.chair_outline, colours.SEAT),
        Line("left sole", left, colours.LEFT),
        Line("right sole", right, colours.RIGHT),
    ]


def _hull(points: Matrix) -> Matrix:
    return points[ConvexHull(points).vertices]
