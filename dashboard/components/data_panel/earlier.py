"""The way back to any data of this visit."""

import streamlit as st

from ...text import markdown_text, unused_name
from .draft import Draft, earlier_drafts, forget, return_to

HELP = "Each comes back with its columns and its fits."


def earlier_data() -> None:
    """A folded list of the other files that have been open, the latest first."""
    drafts = earlier_drafts()
    if not drafts:
        return
    with st.expander("Earlier data", type="compact"), st.container(key="earlier_data", gap="xxsmall"):
        names: list[str] = []
        for draft in drafts:
            names.append(unused_name(draft.name, names))
            _row(draft, names[-1])
        st.caption(HELP)


def _row(draft: Draft, name: str) -> None:
    rows = f" · {len(draft.dataset.lifetimes):,} rows" if draft.dataset else ""
    with st.container(horizontal=True, horizontal_alignment="distribute", wrap=False, gap="xsmall"):
        st.button(
            markdown_text(name) + rows,
            key=f"data_earlier_{draft.file}",
            type="tertiary",
            icon=":material/history:",
            wrap=True,
            on_click=return_to,
            args=(draft,),
        )
        st.button(
            ":material/close:",
            key=f"data_forget_{draft.file}",
            type="tertiary",
            help="Take it off this list. Its fits stay.",
            on_click=forget,
            args=(draft,),
        )
