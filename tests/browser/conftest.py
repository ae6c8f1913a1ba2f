"""One dashboard server and one Chromium for all browser tests.

`page` is a fresh browser session on the Fit page; `open_page(path)` opens more. A test fails if the
server logged a traceback while it ran.
"""

import os
import shutil
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 60_000


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log: Path


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        unavailable("No Chromium or Chrome on PATH. Install one to run the browser tests.")
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        unavailable('Playwright is not installed. Run: pip install -e ".[dev]"')
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    folder = tmp_path_factory.mktemp("server")
    log = folder / "server.log"
    start = f"from siph.dashboard.launch import launch; launch('127.0.0.1', {port}, False)"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-u", "-c", start],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        wait_for_port(port, process, log)
        yield Server(f"http://127.0.0.1:{port}", process.pid, log)
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def wait_for_port(port, process, log):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return socket.create_connection(("127.0.0.1", port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
    pytest.fail(f"The dashboard did not start:\n{log.read_text()}")


@pytest.fixture
def open_page(browser, server):
    """A function that opens a path in a new browser session. Keywords go to Playwright's new_context."""
    contexts = []
    logged = len(server.log.read_text())

    def open_page(path="", **options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server.url}/{path}")
        page.get_by_test_id("stMain").get_by_test_id("stElementContainer").locator(
            "visible=true"
        ).first.wait_for()
        return page

    yield open_page
    for context in contexts:
        context.close()
    output = server.log.read_text()[logged:]
    assert "Traceback" not in output, output


@pytest.fixture
def page(open_page):
    return open_page()
