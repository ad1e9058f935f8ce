"""The four-link chain: the three-link body with a head split from its torso, and its reference.

Its 17 parameters are the 16 of `chain(4)`, whose third length ends at the neck, then the length from hips to shoulders.
"""

from dataclasses import replace
from functools import cache

import casadi as ca
import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.compiling import machine_code
from exo3d.base.errors import InputError
from exo3d.planar.model.chain import Chain, chain
from exo3d.planar.model.reference import Linearisation, Reference, Samples
from exo3d.planar.model.rows import evaluate
from exo3d.planar.model.settings import Architecture
from exo3d.planar.settings import PlanarSettings

NECK_PARAMETER_NAMES = (
    *("m1", "m2", "m3", "m4", "I1", "I2", "I3", "I4"),
    *("l1", "l2", "ln", "l4", "lc1", "lc2", "lc3", "lc4", "l3"),
)
_FROM_BODY = [0, 1, 2, 4, 5, 6, 8, 9, 16, 12, 13, 14]
_FROM_HEAD = [3, 7, 11, 15, 10]


@cache
def neck_chain(architecture: Architecture = "hips") -> Chain:
    """`chain(4)` with the arms' forces moved from the neck to the shoulders."""
    plain = chain(4, architecture)
    names = plain.input_names
    x, p, u = ca.SX.sym("x", 8), ca.SX.sym("p", 17), ca.SX.sym("u", len(names))
    links, moved = p[:16], ca.SX.eye(len(names))
    if "tau_s" in names:  # moving a force along the torso adds a torque on it
        heading, gap, torque = ca.sum1(x[:3]), p[16] - p[10], names.index("tau_s")
        moved[torque, names.index("f_x")] = gap * ca.sin(heading)
        moved[torque, names.index("f_y")] = -gap * ca.cos(heading)
    mass, bias, forcing = plain.terms(x, links)
    return replace(
        plain,
        terms=ca.Function("terms", [x, p], [mass, bias, forcing @ moved]),
        rate=ca.Function("rate", [x, p, u], [plain.rate(x, links, moved @ u)]),
        com=ca.Function("com", [x, p], [plain.com(x, links)]),
        task=ca.Function("task", [x, p], [plain.task(x, links)]),
        points=ca.Function("points", [x, p], [plain.points(x, links)]),
    )


def split_body(settings: PlanarSettings) -> Vector:
    """The nominal parameters, (17,), which move exactly as the three-link body does while the neck is straight.

    Both parts are shifted to their common centre of mass. The published inertia leaves that out, and so differs.
    """
    body, head = settings.body.parameters, _head(settings)[1]
    whole_mass, whole_inertia, whole_centre = body[[2, 5, 11]]
    head_mass, head_inertia, _, head_centre, joint = head
    mass, reach = whole_mass - head_mass, joint + head_centre
    if mass > 0:
        centre = (whole_mass * whole_centre - head_mass * reach) / mass
        shifts = head_mass * (reach - whole_centre) ** 2 + mass * (whole_centre - centre) ** 2
        body[[2, 5, 11]] = mass, whole_inertia - head_inertia - shifts, centre
    if mass <= 0 or (body <= 0).any():
        raise InputError(
            "neck.head leaves the rest of the torso without a positive mass, inertia and centre. "
            "Make the head lighter, or bring neck.head.joint closer to the hips."
        )
    return _joined(body, head)


def neck_bounds(settings: PlanarSettings) -> tuple[Vector, Vector]:
    """The lower and upper parameters, (17,) each. The headless torso varies by the same shares as the whole one."""
    scale, head = split_body(settings)[_FROM_BODY] / settings.body.parameters, _head(settings)
    lower, upper = settings.bounds(settings.neck.box)
    return _joined(scale * lower, head[0]), _joined(scale * upper, head[2])


class NeckReference(Reference):
    """The plan of `headless`, with the neck held straight by one more torque. Results are not remembered."""

    def __init__(self, settings: PlanarSettings) -> None:
        section = settings.neck
        self.headless = plan = Reference(settings, section.movement, section.architecture, section.space)
        self.name, self.architecture, self.allocation = plan.name, plan.architecture, plan.allocation
        self.parameters, self.duration = split_body(settings), plan.duration
        self.start = np.insert(plan.start, [3, 6], 0)

    @property
    def chain(self) -> Chain:
        """The four-link chain with this architecture."""
        return neck_chain(self.architecture)

    def at(self, times: Vector) -> Samples:
        """States (N, 8), accelerations (N, 4) and inputs (N, m + 1) at `times` (s)."""
        plan = self.headless.at(times)
        states, accelerations = np.insert(plan.states, [3, 6], 0, axis=1), np.insert(plan.accelerations, 3, 0, axis=1)
        torque = evaluate(_neck_torque(), states, self.parameters, accelerations)[0]
        return Samples(plan.times, states, accelerations, np.hstack([plan.inputs, torque]))

    def linearised(self, times: Vector) -> Linearisation:
        """`a` and `b` along the reference at `times` (s). No study needs the other Jacobians, which are empty."""
        samples, empty = self.at(times), np.empty((len(times), 0, 0))
        a, b = evaluate(_jacobians(self.architecture), samples.states, self.parameters, samples.inputs)
        return Linearisation(a, b, empty, empty, empty)


def _head(settings: PlanarSettings) -> Matrix:
    entries = settings.neck.head.model_dump()
    for name, (least, nominal, greatest) in entries.items():
        if not least <= nominal <= greatest:
            raise InputError(f"neck.head.{name} is out of order. Write it as [least, nominal, greatest].")
    return np.array(list(entries.values())).T


def _joined(body: Vector, head: Vector) -> Vector:
    parameters = np.empty(17)
    parameters[_FROM_BODY], parameters[_FROM_HEAD] = body, head
    return parameters


@cache
def _neck_torque() -> ca.Function:
    terms = neck_chain().terms
    (x, p), accelerations = terms.sx_in(), ca.SX.sym("accelerations", 4)
    mass, bias, _ = terms(x, p)
    return machine_code(ca.Function("neck_torque", [x, p, accelerations], [(mass @ accelerations + bias)[3]]))


@cache
def _jacobians(architecture: Architecture) -> ca.Function:
    rate = neck_chain(architecture).rate
    x, p, u = rate.sx_in()
    slopes = [ca.densify(ca.jacobian(rate(x, p, u), variable)) for variable in (x, u)]
    return machine_code(ca.Function("neck_jacobians", [x, p, u], slopes, {"cse": True}))
