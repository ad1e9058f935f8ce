"""A report's size, and how soon its words and its scene show in headless Chromium."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import exo3d
from benchmarks.measuring import figure
from exo3d.exporting.camera import headless_browser

_FIRST_TEXT = "performance.getEntriesByName('first-contentful-paint')[0].startTime / 1000"


def measure() -> Iterator[str]:
    with TemporaryDirectory() as folder:
        exo3d.save_result(result := exo3d.solve(), folder)
        exo3d.save_run(exo3d.run_simulation(result, letting_go=True), folder)
        yield from page_figures("the default page", exo3d.write_report(folder), 4)


def page_figures(label: str, report: Path, most_megabytes: float) -> Iterator[str]:
    yield figure(f"{label}, size", report.stat().st_size / 1e6, "MB", most_megabytes)
    text, scene, whole = map(statistics.median, zip(*(_visit(report) for _ in range(3)), strict=True))
    yield figure(f"{label}, first screen's text", text, "s", 1)
    yield figure(f"{label}, player, without a graphics card", scene, "s")
    yield figure(f"{label}, every plot", whole, "s")


def _visit(report: Path) -> tuple[float, float, float]:
    with headless_browser() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        began = time.perf_counter()
        page.goto(report.resolve().as_uri())
        page.wait_for_selector(".layers label")
        scene = time.perf_counter() - began
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        return page.evaluate(_FIRST_TEXT), scene, time.perf_counter() - began
