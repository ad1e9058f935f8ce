"""A planar chain of links on a fixed ankle, as CasADi functions of its state and parameters.

x points backwards and y up. The first angle is measured from x, and each other from the link below.
The state is angles, then rates. The parameters are masses, inertias, lengths, then centres.
The arms' torque and forces act at the shoulders, the tip of the third link.
"""

from dataclasses import dataclass
from functools import cache

import casadi as ca

from exo3d.planar.model.settings import Architecture

GRAVITY = 9.81
PARAMETER_NAMES = tuple(f"{kind}{link}" for kind in ("m", "I", "l", "lc") for link in (1, 2, 3))
_JOINTS = ("ankle", "knee", "hip", "neck")
_SHOULDERS = 3
_INPUTS = {
    "hips": ("tau_h", "tau_s", "f_x", "f_y"),
    "knees_hips": ("tau_k", "tau_h", "tau_s", "f_x", "f_y"),
    "full": ("tau_a", "tau_k", "tau_h"),
}


@dataclass(frozen=True, eq=False)
class Chain:
    """M(x, p) acceleration + F(x, p) = A(x, p) u. Links above the torso each add a torque at the end of u."""

    links: int
    state_names: tuple[str, ...]
    input_names: tuple[str, ...]
    terms: ca.Function  # (x, p) -> M, F, A
    rate: ca.Function  # (x, p, u) -> dx/dt
    com: ca.Function  # (x, p) -> centre of mass and its velocity
    task: ca.Function  # (x, p) -> knee angle and centre of mass, then their rates
    points: ca.Function  # (x, p) -> joints and tip, 2 by links + 1

    @property
    def input_units(self) -> tuple[str, ...]:
        """The unit of each input."""
        return tuple("N m" if name.startswith("tau") else "N" for name in self.input_names)


@cache
def chain(links: int = 3, architecture: Architecture = "hips") -> Chain:
    """The chain of three or more links, driven as `architecture` says."""
    x, p = ca.SX.sym("x", 2 * links), ca.SX.sym("p", 4 * links)
    angles, rates = x[:links], x[links:]
    masses, inertias, lengths, centres = ca.vertsplit(p, links)
    summing = ca.DM(ca.Sparsity.lower(links), 1)
    headings, spins = ca.cumsum(angles), ca.cumsum(rates)
    cos, sin = ca.cos(headings), ca.sin(headings)
    carried = [ca.sum1(masses[i + 1 :]) if i + 1 < links else 0 for i in range(links)]
    moments = ca.vertcat(*(masses[i] * centres[i] + carried[i] * lengths[i] for i in range(links)))

    # In absolute headings, each pair of links couples through one coefficient.
    mass, bias = ca.SX(links, links), GRAVITY * moments * cos
    for i in range(links):
        mass[i, i] = inertias[i] + masses[i] * centres[i] ** 2 + carried[i] * lengths[i] ** 2
        for j in range(i + 1, links):
            coupling = lengths[i] * moments[j]
            mass[i, j] = mass[j, i] = coupling * (cos[i] * cos[j] + sin[i] * sin[j])
            swing = coupling * (sin[i] * cos[j] - cos[i] * sin[j])
            bias[i] += swing * spins[j] ** 2
            bias[j] -= swing * spins[i] ** 2

    joints = (*_JOINTS, *(f"joint{i + 1}" for i in range(len(_JOINTS), links)))[:links]
    torques = [f"tau_{joint[0] if joint in _JOINTS else joint}" for joint in joints]
    names = (*_INPUTS[architecture], *torques[_SHOULDERS:])
    own, below_shoulders = ca.DM.eye(links), ca.DM([i < _SHOULDERS for i in range(links)])
    columns = {name: own[:, i] - (own[:, i - 1] if i else 0) for i, name in enumerate(torques)}
    columns["tau_s"] = -own[:, _SHOULDERS - 1]
    columns["f_x"], columns["f_y"] = -below_shoulders * lengths * sin, below_shoulders * lengths * cos
    forcing = ca.horzcat(*(ca.SX(columns[name]) for name in names))

    u = ca.SX.sym("u", len(names))
    turning = ca.ldl_solve(forcing @ u - bias, *ca.ldl(mass, False))
    accelerations = turning - ca.vertcat(0, turning[:-1])
    com = ca.vertcat(ca.dot(moments, cos), ca.dot(moments, sin)) / ca.sum1(masses)
    velocity = ca.jtimes(com, angles, rates)
    points = ca.horzcat(ca.SX.zeros(2), ca.horzcat(ca.cumsum(lengths * cos), ca.cumsum(lengths * sin)).T)
    terms = [summing.T @ mass @ summing, summing.T @ bias, ca.densify(summing.T @ forcing)]
    return Chain(
        links,
        (*joints, *(f"{joint}_rate" for joint in joints)),
        names,
        terms=ca.Function("terms", [x, p], terms),
        rate=ca.Function("rate", [x, p, u], [ca.vertcat(rates, accelerations)]),
        com=ca.Function("com", [x, p], [ca.vertcat(com, velocity)]),
        task=ca.Function("task", [x, p], [ca.vertcat(angles[1], com, rates[1], velocity)]),
        points=ca.Function("points", [x, p], [points]),
    )
