"""One dashboard server and one Chromium for all browser tests.

`page` is a fresh browser session on the Fit page, and `plain_page` one without plots;
 `open_page(path)` opens more. A test fails if the
server logged a traceback while it ran.
"""

import os
import shutil
from pathlib import Path

import pytest

from tests.browser.server import PATIENCE_MS, Server

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
# The same engine without the browser around it, which takes a quarter less time.
HEADLESS = "chromium-headless-shell"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# A page lives for seconds here, too briefly to repay optimising its scripts.
SHORT_LIVED = ["--js-flags=--no-turbofan --no-maglev"]
# Under this name the server is not on localhost, as it is not for a class.
CLASSROOM = "classroom.test"
PLAIN_HTTP = f"--host-resolver-rules=MAP {CLASSROOM} 127.0.0.1"
# Without a graphics card, every frame of an animation is painted by the processor.
NO_ANIMATIONS = """const style = new CSSStyleSheet();
style.replaceSync("*, ::before, ::after { animation: none !important; transition: none !important; }");
document.adoptedStyleSheets.push(style);"""


def pytest_collection_modifyitems(items):
    """These take longest, so they go first: one process starts on them, and the other takes over the rest."""
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)
    items.sort(key=lambda item: item.get_closest_marker("browser") is None)


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    executable = next(filter(None, map(shutil.which, (HEADLESS, *BROWSERS))), None)
    if executable is None:
        unavailable("No Chromium or Chrome on PATH. Install one to run the browser tests.")
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        unavailable('Playwright is not installed. Run: pip install -e ".[dev]"')
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=executable, args=FLAGS + SHORT_LIVED + [PLAIN_HTTP]
        )
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    hosts = {"STREAMLIT_SERVER_ALLOWED_HOSTS": f"127.0.0.1 {CLASSROOM}"}
    with Server(tmp_path_factory.mktemp("server"), **hosts) as server:
        yield server


@pytest.fixture
def open_page(browser, server):
    """A function that opens a path in a new browser, or as a tab `beside` a page. None leaves it blank.

    Without `plots`, the browser does not load the code that draws plots, which is most of its work, nor
    that of tables unless `tables` asks for it. `script` runs before those of each page. Other keywords go
    to Playwright's new_context.
    """
    from tests.browser.steps import follow_runs, leave_out_plots, settle

    contexts = []
    logged = len(server.log.read_text())

    def open_page(path="", beside=None, url=server.url, plots=True, tables=False, script=None, **options):
        if beside is None:
            contexts.append(browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options))
            contexts[-1].add_init_script(NO_ANIMATIONS)
            if not plots:
                leave_out_plots(contexts[-1], tables)
            if script:
                contexts[-1].add_init_script(script)
        page = (beside.context if beside else contexts[-1]).new_page()
        page.set_default_timeout(PATIENCE_MS)
        follow_runs(page)
        if path is not None:
            page.goto(f"{url}/{path}")
            settle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    output = server.log.read_text()[logged:]
    assert "Traceback" not in output, output


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture
def plain_page(open_page):
    return open_page(plots=False)
