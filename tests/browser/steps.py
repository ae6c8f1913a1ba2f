"""Steps that the browser tests share."""

import re
from contextlib import contextmanager
from urllib.parse import urljoin

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def part(page, key):
    return page.locator(f'.st-key-{key}, [class*="st-key-{key}-"]')


def settle(page):
    page.wait_for_timeout(200)
    page.locator("[data-test-script-state=notRunning]").wait_for()


@contextmanager
def controls_loading_late(page, path):
    """Open `path` in a new session, and hold back the code of its input controls until the block ends."""
    late, held = re.compile(r"/(Slider|NumberInput|Selectbox|ButtonGroup)\.[^/]*js"), []
    page.route(late, lambda route: held.append(route))
    page.goto(urljoin(page.url, path))
    yield
    settle(page)
    assert held
    page.unroute(late)


def select(page, key, option):
    part(page, key).locator("input").click()
    page.get_by_role("option", name=option, exact=True).click()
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


def press_fit(page):
    part(page, "fit_start").get_by_role("button").first.click()


def expect_plots(page, *keys):
    for key in keys:
        expect(part(page, key).locator(".scatterlayer .trace path").first).to_be_attached()
        expect(part(page, key).locator(".xtitle")).to_be_visible()
        expect(part(page, key).locator(".ytitle")).to_be_visible()
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
