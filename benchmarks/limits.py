"""How large each perturbation may be before chair-to-stand first fails, by bisection over a ladder of sizes."""

import json
from collections.abc import Iterator

import exo3d
from exo3d.control.settings import load_controller_settings
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import map_jobs
from exo3d.robustness.case import Trial, run_case
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import CASE_FILE

_PUSHES = (10, 20, 30, 50, 75, 100, 150, 200, 250, 300, 400, 500)
# Each ladder: the key that grows, its sizes, and the keys that stay.
_LADDERS = {
    "lighter wearer (kg)": ("mass", (50, 45, 40, 35, 30, 25, 20), {}),
    "heavier wearer (kg)": ("mass", (100, 120, 140, 160, 180, 200, 220), {}),
    "stronger hands": ("hand_strength", (1.2, 1.25, 1.3, 1.5, 2, 2.5, 3), {}),
    "late hands (s)": ("hand_delay", (0.1, 0.2, 0.3, 0.5, 1, 1.5, 2), {}),
    "hands let go 0.3 s after seat-off (s)": (
        "hand_gap",
        (0.02, 0.05, 0.08, 0.1, 0.15, 0.2, 0.3),
        {"hand_gap_at": 0.3},
    ),
    "spasticity, left knee (N m)": ("spasticity", (30, 50, 70, 90, 120, 150, 200), {"spastic_side": "left"}),
    "right leg's strength": ("motor_strength", (0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2), {}),
    "backward push, rising (N)": ("push", [(-size, 0, 0) for size in _PUSHES[:7]], {"push_at": 0.5}),
    "backward push, standing (N)": ("push", [(-size, 0, 0) for size in _PUSHES[5:]], {"push_at": 4.5}),
    "sideways push, standing (N)": ("push", [(0, size, 0) for size in _PUSHES[5:]], {"push_at": 4.5}),
    "floor friction": ("floor_friction", (0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05), {}),
    "noise": ("noise", (3, 5, 7, 10, 15, 20, 30), {}),
    "command delay (s)": ("command_delay", (0.004, 0.006, 0.008, 0.01, 0.015, 0.02, 0.03), {}),
    "joint friction (N m)": ("joint_friction", (3, 5, 7, 10, 15, 20, 30), {}),
}


def measure() -> Iterator[str]:
    trial = Trial(exo3d.solve(), load_controller_settings("robust"), "mujoco", replan=False)
    for name, found in zip(_LADDERS, map_jobs(_bisect, trial, list(_LADDERS.values()), Cluster()), strict=True):
        yield f"{name}: {found}"


def _bisect(trial: Trial, ladder: tuple) -> str:
    key, sizes, fixed = ladder
    passing, failing, how = -1, len(sizes), ""
    while failing - passing > 1:
        middle = (passing + failing) // 2
        record = json.loads(run_case(trial, Perturbation(**fixed, **{key: sizes[middle]}))[CASE_FILE])
        if record["passed"]:
            passing = middle
        else:
            broken = [name for name, criterion in record["criteria"].items() if not criterion["passed"]]
            failing, how = middle, f"{record['outcome']}, {' '.join(broken)}"
    passes = f"passes at {sizes[passing]}" if passing >= 0 else "passes at none"
    return f"{passes}; fails at {sizes[failing]} ({how})" if failing < len(sizes) else passes
