"""Work that runs off the script thread, so that the page stays usable.

    job = jobs.start("bootstrap", lambda job: bootstrap(..., callback=job.report), fit.id)
    job.snapshot.progress      # in each frame of the poller
    job.stop()

Jobs belong to one browser session and are told to stop when its tab closes. The work must not call Streamlit.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from siph import turns
from . import visits
from .errors import explain

About = TypeVar("About")
Report = TypeVar("Report")
Result = TypeVar("Result")
_running: set[threading.Thread] = set()


@dataclass(frozen=True)
class Snapshot(Generic[Report, Result]):
    """A job at one moment: the last `progress` it reported and, once `done`, its `result` or its `error`."""

    progress: Report | None = None
    done: bool = False
    result: Result | None = None
    error: str | None = None  # plain text, still to be escaped


class Job(Generic[About, Report, Result]):
    """Runs `work(job)` on a thread of its own. `about` holds whatever the page needs to describe it."""

    def __init__(self, work: Callable[[Job[About, Report, Result]], Result], about: About) -> None:
        self.about = about
        self.snapshot: Snapshot[Report, Result] = Snapshot()
        self.stopping = False
        self._started = time.monotonic()
        self._work, self._until_done, self._lock = turns.Work(), ExitStack(), threading.Lock()
        self._thread = threading.Thread(target=self._run, args=(work,), name="siph job", daemon=True)
        _running.add(self._thread)
        self._thread.start()

    def report(self, progress: Report) -> bool:
        """Publish `progress`, which must not change afterwards. Otherwise it is `should_stop`."""
        self.snapshot = Snapshot(progress)
        return self.should_stop()

    def should_stop(self) -> bool:
        """For the work to ask between its steps. It waits here while pages are drawn."""
        turns.give_way()
        return self.stopping

    def stop(self) -> None:
        """Ask the work to end. What is left of it comes before other jobs, since somebody waits for that."""
        with self._lock:
            if not (self.stopping or self.snapshot.done):
                self._until_done.enter_context(self._work.awaited())
            self.stopping = True

    def wait(self, seconds: float) -> bool:
        """Wait at most `seconds` for the job to end, and say whether it has."""
        with self._work.awaited():
            self._thread.join(seconds)
        return self.snapshot.done

    @property
    def seconds(self) -> float:
        """The time since the job started."""
        return time.monotonic() - self._started

    def _run(self, work: Callable[[Job[About, Report, Result]], Result]) -> None:
        try:
            with self._work.on_this_thread():
                result, error = work(self), None
        except Exception as cause:
            result, error = None, explain(cause)
        with self._lock:
            _running.discard(self._thread)
            self.snapshot = Snapshot(self.snapshot.progress, True, result, error)
            self._until_done.close()


# What a job is about, reports and gives is known only to the page that names it.
NamedJob = Job[Any, Any, Any]


def start(
    name: str, work: Callable[[Job[About, Report, Result]], Result], about: About
) -> Job[About, Report, Result]:
    """Start `work` as this session's job called `name`. An earlier job of that name is stopped."""
    forget(name)
    job = _jobs()[name] = Job(work, about)
    return job


def get(name: str) -> NamedJob | None:
    """This session's job called `name`, running or done, until it is forgotten."""
    return _jobs().get(name)


def forget(name: str) -> None:
    if job := _jobs().pop(name, None):
        job.stop()


def busy() -> bool:
    """Whether any of this session's jobs is running."""
    return not all(job.snapshot.done for job in _jobs().values())


def running_on_server() -> int:
    """How many jobs are running, of all sessions."""
    return len(_running)


def stop_all() -> None:
    """Stop and forget every job of this session."""
    for name in list(_jobs()):
        forget(name)


def _jobs() -> dict[str, NamedJob]:
    return cast(dict[str, NamedJob], visits.current().jobs)
