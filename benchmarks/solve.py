"""The figures of the bundled motions."""

from collections.abc import Iterator

import exo3d
from benchmarks.measuring import figure

# The most hand force (N) and pitch acceleration (deg/s2) that each should need.
_TARGETS = {
    "published/chair-to-stand": (33.1, 58.6),
    "published/chair-to-crouch-to-stand": (50.7, 106.2),
    "chair-to-stand": (130, 200),
    "chair-to-crouch-to-stand": (140, 200),
}


def measure() -> Iterator[str]:
    for name, (hand_force, pitch_acceleration) in _TARGETS.items():
        figures = exo3d.solve(name).figures
        yield figure(f"{name}: hand force", figures.peak_hand_force, "N", hand_force)
        yield figure(f"{name}: pitch acceleration", figures.peak_pitch_acceleration_deg, "deg/s2", pitch_acceleration)
        yield figure(f"{name}: centre of pressure inside the sole", 100 * figures.cop_margin, "cm")
