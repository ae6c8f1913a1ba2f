"""Work that runs off the script thread, so that the page stays usable.

    job = jobs.start("bootstrap", lambda job: bootstrap(..., callback=job.report))
    job.snapshot.progress      # from a `run_every` fragment
    job.stop()

Jobs belong to one browser session and are told to stop when its tab closes. The work must not call Streamlit.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from . import visits
from .errors import explain


@dataclass(frozen=True)
class Snapshot:
    """A job at one moment: the last `progress` it reported and, once `done`, its `result` or its `error`."""

    progress: Any = None
    done: bool = False
    result: Any = None
    error: str | None = None  # plain text, still to be escaped


class Job:
    """Runs `work(job)` on a thread of its own. `about` holds whatever the page needs to describe it."""

    def __init__(self, work: Callable[[Job], Any], about: Any = None) -> None:
        self.about = about
        self.snapshot = Snapshot()
        self._started = time.monotonic()
        self._stop = threading.Event()
        self._turn = threading.Lock()
        self._thread = threading.Thread(target=self._run, args=(work,), name="siph job", daemon=True)
        self._thread.start()

    def report(self, progress: Any) -> bool:
        """Publish `progress`, which must not change afterwards. Returns True once the work should stop."""
        with self._turn:
            self.snapshot = Snapshot(progress)
        return self.stopping

    def paused(self) -> AbstractContextManager[object]:
        """Inside this, the work waits at its next report.

        NumPy gives up the interpreter at every call, so a page that computes beside a running job would
        spend most of its time waiting to get it back.
        """
        return self._turn

    def stop(self) -> None:
        self._stop.set()

    def wait(self, seconds: float) -> bool:
        """Wait at most `seconds` for the job to end, and say whether it has."""
        self._thread.join(seconds)
        return self.snapshot.done

    @property
    def stopping(self) -> bool:
        return self._stop.is_set()

    @property
    def seconds(self) -> float:
        """The time since the job started."""
        return time.monotonic() - self._started

    def _run(self, work: Callable[[Job], Any]) -> None:
        try:
            result, error = work(self), None
        except Exception as cause:
            result, error = None, explain(cause)
        self.snapshot = Snapshot(self.snapshot.progress, True, result, error)


def start(name: str, work: Callable[[Job], Any], about: Any = None) -> Job:
    """Start `work` as this session's job called `name`. An earlier job of that name is stopped."""
    forget(name)
    job = _jobs()[name] = Job(work, about)
    return job


def get(name: str) -> Job | None:
    """This session's job called `name`, running or done, until it is forgotten."""
    return _jobs().get(name)


def forget(name: str) -> None:
    if job := _jobs().pop(name, None):
        job.stop()


def busy() -> bool:
    """Whether any of this session's jobs is running."""
    return not all(job.snapshot.done for job in _jobs().values())


def stop_all() -> None:
    """Stop and forget every job of this session."""
    for name in list(_jobs()):
        forget(name)


def _jobs() -> dict[str, Job]:
    return visits.current().jobs
