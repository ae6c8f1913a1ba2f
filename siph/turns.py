"""Sharing the cores among the fits of one process, such as those of a server's users.

Tasks take turns, one on each core, so that no search waits for another to end. Work that somebody is waiting
for, such as drawing a page, comes first: the rest pauses meanwhile. Left to the operating system, every
thread would compete for the interpreter, which NumPy gives up at each call.
"""

from __future__ import annotations

import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

TURN_SECONDS = 0.1
# Work that takes longer than this, such as a page that fits models, is no more urgent than the rest.
AWAITED_SECONDS = 3
# However many pages are drawn, a fit gets a turn after this long.
LONGEST_PAUSE_SECONDS = 0.75
# A task that waits for a turn may hold a lock that those on the cores are waiting for.
LONGEST_WAIT_SECONDS = 10


def cores() -> int:
    """The number of threads that siph uses: `SIPH_THREADS`, or one for each core that it may run on."""
    if (wanted := os.environ.get("SIPH_THREADS", "")).isdecimal() and int(wanted) > 0:
        return min(int(wanted), 256)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Work:
    """One piece of work, on however many threads."""

    @contextmanager
    def on_this_thread(self) -> Iterator[None]:
        """What the block does belongs to this work, and so do the tasks that it queues."""
        before, _thread.work = _thread.work, self
        try:
            yield
        finally:
            _thread.work = before

    @contextmanager
    def awaited(self) -> Iterator[None]:
        """This work comes first until the block ends, or for `AWAITED_SECONDS` if it takes longer."""
        claim = object()
        with _changed:
            _claims[claim] = self, time.monotonic() + AWAITED_SECONDS
            _changed.notify_all()
        try:
            yield
        finally:
            with _changed:
                del _claims[claim]
                _changed.notify_all()


class _Thread(threading.local):
    work = Work()
    safe_until = 0.0  # when it may next be paused
    turn_ends = 0.0


_thread = _Thread()
_changed = threading.Condition()
_claims: dict[object, tuple[Work, float]] = {}  # the work that comes first, and until when
_on_cores: set[int] = set()
_queue: deque[int] = deque()


def current_work() -> Work:
    """The work that this thread belongs to."""
    return _thread.work


def has_turn() -> bool:
    """Whether this thread is inside `turn`."""
    return threading.get_ident() in _on_cores


@contextmanager
def foreground() -> Iterator[None]:
    """The block is work of its own, and comes first."""
    work = Work()
    with work.on_this_thread(), work.awaited():
        yield


@contextmanager
def turn() -> Iterator[None]:
    """Wait for a core. The block passes it on to others, and gets it back, whenever it calls `give_way`."""
    _take_turn()
    try:
        give_way()
        yield
    finally:
        _end_turn()


def give_way() -> None:
    """Let more urgent work go first. Long work calls this between its steps; alone, it never waits."""
    if not (_claims or _queue) or _thread.work in _awaited():
        return
    if _is_outranked() and time.monotonic() >= _thread.safe_until:
        with _changed:
            resumed = _changed.wait_for(lambda: not _is_outranked(), LONGEST_PAUSE_SECONDS)
        if not resumed:
            _thread.safe_until = _thread.turn_ends = time.monotonic() + TURN_SECONDS
    if _queue and has_turn() and time.monotonic() >= _thread.turn_ends:
        _end_turn()
        _take_turn()


def _awaited() -> set[Work]:
    now = time.monotonic()
    return {work for work, until in _claims.copy().values() if now < until}


def _is_outranked() -> bool:
    awaited = _awaited()
    return bool(awaited) and _thread.work not in awaited


def _take_turn() -> None:
    thread = threading.get_ident()

    def may_run() -> bool:
        return _thread.work in _awaited() or (_queue[0] == thread and len(_on_cores) < cores())

    with _changed:
        _queue.append(thread)
        try:
            _changed.wait_for(may_run, LONGEST_WAIT_SECONDS)
        finally:
            _queue.remove(thread)
        _on_cores.add(thread)
        _changed.notify_all()
    _thread.turn_ends = time.monotonic() + TURN_SECONDS


def _end_turn() -> None:
    with _changed:
        _on_cores.discard(threading.get_ident())
        _changed.notify_all()
