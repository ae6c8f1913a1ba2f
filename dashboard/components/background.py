"""Work on a fit that takes too long for a page to wait for, such as intervals."""

from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar, cast

import streamlit as st

from ..session import jobs
from ..session.errors import explain
from ..session.state import SavedFit
from ..text import markdown_text
from .findings import findings_of
from .progress import wait_for

Value = TypeVar("Value")
Stop = Callable[[], bool]


class _Failure(NamedTuple):
    reason: str


def worked_out(
    fit: SavedFit, doing: str, about: Hashable, work: Callable[[Stop], Value], may_start: bool = True
) -> Value | None:
    """The result of `work`, once a job has it. Until then a line says what it is `doing`, or why it failed.

    A session has one job for each `doing`. `about` tells apart the results that are kept for one fit.
    """
    known, key = findings_of(fit).worked_out, (doing, about)

    def keep(job: jobs.Job[object, None, None]) -> None:
        try:
            known[key] = work(job.should_stop)
        except Exception as error:
            if not job.stopping:
                known[key] = _Failure(explain(error))

    job = jobs.get(doing)
    if key not in known and may_start:
        if job is None or job.about != (fit.id, about) or job.snapshot.done:
            job = jobs.start(doing, keep, (fit.id, about))
        wait_for(job, doing)
        return None
    if isinstance(found := known.get(key), _Failure):
        st.caption(markdown_text(f"There are no intervals here. {found.reason}"))
        return None
    return cast(Value | None, found)
