"""What the page says about kept work, and Start afresh."""

from collections.abc import Callable

import streamlit as st

from ...session import jobs, state, visits
from ...text import markdown_text
from ..data_panel.draft import current_dataset
from ..guard import guarded
from .keeper import Keeper, keeper
from .policy import DAYS, is_on

CHECKPOINT_SECONDS = 1


def with_kept_work(page: Callable[[], None], name: str, save_button: Callable[[str], None]) -> None:
    """Draw the `page` of that `name` once the browser's work is back, and then keep what it has changed."""
    if (own := keeper()) is None:
        return page()
    with st.container(key="keeper"):
        own.open_door()
        place = st.container()
    if own.erasing or not own.ready:
        st.container(key="waiting").caption("Erasing your work…" if own.erasing else "Opening…")
    elif own.missing:
        _say_what_is_missing(own)
    else:
        with guarded():
            page()

        def keep() -> None:
            _keep(own, save_button)

        # Streamlit knows a fragment by its name, and the last page's timer must find none: see `go_to`.
        keep.__qualname__ += name
        # A job goes on adding to the work while the user looks at another page.
        with place:
            st.fragment(keep, run_every=CHECKPOINT_SECONDS if jobs.busy() else None)()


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


@guarded()
def _keep(own: Keeper, save_button: Callable[[str], None]) -> None:
    own.post()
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
