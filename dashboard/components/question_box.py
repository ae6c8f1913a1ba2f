"""Where a figure is asked for: a box to type it in, and a list with labelled fields to pick it from."""

import math
from collections.abc import Callable
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from siph import Lifetimes, ModelError
from siph.answers import (
    KINDS,
    MAY_BE_INFINITE,
    PERCENTAGES,
    Question,
    UnclearQuestionError,
    kind_name,
    meaning,
    units_in_a_year,
)
from ..text import markdown_text
from . import inputs
from .widgets import Keywords

# For each of a question's numbers, its label for losses and for lifetimes.
LABELS = {
    "level": ("Level", "Share that has had the event"),
    "years": ("Once in so many years",) * 2,
    "events a year": ("Losses a year", "Events a year"),
    "value": ("Amount", "Time"),
    "time": ("Amount", "Time"),
    "limit": ("Limit", "Up to"),
    "basic limit": ("Basic limit", "Compared with up to"),
    "start": ("From",) * 2,
    "end": ("To",) * 2,
    "rate": ("Discount rate a year",) * 2,
    "period": ("Length of a year",) * 2,
    "width": ("Width of the layer", "Length of the period"),
    "attachment": ("Attachment point", "Start of the period"),
    "reached": ("Above", "Having reached"),
    "further": ("By a further", "For a further"),
}
COUNTS = ("years", "events a year")


class Box(NamedTuple):
    """What a page gives the component.

    Attributes:
        name: Tells its controls from all others.
        text: What the box holds.
        enter: Gets the text of a question that was picked, as if it had been typed.
        look: The keywords of the text input, with those that tie it to `text`.
        action: The word on the button under the fields.
    """

    name: str
    text: str
    enter: Callable[[str], None]
    look: Keywords
    action: str


def question_box(box: Box, data: Lifetimes, field: str, messages: DeltaGenerator) -> Question | None:
    """Draw the controls, and return the question in the box. If it is none, `messages` gets the reason."""
    st.text_input(label_visibility="collapsed", **box.look)
    with st.popover("Pick", icon=":material/list:", key=f"{box.name}_pick", on_change="rerun"):
        _picker(box, data, field)
    try:
        return Question.parse(box.text, data=data) if box.text.strip() else None
    except UnclearQuestionError as unclear:
        with messages.container(gap="xsmall", key=f"{box.name}_readings"):
            st.warning(
                markdown_text(f"{unclear.doubt} Which do you mean, in the numbers of your file?"),
                icon=":material/help:",
            )
            with st.container(horizontal=True):
                for place, reading in enumerate(unclear.readings):
                    words = meaning(reading, field, data.unit, in_full=True)
                    label, key = markdown_text(words[0].upper() + words[1:]), f"{box.name}_reading_{place}"
                    st.button(label, key=key, on_click=box.enter, args=(str(reading),), wrap=True)
    except ModelError as error:
        messages.warning(markdown_text(f"{error} Or choose a figure under Pick."), icon=":material/help:")
    return None


def understood(question: Question, data: Lifetimes, field: str) -> str:
    """Markdown that says what is about to be answered."""
    return markdown_text(f"Understood as {meaning(question, field, data.unit)}.")


def _picker(box: Box, data: Lifetimes, field: str) -> None:
    names = {kind: kind_name(kind, field) for kind in KINDS}
    kind = inputs.select(f"{box.name}_kind", "Figure", names, next(iter(names)), width=340)
    with st.form(f"{box.name}_form", border=False, width=340):
        for name in KINDS[kind].inputs:
            if name == "period" and units_in_a_year(data.unit):
                continue
            st.number_input(
                _label(name, field, data.unit),
                value=None,
                step=1.0,
                format="%.12g",
                placeholder="No limit" if name in MAY_BE_INFINITE else None,
                key=_key(box, kind, name, data.unit),
            )
        st.form_submit_button(
            box.action, type="primary", on_click=_submit, args=(box, kind, field, data.unit)
        )
    if problem := st.session_state.pop(f"{box.name}_problem", None):
        st.warning(markdown_text(problem), icon=":material/help:", width=340)


def _key(box: Box, kind: str, name: str, unit: str) -> str:
    """A number that was typed in one unit is not kept for data in another."""
    return f"{box.name}_{kind}_{name}{unit}"


def _label(name: str, field: str, unit: str) -> str:
    label = LABELS[name][field != "losses"]
    if name in PERCENTAGES:
        return f"{label}, in %"
    return label if name in COUNTS else f"{label}, in {unit or 'the unit of your file'}"


def _submit(box: Box, kind: str, field: str, unit: str) -> None:
    try:
        numbers = tuple(_entered(box, kind, name, field, unit) for name in KINDS[kind].inputs)
        box.enter(str(Question(kind, numbers)))
        st.session_state[f"{box.name}_pick"] = False
    except ModelError as error:
        st.session_state[f"{box.name}_problem"] = str(error)


def _entered(box: Box, kind: str, name: str, field: str, unit: str) -> float:
    if name == "period" and (year := units_in_a_year(unit)):
        return year
    value = st.session_state.get(_key(box, kind, name, unit))
    if value is None and name not in MAY_BE_INFINITE:
        raise ModelError(f"'{_label(name, field, unit)}' is empty. Fill it in, then press {box.action}.")
    return math.inf if value is None else value / 100 if name in PERCENTAGES else value
