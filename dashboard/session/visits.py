"""What happens when a browser goes: its jobs stop at once, and its memory is given back soon after."""

import asyncio
import ctypes
import gc
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

import pyarrow
import streamlit as st

from .. import internals

# A session whose work the browser holds waits this long for a dropped connection to come back.
GRACE_SECONDS = 30
_closing: dict[str, asyncio.TimerHandle] = {}
_collector: list[threading.Timer] = []


class Stoppable(Protocol):
    def stop(self) -> None: ...


@dataclass
class Visit:
    """One session's jobs by name. It is `expendable` while ending it would lose no data or fit."""

    session_id: str | None
    jobs: dict[str, Stoppable] = field(default_factory=dict)
    expendable: bool = False


def current() -> Visit:
    """This session's visit. Call it in every run, so that the end of the connection is noticed."""
    # The session state outlives a dropped connection, so what a stopped job found is there on return.
    visit: Visit = st.session_state.setdefault("visit", Visit(internals.session_id()))
    _watch(visit)
    return visit


def _leave(visit: Visit) -> None:
    for job in list(visit.jobs.values()):
        job.stop()
    if visit.session_id is None:
        return
    if earlier := _closing.pop(visit.session_id, None):
        earlier.cancel()
    # Streamlit drops a session only when another connects, and cannot close one that is past its time.
    wait = st.get_option("server.disconnectedSessionTTL") - 1
    wait = min(wait, GRACE_SECONDS) if visit.expendable else wait
    with suppress(RuntimeError):  # No server is running.
        _closing[visit.session_id] = asyncio.get_running_loop().call_later(wait, _close, visit.session_id)


@st.cache_resource(scope="session", on_release=_leave, show_spinner=False)
def _watch(_visit: Visit) -> Visit:
    """Streamlit releases a session's resources when its tab closes: the one hook that it offers for that."""
    return _visit


def _close(session_id: str) -> None:
    del _closing[session_id]
    if internals.close_if_disconnected(session_id):
        # A class leaves together, and one collection serves them all.
        for earlier in _collector:
            earlier.cancel()
        _collector[:] = [threading.Timer(2, _give_memory_back)]
        _collector[0].daemon = True
        _collector[0].start()


def _give_memory_back() -> None:
    """A session's objects refer to each other, and the allocators keep what is freed unless asked."""
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    with suppress(OSError, AttributeError):  # Only the GNU C library has it, or needs it.
        ctypes.CDLL("libc.so.6").malloc_trim(0)
