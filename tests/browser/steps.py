"""Steps that the browser tests share."""

import re
import time
from contextlib import contextmanager

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.server import PATIENCE_MS

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect


def part(page, key):
    """A replaced widget lingers for a moment, hidden and stale, beside the new one."""
    return page.locator(f'.st-key-{key}, [class*="st-key-{key}-"]:not([data-stale=true])')


def follow_runs(page):
    """Read the page's connection, so that `settle` knows whether a run that it asked for has ended."""
    page.awaited = None

    def sent(frame):
        message = BackMsg.FromString(frame)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            page.awaited = "new_session"

    def received(frame):
        if page.awaited and ForwardMsg.FromString(frame).WhichOneof("type") == page.awaited:
            page.awaited = "script_finished" if page.awaited == "new_session" else None

    def connected(socket):
        socket.on("framesent", sent)
        socket.on("framereceived", received)

    page.on("websocket", connected)


def leave_out_plots(context, tables=False):
    names = "PlotlyChart|EChartsChart" if tables else "PlotlyChart|EChartsChart|DataFrame"
    blank = "const blank = () => null, n = {default: blank}; export {blank as default, n};"
    context.route(
        re.compile(rf"/({names})\.[^/]*js"),
        lambda route: route.fulfill(body=blank, content_type="text/javascript"),
    )


def painted(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def until(page, condition):
    """Look at `condition` after the page has been painted, again and again until it holds."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while True:
        painted(page)
        if condition():
            return
        assert time.monotonic() < deadline, "The condition did not come to hold."
        time.sleep(0.05)  # Looking without a pause would take a core from the server.


def settle(page):
    """Wait until the page is drawn, with the outcome of everything done to it so far."""
    drawn = page.locator("[data-test-script-state=notRunning]:not(:has(.st-key-waiting))")
    until(page, lambda: drawn.count() and not page.awaited)


def grid_cell(grid, column, row):
    """Select a cell of a table. It is painted on a canvas, but is also an element for screen readers."""
    cell = grid.get_by_test_id(f"glide-cell-{column}-{row}")
    grid.hover()  # Streamlit ignores a selection in a table that the pointer has not been over.
    # A table that gains the focus selects a cell of its own choice.
    grid.get_by_test_id("data-grid-canvas").focus()
    expect(grid.locator("td[aria-selected=true]")).to_be_attached()
    cell.focus()
    expect(cell).to_have_attribute("aria-selected", "true")
    return cell


@contextmanager
def controls_loading_late(page, url):
    """Open `url`, and hold back the code of its input controls until the block ends."""
    late, held = re.compile(r"/(Slider|NumberInput|Selectbox|ButtonGroup)\.[^/]*js"), []
    page.route(late, lambda route: held.append(route))
    page.goto(url)
    yield
    settle(page)
    assert held
    page.unroute(late)


def choose(page, box, choice, typed=None):
    """Open the list of `box`, and click `choice`."""
    box.hover()  # which scrolls to it
    painted(page)  # A list closes when the page scrolls, and the browser reports that with the next frame.
    box.click()
    if typed:
        box.fill(typed)
    choice.click()


def select(page, key, option):
    long = key in ("fit_shortcut", "fit_phases", "data_sample")  # draws only the options in view
    choice = page.get_by_role("option", name=option, exact=True)
    choose(page, part(page, key).locator("input"), choice, option if long else None)
    settle(page)


def enter(page, key, value):
    part(page, key).locator("input").fill(str(value))
    page.keyboard.press("Enter")
    settle(page)


def upload(page, name, content):
    page.get_by_role("radio", name="Upload").click()
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": content}
    )


def open_tab(page, label):
    page.get_by_role("tab", name=label, exact=True).click()
    settle(page)


def downloaded(page, key, folder):
    with page.expect_download() as started:
        part(page, f"download_{key}").get_by_role("button").first.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def press(page, key):
    part(page, key).get_by_role("button").locator("visible=true").click()


def press_fit(page):
    press(page, "fit_start")


def open_saved(page, content):
    """Open a workspace."""
    page.get_by_role("button", name="Save or open").click()
    part(page, "workspace_upload").locator("input[type=file]").set_input_files(
        {"name": "saved.siph", "mimeType": "application/zip", "buffer": content}
    )
    expect(page.get_by_test_id("stPopoverBody")).to_contain_text("Opened")
    page.keyboard.press("Escape")
    settle(page)


def start_endless_fit(page):
    """Plain EM takes minutes over these starts. The accelerated method would be done in seconds."""
    page.get_by_text("Structure and search").click()
    select(page, "fit_phases", "10")
    select(page, "fit_method", "Plain EM")
    enter(page, "fit_starts", 1000)
    press_fit(page)
    expect(part(page, "fit_progress")).to_contain_text("best log-likelihood")


def expect_plots(page, *keys):
    for key in keys:
        expect(part(page, key).locator(".scatterlayer .trace path").first).to_be_attached()
        expect(part(page, key).locator(".xtitle")).to_be_visible()
        expect(part(page, key).locator(".ytitle")).to_be_visible()
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)


def expect_first(page, *keys):
    """The main figure and these plots are whole on the first screen."""
    expect_plots(page, *keys)
    for key in ("finding", "first_answer", *keys):
        expect(part(page, key)).to_be_in_viewport(ratio=0.999)
