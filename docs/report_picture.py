"""Make images/report.png, the report of a rise from a wheelchair: `python docs/report_picture.py`. Needs Chromium."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

import exo3d

PICTURE = Path(__file__).parent / "images" / "report.png"
_AFTER_SEAT_OFF = 0.95  # s
_SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]


def photograph(report: Path, time: float) -> None:
    """Save the top of the page, with its newest run at `time` (s)."""
    with sync_playwright() as playwright:
        chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
        browser = playwright.chromium.launch(executable_path=chromium, args=_SOFTWARE_WEBGL)
        page = browser.new_page(viewport={"width": 1440, "height": 1140})
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        page.fill(".scrub", "1")
        duration = float(page.inner_text(".clock").split()[0])
        page.fill(".scrub", f"{round(500 * time / duration) / 500:g}")  # the slider has 500 steps
        page.locator(".scrub").blur()
        page.screenshot(path=PICTURE)


def main() -> None:
    result = exo3d.solve(exo3d.load_problem("chair-to-stand", {"chair": "wheelchair", "support": "armrests"}))
    with TemporaryDirectory() as scratch:
        folder = Path(scratch) / "out"
        exo3d.save_result(result, folder)
        exo3d.save_run(exo3d.run_simulation(result, "robust", "mujoco"), folder)
        photograph(exo3d.write_report(folder), (result.seat_off or 0) + _AFTER_SEAT_OFF)


if __name__ == "__main__":
    main()
