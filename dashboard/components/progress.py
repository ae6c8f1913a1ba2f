"""A running job on the page: Stop, a bar, and whatever shows the work so far."""

from collections.abc import Callable

import streamlit as st

from siph.fitting import COMPILING_NOTICE, is_compiling
from ..session.jobs import About, Job, Report, Result
from .poller import follow

# Most jobs end this soon after Stop. The frame waits for that, so that the result need not wait for the next.
STOP_SECONDS = 1
SHORT_JOB_SECONDS = 0.3
STOPPING = "Stopping, and keeping what was found"


def watch(
    job: Job[About, Report, Result],
    key: str,
    every: float,
    status: Callable[[Report | None], tuple[float, str]],
    picture: Callable[[], None] | None = None,
) -> None:
    """Draw `job` again `every` so many seconds, and the whole page once it has ended.

    `status` turns its last report (None at first) into the share done and a line of Markdown.
    `picture` draws below the bar.
    """

    def bar() -> None:
        share, text = status(job.snapshot.progress)
        if job.stopping:
            text = STOPPING
        elif job.snapshot.progress is None and is_compiling():
            text = COMPILING_NOTICE
        elif is_compiling():  # the laws have come, and the rest may have to wait
            text += " · still compiling"
        st.progress(float(share), f"{text} · {job.seconds:.0f} s")
        if job.stopping and job.wait(STOP_SECONDS):
            st.rerun()

    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"{key}_progress"):
        # Not in the frame: Streamlit drops a click in a frame that a new run has just replaced.
        st.button("Stop", f"{key}_stop", icon=":material/stop:", width=110, on_click=job.stop)
        follow(bar, every, lambda: job.snapshot.done)
    if picture:
        follow(picture, every, lambda: job.snapshot.done)


def wait_for(job: Job[About, Report, Result], doing: str) -> None:
    """A line on what a short job is `doing`. The whole page is drawn again once it has ended."""
    follow(
        lambda: st.caption(f":material/hourglass_top: {doing} · {job.seconds:.0f} s"),
        SHORT_JOB_SECONDS,
        lambda: job.snapshot.done,
    )
