"""The main area: how the data were read, or what must be settled first."""

from typing import Any

import pandas as pd
import streamlit as st

from siph import AmbiguityError
from siph.io import Table, counted, describe_roles
from ...samples import SAMPLES
from ...session.dataset import Dataset
from ...text import markdown_text
from .draft import Draft, choose, current_dataset, go_back, panel

PREVIEW_ROWS = 100
PREVIEW_COLUMNS = 60
_MOST_BUTTONS = 8
_PROMPTS = {
    "time": "Choose one here, or several under Columns for a joint fit.",
    "start": "Choose the column of start dates.",
    "sheet": "Choose one.",
}


def data_summary() -> None:
    """Draw any error or question, the reading of the current data with its notes, and a preview."""
    draft = panel().draft
    with st.container(key="data_summary", gap="xsmall"):
        if draft.error is not None:
            _problem(draft)
        elif draft.dataset is not None:
            _reading(draft, draft.dataset)
        if draft.table is not None:
            _preview(draft.table, unfolded=draft.error is not None)
        if draft.error is not None:
            st.caption(f"Below is still {markdown_text(current_dataset().name)} as it was, with its fits.")


def _reading(draft: Draft, dataset: Dataset) -> None:
    counts, *remarks = dataset.lifetimes.notes
    headline = f"**{markdown_text(dataset.name)}** · {markdown_text(counts.rstrip('.'))}"
    roles = describe_roles(dataset.choices)
    if draft.table is not None and len(draft.table.names) > 1 and roles not in remarks:
        remarks.insert(0, roles)
    sample = SAMPLES[draft.sample] if draft.sample else None
    if sample and sample.choices == dataset.choices:
        remarks = [sample.about, f"Source: {sample.credit}."]
    st.markdown(headline)
    if remarks:
        st.caption(markdown_text(" ".join(remarks)))


def _problem(draft: Draft) -> None:
    error, name = draft.error, f"**{markdown_text(draft.name)}**"
    if isinstance(error, AmbiguityError):
        text = f"{error.question} {_PROMPTS.get(error.option, '')}"
        st.warning(f"{name}: {markdown_text(text)}", icon=":material/help:")
    else:
        st.error(f"{name}: {markdown_text(error)}", icon=":material/error:")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if isinstance(error, AmbiguityError):
            _answers(error)
            _other_answers(error, draft)
        same_file = draft.content is current_dataset().content
        back = "Undo the change" if same_file else f"Go back to {markdown_text(current_dataset().name)}"
        st.button(back, key="data_back", on_click=go_back, type="tertiary", icon=":material/undo:")


def _answers(error: AmbiguityError) -> None:
    option, choices = error.option, error.choices
    several = option == "event_values" and len(choices) > 2
    few = not several and len(choices) <= _MOST_BUTTONS
    if not few:
        _picker(option, choices, several)
    for index, (keyword, value, meaning) in enumerate(error.answers):
        if few or keyword != option:
            st.button(
                markdown_text(meaning), key=f"data_answer_{index}", on_click=choose, kwargs={keyword: value}
            )


def _picker(option: str, choices: dict[Any, str], several: bool) -> None:
    picker: Any = st.multiselect if several else st.selectbox
    label = "Values that mean an event" if several else "Choices"
    picked = picker(label, choices, format_func=choices.__getitem__, width=360)
    st.button("Use this", on_click=choose, kwargs={option: picked}, disabled=not picked)


def _other_answers(error: AmbiguityError, draft: Draft) -> None:
    """Several columns of numbers may also be joint lifetimes, or one list."""
    if error.option != "time" or draft.table is None or len(error.choices) < 2:
        return
    if len(error.choices) == 2:
        st.button("Both, jointly", on_click=choose, kwargs={"time": list(error.choices)})
    if not draft.table.named and not draft.sheets:
        st.button("All are one list", on_click=choose, kwargs={"one_list": True})


def _preview(table: Table, unfolded: bool) -> None:
    names = table.names[:PREVIEW_COLUMNS]
    with st.expander(f"Preview of {counted(len(table), 'row')}", expanded=unfolded, type="compact"):
        cells = {name: table.columns[name][:PREVIEW_ROWS].to_pylist() for name in names}
        st.dataframe(
            pd.DataFrame(cells, index=table.rows[:PREVIEW_ROWS]),
            height=215 if len(table) > 5 else "auto",
            width="content",
        )
        if len(table) > PREVIEW_ROWS or len(names) < len(table.names):
            st.caption(f"The first {min(len(table), PREVIEW_ROWS)} rows of {len(names)} columns.")
