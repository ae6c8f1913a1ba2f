"""The sidebar: where the data come from."""

import streamlit as st

from siph.io import MAX_BYTES, MEGABYTE
from ...samples import SAMPLES
from ...session.dataset import Dataset
from ...text import markdown_text
from ..keeping.policy import whereabouts
from .draft import (
    PASTE,
    SAMPLE,
    SOURCES,
    UPLOAD,
    Draft,
    current_dataset,
    panel,
    pending,
    refresh,
    sample_draft,
    show,
    withdraw,
)
from .options import file_options, sheet_choice
from .roles import role_controls
from .widgets import bound


def data_controls() -> Dataset:
    """Draw the data controls in the sidebar, and return the last data that could be read."""
    # Outside the sidebar, where its spinner would move the controls under the pointer.
    draft = refresh()
    state = panel()
    with st.sidebar:
        st.segmented_control(
            "Data",
            SOURCES,
            required=True,
            label_visibility="collapsed",
            width="stretch",
            **bound("source", state.source, _switch_source, default=state.source),
        )
        {SAMPLE: _sample_list, UPLOAD: _uploader, PASTE: _paste_box}[state.source]()
        with st.container():
            if state.source != SAMPLE:
                st.container(key="kept").caption(whereabouts(briefly=True), help=whereabouts())
            sheet_choice(draft)
        with st.expander("Columns", expanded=draft.needed_help and draft.table is not None):
            if draft.table is not None:
                role_controls(draft, draft.table)
            file_options(draft)
    return current_dataset()


def _switch_source(source: str) -> None:
    state = panel()
    if source in state.shelf:
        show(state.shelf[source])
    elif pending():
        show(state.good)
    state.source = source


def _sample_list() -> None:
    shown = panel().draft.sample
    index = list(SAMPLES).index(shown) if shown else None
    st.selectbox(
        "Sample",
        SAMPLES,
        format_func=lambda key: SAMPLES[key].label,
        label_visibility="collapsed",
        **bound("sample", shown, lambda key: show(sample_draft(key)), index=index),
    )


def _uploader() -> None:
    state = panel()
    # An uploader cannot be emptied, only replaced by one with another key.
    key = f"data_upload_{state.uploader}"

    def take() -> None:
        if file := st.session_state[key]:
            show(Draft(UPLOAD, file.name, file.getvalue(), guessing=True))
        else:
            withdraw()

    shown = st.file_uploader(
        "CSV, text or Excel file",
        key=key,
        on_change=take,
        max_upload_size=min(MAX_BYTES // MEGABYTE, st.get_option("server.maxUploadSize")),
    )
    if shown is None and state.draft.source == UPLOAD:
        st.caption(f"In use: {markdown_text(state.draft.name)}")


def _paste_box() -> None:
    def take(text: str) -> None:
        if text.strip():
            show(Draft(PASTE, "Pasted data", text.encode(errors="replace"), guessing=True))
        else:
            withdraw()

    pasted = panel().shelf.get(PASTE)
    st.text_area(
        "Numbers or a table",
        placeholder="6, 7, 9+, 10, 13, 17+\nor cells copied from a spreadsheet",
        label_visibility="collapsed",
        **bound("paste", pasted.content.decode() if pasted else "", take),
    )
    # Leaving the box sends its text, so the button only has to be somewhere to click.
    st.button("Use these numbers", width="stretch")
