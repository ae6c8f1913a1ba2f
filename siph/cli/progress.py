"""A progress bar on standard error, and a Ctrl-C that keeps the work done so far."""

from __future__ import annotations

import logging
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

_STEPS = 1000
_LAYOUT = "{percentage:3.0f}% |{bar:20}| {elapsed} {desc}"


class ProgressBar:
    """Redraws ten times a second on a terminal; a log gets a line every few seconds.

    Nothing is drawn before the first `show`, so an error in the request stands alone.
    """

    def __init__(self) -> None:
        self.stop_requested = False
        self._due, self._line = 0.0, ""
        self._bar: tqdm | None = None

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def show(self, fraction: float, text: str) -> None:
        on_terminal = sys.stderr.isatty()
        self._due = time.monotonic() + (0.1 if on_terminal else 5.0)
        if not on_terminal:
            before, self._line = self._line, f"{fraction:4.0%} {text}"
            if self._line != before:
                print(self._line, file=sys.stderr, flush=True)
            return
        if self._bar is None:
            self._bar = tqdm(total=_STEPS, leave=False, bar_format=_LAYOUT, dynamic_ncols=True)
        self._bar.n = round(_STEPS * fraction)
        self._bar.set_description_str(text)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def progress_bar() -> Iterator[ProgressBar]:
    """The first Ctrl-C sets `stop_requested`; a second one aborts."""
    bar = ProgressBar()
    handles_signals = threading.current_thread() is threading.main_thread()

    def request_stop(*_: object) -> None:
        bar.stop_requested = True
        signal.signal(signal.SIGINT, previous)

    log, notices = logging.getLogger("siph"), logging.StreamHandler()  # such as that it has to compile first
    log.setLevel(logging.INFO)
    log.addHandler(notices)
    previous = signal.signal(signal.SIGINT, request_stop) if handles_signals else None
    try:
        yield bar
    finally:
        if handles_signals:
            signal.signal(signal.SIGINT, previous)
        log.removeHandler(notices)
        bar.close()
