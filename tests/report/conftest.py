"""Real headless Chromium, offline, for testing any page that exo3d writes."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
# WebGL discards a frame once it is shown, unless asked to keep it. Tests read it back.
KEEP_FRAMES = """
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, options) {
  return getContext.call(this, kind, { ...options, preserveDrawingBuffer: true });
};
"""
PATIENCE_MS = 120_000  # software rendering on a busy machine


@pytest.fixture(scope="module")
def browser():
    """Closed after each module, because Playwright keeps an event loop running in the tests' thread."""
    with sync_playwright() as playwright:
        candidates = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
        executable = next(filter(None, map(shutil.which, candidates)), None)
        if executable is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("Chromium is not installed. Install it, or run `playwright install chromium`.")
        yield playwright.chromium.launch(executable_path=executable, args=SOFTWARE_WEBGL)


@pytest.fixture(scope="module")
def visit(browser):
    """`with visit(path) as page` opens an HTML file and waits until it is drawn.

    On leaving, it fails if the page logged an error or asked for anything but itself.
    """

    @contextmanager
    def opened(path):
        address, faults = Path(path).resolve().as_uri(), []

        def note_request(request):
            if request.url != address and not request.url.startswith(("data:", "blob:")):
                faults.append(f"request for {request.url}")

        with browser.new_context(offline=True, viewport={"width": 1100, "height": 760}) as context:
            page = context.new_page()
            page.set_default_timeout(PATIENCE_MS)
            page.on("request", note_request)
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("console", lambda message: message.type == "error" and faults.append(message.text))
            page.add_init_script(KEEP_FRAMES)
            page.goto(address)
            try:
                page.wait_for_selector("body[data-ready]")
                yield page
            finally:
                assert not faults, "\n".join(faults)

    return opened
