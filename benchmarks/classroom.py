"""Stop and a slider in one browser, while four automatic fits run: `python -m benchmarks.classroom`.

The other users have no browser, since theirs would not run on the server. They speak Streamlit's protocol:
each starts an automatic fit of the opening sample, asks for its frames, and starts another when it ends.
"""

import os
import statistics
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from playwright.sync_api import Page
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks.live import CLICK_AND_WATCH
from benchmarks.screen import dashboard_in_chromium
from benchmarks.sliders import redraw_seconds

FITS, ROUNDS = 4, 5
STOP_TARGET_SECONDS, SLIDER_TARGET_SECONDS = 1.5, 1.0
# How long the fit has run, after its first models, when Stop is pressed.
RUN_SECONDS = 3


class Student:
    """Keeps one automatic fit running."""

    def __init__(self, socket: ClientConnection) -> None:
        self.fitting, self.leaving = threading.Event(), threading.Event()
        self._socket, self._ids = socket, dict[str, str]()
        self._timers: dict[str, tuple[float, float]] = {}  # by fragment: the interval, and when it is due
        self._may_start = False

    def work(self) -> None:
        self._ask()
        while not self.leaving.is_set():
            with suppress(TimeoutError):
                self._hear(ForwardMsg.FromString(self._socket.recv(0.05)))
            for fragment, (interval, due) in self._timers.items():
                if time.monotonic() > due:
                    self._timers[fragment] = interval, time.monotonic() + interval
                    self._ask(fragment)

    def _hear(self, message: ForwardMsg) -> None:
        element = message.delta.new_element
        if "fit_shortcut" in element.selectbox.id:
            self._ids["model"] = element.selectbox.id
        elif element.button.id.endswith("fit_start"):
            self._ids["start"], self._may_start = element.button.id, not element.button.disabled
            self._timers.clear()
        elif element.button.id.endswith("fit_stop"):
            self.fitting.set()
        elif message.HasField("auto_rerun"):
            timer = message.auto_rerun
            self._timers[timer.fragment_id] = timer.interval, time.monotonic() + timer.interval
        elif message.HasField("script_finished") and self._may_start:
            self._may_start = False
            self._ask(start=True)

    def _ask(self, fragment: str = "", start: bool = False) -> None:
        message = BackMsg()
        request = message.rerun_script
        request.fragment_id, request.is_auto_rerun = fragment, bool(fragment)
        if self._ids:
            request.widget_states.widgets.add(id=self._ids["model"], string_value="Automatic")
            request.widget_states.widgets.add(id=self._ids["start"], trigger_value=start)
        self._socket.send(message.SerializeToString())


@contextmanager
def fitting_student(url: str) -> Iterator[None]:
    with connect(f"{url.replace('http', 'ws')}/_stcore/stream", max_size=None, ping_interval=None) as socket:
        student = Student(socket)
        thread = threading.Thread(target=student.work)
        thread.start()
        try:
            if not student.fitting.wait(120):
                raise RuntimeError("A student's fit did not start.")
            yield
        finally:
            student.leaving.set()
            thread.join()


def stop_seconds(page: Page, url: str) -> list[float]:
    """From the click on Stop to the stopped automatic fit's headline."""
    page.goto(url)
    page.locator(".main-svg").first.wait_for()
    model = page.locator("[class*=st-key-fit_shortcut-] input")
    model.click()
    model.fill("Automatic")
    page.get_by_role("option", name="Automatic", exact=True).click()
    seconds = []
    for _ in range(ROUNDS):
        page.wait_for_timeout(2000)
        page.locator(".st-key-fit_start button").first.click()
        page.locator(".st-key-fit_progress", has_text="of about").wait_for()
        page.wait_for_timeout(1000 * RUN_SECONDS)
        seconds.append(page.evaluate(CLICK_AND_WATCH, [".st-key-fit_stop button", ".st-key-finding p"]))
        page.locator(".st-key-download_report").wait_for(state="attached")
    return seconds


def show(name: str, seconds: list[float], target: float) -> None:
    rounds = ", ".join(f"{one:.2f}" for one in seconds)
    print(f"{name}: median {statistics.median(seconds):.2f} s, target {target} s. Each round: {rounds}")


def main() -> None:
    print(f"Load before the start: {os.getloadavg()[0]:.1f}")
    with dashboard_in_chromium() as (chromium, url, _), ExitStack() as students:
        page = chromium.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        for _ in range(FITS - 1):
            students.enter_context(fitting_student(url))
        show(f"Stop, one of {FITS} fits", stop_seconds(page, url), STOP_TARGET_SECONDS)
        students.enter_context(fitting_student(url))
        show(f"A slider beside {FITS} fits", redraw_seconds(page, f"{url}/tails"), SLIDER_TARGET_SECONDS)


if __name__ == "__main__":
    main()
