"""The bundled rises that the long suites are run on."""

import tempfile
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

import exo3d

RISES: dict[str, tuple[str, dict[str, Any]]] = {
    "chair-to-stand": ("chair-to-stand", {}),
    "crouch": ("chair-to-crouch-to-stand", {}),
    **{held: ("chair-to-stand", {"chair": "wheelchair", "support": held}) for held in ("rail", "armrests", "crutches")},
}


def tried(result: exo3d.Result, suite: str, settings: Mapping[str, Any], controller: str | None = None) -> str:
    """One line on how a suite's cases ended, and on the criteria that they broke."""
    with tempfile.TemporaryDirectory() as folder:
        exo3d.save_result(result, folder)
        return summed_up(exo3d.run_suite(folder, exo3d.load_suite(suite, settings), controller))


def summed_up(found: exo3d.SuiteResult) -> str:
    landings = [case.landing_speed or 0.0 for case in found.cases if case.sat_back]
    tilt = max(case.criteria["zmp"].value for case in found.cases if case.criteria)
    broken = Counter(one.name for case in found.cases for one in case.criteria.values() if not one.passed)
    noise = [case.torque_noise or 0.0 for case in found.cases]
    falls = [f"{case.name} {case.perturbation}" for case in found.cases if case.outcome == "fell"]
    return (
        f"{found.total}; {len(landings)} sat back, at up to {max(landings, default=0):.2f} m/s; tilt {tilt:.1f} deg; "
        f"hands up to {max(case.peak_hand_force or 0 for case in found.cases):.0f} N; "
        f"torque noise {np.median(noise):.1f} N m, at worst {max(noise):.1f}; "
        f"broken: {dict(broken.most_common())}; falls: {falls[:10]}"
    )
