"""Go from one page to another without importing it."""

import streamlit as st


def go_to(page: str) -> None:
    """End this run and open `page`, which is named as its folder is."""
    st.switch_page(st.session_state.pages[page])
