"""How large each perturbation may be before chair-to-stand first falls, by bisection over a ladder of sizes."""

import json
from collections.abc import Iterator

import exo3d
from exo3d.control.settings import load_controller_settings
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import map_jobs
from exo3d.robustness.case import Trial, run_case
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import CASE_FILE

_PUSHES = (100, 150, 200, 250, 300, 400, 500)


def _pushes(x: int, y: int, at: float) -> tuple:
    return "push", [(x * size, y * size, 0) for size in _PUSHES], {"push_at": at}


# Each ladder: the key that grows, its sizes, and the keys that stay.
_LADDERS = {
    "lighter wearer (kg)": ("mass", (50, 35, 20), {}),
    "heavier wearer (kg)": ("mass", (100, 120, 140, 160, 180, 200, 220), {}),
    "heavier wearer who lets go at 0.9 s (kg)": (
        "mass",
        (90, 100, 110, 120, 140, 160, 180),
        {"hand_gap": 60, "hand_gap_at": 0.9},
    ),
    "stronger hands": ("hand_strength", (1.5, 2, 2.5, 3, 3.5, 4, 5), {}),
    "late hands (s)": ("hand_delay", (0.3, 0.5, 1, 1.5, 2, 3, 4), {}),
    "early hands (s)": ("hand_delay", (-0.2, -0.3, -0.5, -0.7, -1, -1.5, -2), {}),
    "spasticity, left knee (N m)": ("spasticity", (30, 50, 70, 90, 120, 150, 200), {"spastic_side": "left"}),
    "right leg's strength": ("motor_strength", (0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2), {}),
    "backward push at 1 s (N)": _pushes(-1, 0, 1.0),
    "backward push, standing (N)": _pushes(-1, 0, 4.0),
    "forward push at 1 s (N)": _pushes(1, 0, 1.0),
    "forward push, standing (N)": _pushes(1, 0, 4.0),
    "sideways push, standing (N)": _pushes(0, 1, 4.0),
    "floor friction": ("floor_friction", (0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05), {}),
    "command delay (s)": ("command_delay", (0.008, 0.01, 0.015, 0.02, 0.03, 0.04, 0.06), {}),
}


def measure() -> Iterator[str]:
    trial = Trial(exo3d.solve(), load_controller_settings("robust"), "mujoco", replan=False)
    for name, found in zip(_LADDERS, map_jobs(_bisect, trial, list(_LADDERS.values()), Cluster()), strict=True):
        yield f"{name}: {found}"


def _bisect(trial: Trial, ladder: tuple) -> str:
    key, sizes, fixed = ladder
    safe, falling, how = -1, len(sizes), ""
    while falling - safe > 1:
        middle = (safe + falling) // 2
        outcome = json.loads(run_case(trial, Perturbation(**fixed, **{key: sizes[middle]}))[CASE_FILE])["outcome"]
        if outcome == "fell":
            falling = middle
        else:
            safe, how = middle, outcome
    holds = f"{how} at {sizes[safe]}" if safe >= 0 else "safe at none"
    return f"{holds}; falls at {sizes[falling]}" if falling < len(sizes) else holds
