"""On a slow connection, the poller sends back a page that is out of date."""

from contextlib import contextmanager

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.steps import (
    expect,
    part,
    press,
    settle,
    start_endless_fit,
    until,
)


class Line:
    """The page's connection, on which the server's messages can be held back."""

    def __init__(self, page, url):
        self.page, self.held, self.late_timers = page, None, 0
        self.hold_after_tabs = False
        page.route_web_socket("**/stream", self._connect)
        page.goto(url)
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


def test_late_requests_undo_no_choice_no_tab_and_no_change_of_page(open_page, server):
    page = open_page(None, plots=False)
    line = Line(page, server.url)
    start_endless_fit(page)
    model = part(page, "fit_shortcut").locator("input")
    model.fill("Weibull")
    with line.slow():
        page.get_by_role("option", name="Weibull", exact=True).click()

    # The tab is clicked while the page is first drawn.
    line.hold_after_tabs = True
    page.get_by_role("link", name="Tails").click()
    (tab := page.get_by_role("tab", name="Sample")).click()
    until(page, line.answered)
    line.release()
    expect(part(page, "tails_send")).to_be_visible()
    expect(tab).to_have_attribute("aria-selected", "true")

    with line.slow():
        press(page, "tails_send")
    expect(part(page, "data_summary")).to_contain_text("drawn_sample.csv")
    assert "/tails" not in page.url

    page.get_by_role("radio", name="Sample").click()
    expect(part(page, "data_summary")).to_contain_text("danish_fire.csv")
    press(page, "fit_stop")
    expect(part(page, "results")).to_contain_text("best model so far")
    settle(page)
    expect(model).to_have_value("Weibull")
    expect(part(page, "fit_phases").locator("input")).to_have_value("1")
