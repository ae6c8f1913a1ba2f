"""What the page says about kept work, and Start afresh."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ...session import jobs, state, visits
from ...text import markdown_text
from ..data_panel.draft import current_dataset
from ..guard import guarded
from ..poller import follow, polling
from .keeper import Keeper, keeper
from .policy import DAYS, is_on

OPENING_SECONDS = 8


def with_kept_work(page: Callable[[], None], save_button: Callable[[str], None]) -> None:
    """Draw the `page` once the browser's work is back, and then keep what it has changed."""
    own = keeper()
    with st.container(key="keeper"):
        if own is not None:
            with guarded():
                own.before_page()
        place = st.container()
    if own is None:
        with polling(place), guarded():
            page()
    elif own.erasing or own.is_opening(OPENING_SECONDS):
        with polling(place), st.container(key="waiting"):
            _wait(own)
    elif own.missing:
        _say_what_is_missing(own)
    else:
        with polling(place, partial(_keep, own, save_button)), guarded():
            page()


def _wait(own: Keeper) -> None:
    """For the browser's script. If that is broken or its storage hangs, the page opens all the same."""
    if own.erasing:
        st.caption("Erasing your work…")
    else:
        follow(lambda: st.caption("Opening…"), 1, lambda: not own.is_opening(OPENING_SECONDS))


def start_afresh_button() -> None:
    """Erases the work, after asking."""
    if (own := keeper()) is None:
        return
    with st.expander("Start afresh", icon=":material/delete_sweep:", type="compact"):
        st.caption("Erases the data and fits of this tab, and of closed ones. Other open tabs keep theirs.")
        st.button("Erase my data and fits", key="start_afresh", on_click=_erase, args=(own,))


def _erase(own: Keeper) -> None:
    jobs.stop_all()
    own.erasing = visits.current().expendable = True


def _keep(own: Keeper, save_button: Callable[[str], None], on_timer: bool) -> None:
    own.after_page(on_timer)
    if own.problem:
        with st.container(horizontal=True, vertical_alignment="center", key="not_kept"):
            st.warning(
                f"**Your work is not being kept**: {markdown_text(own.problem)}. "
                "Save it before you refresh or leave.",
                icon=":material/cloud_off:",
            )
            save_button("not_kept")
            st.button("Try again", type="tertiary", on_click=own.try_again)


def _say_what_is_missing(own: Keeper) -> None:
    count, name = len(state.fits().all()), markdown_text(current_dataset().name)
    why = (
        f"It was too large, over {DAYS} days old or made just as the page closed, or the browser's storage "
        "was full, cleared or damaged."
        if is_on()
        else "This server is set to keep nothing."
    )
    with st.container(key="missing", width=720):
        st.error(
            f"**Could not bring back {markdown_text('; '.join(own.missing))}.**", icon=":material/error:"
        )
        back = f" {count} fit{'s are' if count > 1 else ' is'} back." if count else ""
        st.markdown(f"{why}{back} If you saved a workspace, go on and open it under **Save or open**.")
        st.button(f"Go on with {name}", type="primary", on_click=own.missing.clear)
