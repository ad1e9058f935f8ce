"""1,000 `ordinary` cases of the default rise: their endings, memory and page, and what a second worker gains."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

import exo3d
from benchmarks.measuring import figure
from benchmarks.page import page_figures
from benchmarks.rises import summed_up

_CASES, _FEW = 1000, 60


def measure() -> Iterator[str]:
    plan = exo3d.solve()
    with tempfile.TemporaryDirectory() as scratch:
        alone, paired = (_run(plan, Path(scratch, str(workers)), _FEW, workers)[1] for workers in (1, 2))
        yield figure(f"{_FEW} cases, {alone:.0f} s on one worker; on two", paired / alone, "of that", 1 / 1.8)
        found, seconds, sizes = _run(plan, folder := Path(scratch, "all"), _CASES, 2)
        yield summed_up(found)
        yield figure(f"{_CASES} cases on two workers", seconds / 60, "min")
        early = max(sizes[: len(sizes) // 10])
        yield figure(f"peak memory, of the first tenth's {early:.0f} MB", max(sizes) / early, "", 1.2)
        yield from page_figures("their page", exo3d.write_report(folder), 10)


def _run(plan: exo3d.Result, folder: Path, count: int, workers: int) -> tuple[exo3d.SuiteResult, float, list[float]]:
    """With its time (s), and the memory (MB) of all its processes as it went on."""
    client, sizes = psutil.Process(), []

    def note_memory(_: str) -> None:
        with suppress(psutil.NoSuchProcess):
            sizes.append(sum(process.memory_info().rss for process in (client, *client.children(True))) / 2**20)

    exo3d.save_result(plan, folder)
    began, suite = time.perf_counter(), exo3d.load_suite("ordinary", {"random.count": count})
    found = exo3d.run_suite(folder, suite, workers=workers, progress=note_memory)
    return found, time.perf_counter() - began, sizes
