"""The time of the published suite, and the results of the extended one, for both default motions."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import exo3d
from benchmarks.measuring import figure


def measure() -> Iterator[str]:
    for name in ("chair-to-stand", "chair-to-crouch-to-stand"):
        with tempfile.TemporaryDirectory() as folder:
            exo3d.save_result(exo3d.solve(name), folder)
            began = time.perf_counter()
            subprocess.run([sys.executable, "-m", "exo3d", "suite", folder, "--workers", "2"], capture_output=True)
            yield figure(f"{name}: `exo3d suite`, two workers", time.perf_counter() - began, "s", 60)
            yield from described(exo3d.run_suite(folder, "extended"))


def described(found: exo3d.SuiteResult) -> Iterator[str]:
    """Each family's rate, and every case that did not simply stand and pass."""
    for family, rate in found.families.items():
        yield f"{family}: {rate}"
    for case in found.cases:
        if not case.passed or case.outcome != "stood":
            parts = (part for criterion in case.criteria.values() for part in criterion.parts if not part.passed)
            faults = "" if case.outcome == "fell" else "; ".join(f"{part.name} {part.value:.3g}" for part in parts)
            yield f"    {case.name}: {case.ending}, {case.verdict} {faults}"
