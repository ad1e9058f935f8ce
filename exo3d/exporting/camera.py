"""Photographing a page in a headless browser."""

import shutil
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from exo3d.base.errors import InputError
from exo3d.base.interrupts import deferred_interrupt

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Playwright

# Only the scene goes through the emulated graphics card: the rest of a page is drawn far faster without it.
_SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-gpu-compositing"]
_PATIENCE_MS = 120_000


@contextmanager
def headless_browser() -> Iterator["Browser"]:
    """Chromium from the PATH, or else Playwright's own, Chrome or Edge."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield _launched(playwright)


def frames(html: str, times: list[float], size: tuple[int, int]) -> Generator[bytes, None, None]:
    """A PNG of the page at each of its player's `times` (s). `size` is in pixels."""
    from playwright.sync_api import Error

    # Ctrl-C inside Playwright's event loop would leave it waiting for ever.
    with deferred_interrupt() as pressed, headless_browser() as browser:
        try:
            page = browser.new_page(viewport={"width": size[0], "height": size[1]}, offline=True)
            page.set_default_timeout(_PATIENCE_MS)
            page.set_content(html)
            page.wait_for_selector("body[data-ready]")
            if not page.locator(".stage canvas").count():
                raise InputError("The browser has no WebGL, so it cannot draw the rise. Install Chromium or Chrome.")
            for time in times:
                if pressed.is_set():
                    return
                page.evaluate("(time) => window.showTime(time)", time)
                yield page.screenshot()
        except Error as error:
            raise InputError(
                f"The browser stopped while it drew ({error.message.splitlines()[0]}). Try again."
            ) from None


def _launched(playwright: "Playwright") -> "Browser":
    from playwright.sync_api import Error

    on_path = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    for path, channel in [*((path, None) for path in on_path), (None, None), (None, "chrome"), (None, "msedge")]:
        with suppress(Error):
            return playwright.chromium.launch(executable_path=path, channel=channel, args=_SOFTWARE_WEBGL)
    raise InputError(
        "No browser was found to draw with. Install Chromium or Chrome, or run: playwright install chromium"
    )
