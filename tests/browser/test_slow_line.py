"""On a slow connection, the poller sends back a page that is out of date."""

from contextlib import contextmanager

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.steps import (
    expect,
    part,
    settle,
    start_endless_fit,
    until,
)


class Line:
    """The page's connection, on which the server's messages can be held back."""

    def __init__(self, page):
        self.page, self.held, self.late_timers = page, None, 0
        self.hold_after_tabs = False
        page.route_web_socket("**/stream", self._connect)
        page.reload()
        settle(page)

    def _connect(self, browser):
        self.browser, server = browser, browser.connect_to_server()

        def sent(frame):
            self.late_timers += BackMsg.FromString(frame).rerun_script.is_auto_rerun and self.answered()
            server.send(frame)

        browser.on_message(sent)
        server.on_message(self._received)

    def _received(self, frame):
        if self.held is not None:
            self.held.append(frame)
            return
        self.browser.send(frame)
        if self.hold_after_tabs and ForwardMsg.FromString(frame).delta.add_block.tab.label.startswith(
            "Sample"
        ):
            self.held, self.hold_after_tabs = [], False

    def answered(self):
        done = ForwardMsg.FINISHED_SUCCESSFULLY
        messages = map(ForwardMsg.FromString, self.held or ())
        return any(one.HasField("script_finished") and one.script_finished == done for one in messages)

    @contextmanager
    def slow(self):
        """The answer to what is done in the block arrives only after the poller has asked again."""
        self.held, self.late_timers = [], 0
        yield
        until(self.page, lambda: self.late_timers >= 2)
        self.release()

    def release(self):
        while self.held:
            self.browser.send(self.held.pop(0))
        self.held = None
        settle(self.page)


@pytest.fixture
def line(plain_page):
    page = plain_page
    line = Line(page)
    start_endless_fit(page)
    return line


def test_the_chosen_model_stays_chosen(plain_page, line):
    page = plain_page
    model = part(page, "fit_shortcut").locator("input")
    model.fill("Weibull")
    with line.slow():
        page.get_by_role("option", name="Weibull", exact=True).click()
    part(page, "fit_stop").get_by_role("button").first.click()
    expect(part(page, "results")).to_contain_text("best model so far")
    settle(page)
    expect(model).to_have_value("Weibull")
    expect(part(page, "fit_phases").locator("input")).to_have_value("1")


def test_a_button_that_changes_the_page_leaves_it_drawn(plain_page, line):
    page = plain_page
    page.get_by_role("link", name="Tails").click()
    page.get_by_role("tab", name="Sample").click()
    settle(page)
    with line.slow():
        part(page, "tails_send").get_by_role("button").first.click()
    expect(part(page, "data_summary")).to_contain_text("drawn_sample.csv")
    assert "/tails" not in page.url


def test_a_tab_clicked_while_the_page_is_first_drawn_stays_open(plain_page, line):
    page, tab = plain_page, plain_page.get_by_role("tab", name="Sample")
    line.hold_after_tabs = True
    page.get_by_role("link", name="Tails").click()
    tab.click()
    until(page, line.answered)
    line.release()
    expect(part(page, "tails_send")).to_be_visible()
    expect(tab).to_have_attribute("aria-selected", "true")
