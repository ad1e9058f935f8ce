"""Real headless Chromium, offline, for testing any page that exo3d writes."""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

from exo3d import InputError
from exo3d.exporting.camera import headless_browser

# WebGL discards a frame once it is shown, unless asked to keep it. Tests read it back.
KEEP_FRAMES = """
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, options) {
  return getContext.call(this, kind, { ...options, preserveDrawingBuffer: true });
};
"""
PATIENCE_MS = 120_000  # software rendering on a busy machine


@pytest.fixture(scope="session")
def browser_is_installed():
    try:
        with headless_browser():
            pass
    except InputError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture(scope="module")
def browser(browser_is_installed):
    """Closed after each module, because Playwright keeps an event loop running in the tests' thread."""
    with headless_browser() as launched:
        yield launched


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

        with browser.new_context(offline=True, viewport={"width": 1366, "height": 768}) as context:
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


@pytest.fixture
def serious_findings():
    """`serious_findings(page)` lists what axe-core finds serious or critical."""

    def found(page):
        violations = Axe().run(page).response["violations"]
        return [(one["id"], one["nodes"][0]["html"]) for one in violations if one["impact"] in ("serious", "critical")]

    return found


@pytest.fixture
def below_the_first_screen():
    """`below_the_first_screen(page)` lists the parts of the summary that cannot be seen whole without scrolling."""

    def hidden(page):
        page.evaluate("scrollTo(0, 0)")
        parts = page.locator(".subtitle, .verdict, .answers > div, .not-checked, .player").all()
        assert len(parts) == 7
        return [part.inner_text() for part in parts if (box := part.bounding_box())["y"] + box["height"] > 768]

    return hidden
