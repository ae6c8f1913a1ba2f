"""The sidebar: where the data come from."""

import streamlit as st
from streamlit.typing import UploadedFile

from siph.io import MAX_BYTES, MEGABYTE
from ...samples import SAMPLES
from ...session.dataset import Dataset
from ...text import markdown_text
from ..keeping.policy import whereabouts
from ..widgets import Keywords, bound, uploads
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
from .earlier import earlier_data
from .listing import listing_controls
from .options import file_options, sheet_choice
from .roles import role_controls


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
            **bound("data_source", state.source, _switch_source, default=state.source),
        )
        {SAMPLE: _sample_list, UPLOAD: _uploader, PASTE: _paste_box}[state.source]()
        with st.container():
            if state.source != SAMPLE:
                st.container(key="kept").caption(whereabouts(briefly=True), help=whereabouts())
            sheet_choice(draft)
            earlier_data()
        with st.expander("Columns", expanded=draft.needed_help and draft.table is not None):
            if draft.table is not None:
                role_controls(draft, draft.table)
            file_options(draft)
        with st.container():
            listing_controls(draft)
    return current_dataset()


def _switch_source(source: str) -> None:
    state = panel()
    if source in state.latest:
        show(state.latest[source])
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
        **bound("data_sample", shown, lambda key: show(sample_draft(key)), index=index),
    )


def uploader(name: str, **look: object) -> UploadedFile | None:
    """A place to drop a file, which becomes the data."""

    def take(file: UploadedFile | None) -> None:
        if file is not None:
            show(Draft(UPLOAD, file.name, file.getvalue(), guessing=True))
        else:
            withdraw()

    keywords: Keywords = uploads(name, take, panel().uploader) | look
    most = min(MAX_BYTES // MEGABYTE, st.get_option("server.maxUploadSize"))
    return st.file_uploader(
        "CSV, text or Excel file", accept_multiple_files=False, max_upload_size=most, **keywords
    )


def _uploader() -> None:
    draft = panel().draft
    if uploader("data_upload") is None and draft.source == UPLOAD:
        st.caption(f"In use: {markdown_text(draft.name)}")


def _paste_box() -> None:
    def take(text: str) -> None:
        if text.strip():
            show(Draft(PASTE, "Pasted data", text.encode(errors="replace"), guessing=True))
        else:
            withdraw()

    pasted = panel().latest.get(PASTE)
    text = pasted.content.decode() if pasted else ""
    st.text_area(
        "Numbers or a table",
        placeholder="6, 7, 9+, 10, 13, 17+\nor cells copied from a spreadsheet",
        label_visibility="collapsed",
        **bound("data_paste", text, take, value=text),
    )
    # Leaving the box sends its text, so the button only has to be somewhere to click.
    st.button("Use these numbers", width="stretch")
