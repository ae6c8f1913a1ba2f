"""Go from one page to another without importing it.

The browser makes the move. Every request names the page that the browser is on, so a move that the server
made would be undone by any request that was already on its way.
"""

import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import streamlit as st

SCRIPT = Path(__file__).with_name("navigation.js").read_text(encoding="utf-8")


class _Trip(NamedTuple):
    id: str
    origin: str | None
    destination: str


def current_page() -> str | None:
    """The name of the page that is being drawn."""
    return st.session_state.get("page")


def go_to(page: str) -> None:
    """Open `page`, which is named as its folder is. This ends the run or the callback."""
    st.session_state.trip = _Trip(secrets.token_hex(8), current_page(), page)
    st.rerun()


def set_off(pages: Mapping[str, st.Page], current: st.Page) -> None:
    """Have the browser open the page that `go_to` asked for, until it has left the `current` one."""
    name = st.session_state.page = next((name for name, page in pages.items() if page is current), None)
    trip: _Trip | None = st.session_state.get("trip")
    with st.container(key="navigation"):
        if trip is None or trip.origin != name:
            st.session_state.trip = None
        elif st.context.url is None:  # There is no browser.
            st.switch_page(pages[trip.destination])
        else:
            paths = {"trip": trip.id, "here": current.url_path, "there": pages[trip.destination].url_path}
            st.components.v2.component("siph_navigation", js=SCRIPT)(key="navigation_script", data=paths)
