"""Masses and inertias that no body can have."""

from collections.abc import Iterator

import numpy as np
import pinocchio as pin

from exo3d.base.errors import InputError
from exo3d.model.description import Description

_TOKEN_MASS, _TOKEN_RADIUS = 0.001, 0.01  # kg, m


def repair_inertias(model: Description, leg_length: float) -> Iterator[str]:
    """Make each inertia one that a body can have, and leave no moving body without mass."""
    if model.mass <= 0:
        raise InputError("no link of the URDF has a mass. Give the links their <inertial> elements.")
    repaired = []
    for link in model.links.values():
        mass = link.inertia.mass
        moments, axes = np.linalg.eigh(link.inertia.inertia)
        possible = np.clip(moments, mass * 1e-8, mass * (2 * leg_length) ** 2)
        possible[:2] += max(possible[2] - possible[0] - possible[1], 0) * 0.5005
        if not np.allclose(possible, moments, rtol=1e-9, atol=0):
            link.inertia = pin.Inertia(mass, link.inertia.lever, axes @ np.diag(possible) @ axes.T)
            repaired.append(link.name)
    if repaired:
        yield f"No body can have the inertia of {', '.join(repaired)}: a possible one close to it is used."

    body_mass: dict[str, float] = {}
    for name, link in model.links.items():
        body = next((joint.child for joint in reversed(model.chain(name)) if joint.moves), model.root)
        body_mass[body] = body_mass.get(body, 0.0) + link.inertia.mass
    if massless := [body for body, mass in body_mass.items() if mass == 0]:
        for body in massless:
            model.links[body].inertia = pin.Inertia.FromSphere(_TOKEN_MASS, _TOKEN_RADIUS)
        yield f"Links that move but have no mass are given {1000 * _TOKEN_MASS:g} g each: {', '.join(massless)}."
