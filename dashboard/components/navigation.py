"""Go from one page to another without importing it."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


def go_to(page: str) -> None:
    """End this run and open `page`, which is named as its folder is."""
    # A timer that fires meanwhile names this page, and would leave the new one blank. Streamlit ignores
    # the timers of fragments that it has forgotten.
    if context := get_script_run_ctx():
        context.fragment_storage.clear()
    st.switch_page(st.session_state.pages[page])
