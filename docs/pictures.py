"""Make the manual's pictures from real results: `make pictures`. Needs Chromium.

Each is stamped with the templates that drew it, and a test fails once those have changed.
"""

import hashlib
import io
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from PIL.PngImagePlugin import PngInfo

import exo3d
from exo3d.exporting.camera import headless_browser

IMAGES = Path(__file__).parent / "images"
_AFTER_SEAT_OFF = 0.6  # s


def templates_digest() -> str:
    files = sorted((Path(__file__).parents[1] / "viz").glob("[!.]*"))
    return hashlib.sha256("".join(file.read_text(encoding="utf-8") for file in files).encode()).hexdigest()


def photograph(page_file: Path, link: str, name: str, part: str | None = None) -> None:
    """Save the first screen as the `link` shows it, or else the `part` with that selector."""
    with headless_browser() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{page_file.as_uri()}#{link}")
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        picture = (page.locator(part) if part else page).screenshot()
    stamp = PngInfo()
    stamp.add_text("templates", templates_digest())
    Image.open(io.BytesIO(picture)).save(IMAGES / name, pnginfo=stamp, optimize=True)


def rise(folder: Path, settings: dict[str, str]) -> exo3d.Result:
    exo3d.save_result(result := exo3d.solve(exo3d.load_problem("chair-to-stand", settings)), folder)
    exo3d.save_run(exo3d.run_simulation(result, letting_go=True), folder)
    return result


def main() -> None:
    with TemporaryDirectory() as scratch:
        folders = [Path(scratch, support) for support in ("armrests", "rail")]
        results = [rise(folder, {"chair": "wheelchair", "support": folder.name}) for folder in folders]
        moment = f"play=run-robust-mujoco&t={results[0].seat_off + _AFTER_SEAT_OFF}"
        photograph(exo3d.write_report(folders[0]), moment, "report.png")
        comparison = exo3d.write_comparison(folders, Path(scratch, "comparison.html"))
        photograph(comparison, f"play=seat-off&t={_AFTER_SEAT_OFF}", "comparison.png", ".player")
        exo3d.run_suite(folders[0], "published")
        photograph(exo3d.write_report(folders[0]), "", "suite.png", ".matrix")
        followed = Path(scratch, "followed")
        exo3d.save_result(exo3d.follow(Path(__file__).parents[1] / "examples/rise.csv"), followed)
        photograph(exo3d.write_report(followed), "yours-and-the-optimum", "table.png", "#yours-and-the-optimum")


if __name__ == "__main__":
    main()
