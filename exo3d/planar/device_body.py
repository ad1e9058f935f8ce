"""Settings whose body is that of the 3D problem which `body_from` names."""

from pathlib import Path

import numpy as np

from exo3d.base.bundled import find_toml
from exo3d.base.documents import validated
from exo3d.base.errors import InputError
from exo3d.motion.loading import load_problem
from exo3d.motion.setup import set_up
from exo3d.planar.model.from_device import links_of
from exo3d.planar.model.planning import standing_height
from exo3d.planar.model.settings import Body
from exo3d.planar.settings import PlanarSettings, load_planar


def with_device_body(settings: PlanarSettings, problem: str, beside: Path) -> tuple[PlanarSettings, str]:
    """The settings with the problem's body written out, and a warning that says what the chain loses of it.

    A movement that ends where the published body stands now ends where this one does.
    """
    published = load_planar()
    if settings.body != published.body:
        raise InputError("body_from and [body] both give the body. Keep one of the two.")
    source = find_toml(problem, "problems", "problem", beside=beside) if "." in problem else problem
    links = links_of(set_up(load_problem(source)).robot)
    body = validated(Body, {key: getattr(links, key).tolist() for key in Body.model_fields}, f"The body of {problem}")
    standing, movements = {movement.final_com for movement in published.movements.values()}, dict(settings.movements)
    for name, movement in settings.movements.items():
        if movement.final_com in standing:
            height = standing_height(body.parameters, np.radians(movement.final_knee_deg))
            movements[name] = movement.model_copy(update={"final_com": (0.0, height)})
    offset = links.offsets @ links.masses / links.masses.sum()
    warning = (
        f"The chain puts each centre of mass on its link. Standing straight, that of {problem} lies "
        f"{abs(offset) * 100:.1f} cm {'in front of' if offset > 0 else 'behind'} the chain's."
    )
    return settings.model_copy(update={"body": body, "movements": movements, "body_from": None}), warning
