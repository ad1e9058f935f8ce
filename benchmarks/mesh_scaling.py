"""`python -m benchmarks.mesh_scaling FACTOR` prints the time per iteration (s) and peak memory (MB) on a finer mesh."""

import re
import resource
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

import exo3d

_ITERATIONS = 6


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # there, getrusage starts from the peak of the parent process
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main(factor: int) -> None:
    problem, times = exo3d.load_problem(), {}
    finer = {f"domains.{domain.name}.intervals": factor * domain.intervals for domain in problem.domains}

    def note(message: str) -> None:
        if found := re.search(r"iteration (\d+)", message):
            times.setdefault(int(found[1]), time.perf_counter())

    with suppress(exo3d.SolveError):  # it is stopped early on purpose
        exo3d.solve(problem.changed({**finer, "solver.max_iterations": _ITERATIONS}), explain=False, progress=note)
    if len(times) < 3:
        sys.exit("The solve reported too few iterations to time.")
    print(np.median(np.diff(list(times.values())) / np.diff(list(times))), _peak_megabytes())


if __name__ == "__main__":
    main(int(sys.argv[1]))
