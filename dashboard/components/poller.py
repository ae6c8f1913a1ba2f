"""The one timer. It runs only while a job does, or something else on the page moves.

A page asks it to `follow` whatever changes by itself. After the page, it draws those parts into their places,
and goes on drawing them, and nothing else, until one of them has ended.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from siph import turns
from ..session import jobs
from .guard import guarded

# For a job that the page does not show.
SLOWEST_SECONDS = 1.0
# More than the runs that can start while one tick is on its way.
PLACES = 4


class _Part(NamedTuple):
    place: DeltaGenerator
    draw: Callable[[], object]
    every: float
    ended: Callable[[], bool]


def follow(draw: Callable[[], object], every: float, ended: Callable[[], bool]) -> None:
    """Draw a part here `every` so many seconds, and the whole page again once it has `ended`."""
    st.session_state.setdefault("followed", []).append(_Part(st.container(), draw, every, ended))


@contextmanager
def polling(place: DeltaGenerator, after_each: Callable[[bool], object] | None = None) -> Iterator[None]:
    """Draw a page inside this. `after_each` then draws into `place`, and is told whether the timer ran it.

    Use it outside any container. A run that follows a frame at once starts in the timer's container, so the
    whole page would be drawn in there.
    """
    parts: list[_Part] = []
    st.session_state.followed = parts
    yield
    moving, on_timer = bool(parts) or jobs.busy(), False

    def frame() -> None:
        # Only on the timer: starting again in the middle of the page would lose a click further down.
        if on_timer and moving and _has_ended(parts):
            st.rerun()
        with turns.foreground():
            for part in parts:
                with part.place, guarded():
                    part.draw()
                    st.empty()  # a frame may write only to places that it wrote to with the page
            if after_each:
                with place, guarded():
                    after_each(on_timer)
        # The user may have pressed Stop or Pause in this very frame.
        if on_timer and parts and _has_ended(parts):
            st.rerun()

    _move_on()
    st.fragment(frame, run_every=_interval(parts) if moving else None)()
    on_timer = True


def _move_on() -> None:
    """Give the timer another place than in the run before, which makes it another fragment.

    A tick that arrives during a run would otherwise make Streamlit drop whatever it has not yet sent of that
    run's frame, and the charts would blink.
    """
    run = st.session_state.poller_runs = st.session_state.get("poller_runs", 0) + 1
    for _ in range(run % PLACES):
        st.empty()


def _has_ended(parts: list[_Part]) -> bool:
    return any(part.ended() for part in parts) if parts else not jobs.busy()


def _interval(parts: list[_Part]) -> float:
    """With more jobs than cores, frames come less often, or they would leave the fits no time."""
    crowd = max(1, jobs.running_on_server() / turns.cores())
    return min([SLOWEST_SECONDS, *(crowd * part.every for part in parts)])
