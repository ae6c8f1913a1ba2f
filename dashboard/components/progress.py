"""A running job on the page: Stop, a bar, and whatever shows the work so far."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from siph.fitting import COMPILING_NOTICE, is_compiling
from ..session.jobs import Job
from .guard import guarded

Status = Callable[[Any], tuple[float, str]]


def watch(
    job: Job, key: str, every: float, status: Status, picture: Callable[[], None] | None = None
) -> None:
    """Draw `job` again `every` so many seconds, and the whole page once it has ended.

    `status` turns its last report (None at first) into the share done and a line of Markdown.
    `picture` draws below the bar.
    """

    def draw() -> None:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"{key}_progress"):
            if st.button("Stop", key=f"{key}_stop", icon=":material/stop:", width=110):
                job.stop()
                if job.wait(every):
                    st.rerun()
            share, text = status(job.snapshot.progress)
            text = COMPILING_NOTICE if job.snapshot.progress is None and is_compiling() else text
            text = "Stopping, and keeping what was found" if job.stopping else text
            st.progress(float(share), f"{text} · {job.seconds:.0f} s")
        if picture:
            picture()

    _until_done(job, every, draw)


def wait_for(job: Job, doing: str) -> None:
    """A line on what a short job is `doing`. The whole page is drawn again once it has ended."""
    _until_done(job, 0.3, lambda: st.caption(f":material/hourglass_top: {doing} · {job.seconds:.0f} s"))


def _until_done(job: Job, every: float, draw: Callable[[], object]) -> None:
    on_timer = False

    @st.fragment(run_every=every)
    @guarded()
    def frame() -> None:
        # Starting again in the middle of the page would lose a click on any button further down.
        if on_timer and job.snapshot.done:
            st.rerun()
        draw()

    try:
        frame()
    finally:
        on_timer = True
