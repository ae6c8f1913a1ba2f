"""The main area: how the data were read, or what must be settled first."""

import re
from collections.abc import Mapping
from functools import partial

import streamlit as st

from siph import AmbiguityError
from siph.io import Answer, describe_roles
from ...samples import SAMPLES
from ...session.dataset import Dataset
from ...text import markdown_text
from ..widgets import bound
from .draft import Draft, answer, current_dataset, go_back, panel
from .preview import table_preview

_MOST_BUTTONS = 8
_LIKELIEST = 4
_FOLD_WIDTH = 660
_OPTION = re.compile(r"\(option “(\w+)”\)")
_PROMPTS = {
    "time": "Choose one here, or several under Columns for a joint fit.",
    "start": "Choose the column of start dates.",
    "sheet": "Choose one.",
    "mortality": "Your own goes under Columns.",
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
            table_preview(draft, draft.table)
        if draft.error is not None:
            st.caption(f"Below is still {markdown_text(current_dataset().name)} as it was, with its fits.")


def folded_summary() -> None:
    """The name and the counts of data that could be read, on a button that opens the rest."""
    draft, dataset = panel().draft, current_dataset()
    with (
        st.container(key="data_summary"),
        st.popover(_counts(dataset), type="tertiary", wrap=False, key="data_fold"),
        st.container(width=_FOLD_WIDTH, gap="xsmall"),
    ):
        _reading(draft, dataset)
        if draft.table is not None:
            table_preview(draft, draft.table)


def _counts(dataset: Dataset) -> str:
    return f"**{markdown_text(dataset.name)}** · {markdown_text(dataset.lifetimes.notes[0].rstrip('.'))}"


def _reading(draft: Draft, dataset: Dataset) -> None:
    _, *remarks = dataset.lifetimes.notes
    roles = describe_roles(dataset.choices)
    if draft.table is not None and len(draft.table.names) > 1 and roles not in remarks:
        remarks.insert(0, roles)
    sample = SAMPLES[draft.sample] if draft.sample else None
    if sample and sample.choices == dataset.choices:
        remarks = [sample.about, f"Source: {sample.credit}."]
    st.markdown(_counts(dataset))
    if remarks:
        st.caption(markdown_text(_OPTION.sub(_place_of_option, " ".join(remarks))))


def _place_of_option(named: re.Match[str]) -> str:
    """The reader's notes name a keyword, and a page has a control for it."""
    return f"(under {'Years and inflation' if named[1] in ('trend', 'years') else 'Columns'})"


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
    """A button for each answer. Of very many, the likeliest have one and the others are in a list."""
    option, choices = error.option, error.choices
    several = option == "event_values" and len(choices) > 2
    shown = 0 if several else len(choices) if len(choices) <= _MOST_BUTTONS else _LIKELIEST
    for index, (keyword, value, meaning) in enumerate(error.answers):
        if index < shown or keyword != option:
            st.button(
                markdown_text(meaning), key=f"data_answer_{index}", on_click=answer, args=(keyword, value)
            )
    if several:
        _event_values(choices)
    elif shown < len(choices):
        others = dict(list(choices.items())[shown:])
        st.selectbox(
            "Other answers",
            others,
            format_func=others.__getitem__,
            placeholder="Another",
            label_visibility="collapsed",
            width=280,
            **bound("data_other_answer", None, partial(answer, option), error.question, index=None),
        )


def _event_values(choices: Mapping[Answer, str]) -> None:
    picked = st.multiselect("Values that mean an event", choices, format_func=choices.__getitem__, width=360)
    st.button("Use this", on_click=answer, args=("event_values", tuple(picked)), disabled=not picked)


def _other_answers(error: AmbiguityError, draft: Draft) -> None:
    """Several columns of numbers may also be joint lifetimes, or one list."""
    if error.option != "time" or draft.table is None or len(error.choices) < 2:
        return
    if len(error.choices) == 2:
        st.button("Both, jointly", on_click=answer, args=("time", tuple(error.choices)))
    if not draft.table.named and not draft.sheets:
        st.button("All are one list", on_click=answer, args=("one_list", True))
