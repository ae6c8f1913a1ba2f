"""Where a figure is asked for: a box to type it in, and a list with labelled fields to pick it from."""

import math
from collections.abc import Callable
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from siph import Lifetimes, ModelError
from siph.answers import (
    ALL_KINDS,
    KINDS,
    MAY_BE_INFINITE,
    OF_A_TOTAL,
    PERCENTAGES,
    YEAR_KINDS,
    Question,
    UnclearQuestionError,
    kind_name,
    meaning,
    units_in_a_year,
    year_kind_name,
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
    "annual limit": ("Annual limit",) * 2,
    "annual deductible": ("Annual deductible",) * 2,
}
PER_YEAR = "events a year"
COUNTS = ("years", PER_YEAR)
# What a field means when it is left empty.
EMPTY = dict.fromkeys(MAY_BE_INFINITE, ("No limit", math.inf)) | {"annual deductible": ("None", 0.0)}
# A layer brings its chances and its rate on line with it.
ANNUAL_KINDS = (
    "annual_layer",
    *OF_A_TOTAL,
    *(kind for kind in YEAR_KINDS if len(YEAR_KINDS[kind].inputs) == 1),
)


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
    annual = (field == "losses" or data.calendar is not None) and inputs.toggle(
        f"{box.name}_annual", "For a year of losses"
    )
    if annual:
        names = {kind: year_kind_name(kind) for kind in ANNUAL_KINDS}
    else:
        names = {kind: kind_name(kind, field) for kind in (*KINDS, *_hazard_kinds(data, field))}
    kind = inputs.select(
        f"{box.name}_{'year_' if annual else ''}kind", "Figure", names, next(iter(names)), width=340
    )
    wanted = [*ALL_KINDS[kind].inputs, *([PER_YEAR] if annual and data.calendar is None else [])]
    without: list[str] = []
    if len(causes := data.cause_counts()) > 1 and kind != "cause_share":
        labels = dict(zip(causes, causes, strict=True))
        without = inputs.several(
            st.multiselect,
            f"{box.name}_without",
            "With causes removed",
            labels,
            [],
            placeholder="None",
            width=340,
            select_all=False,
        )
    with st.form(f"{box.name}_form", border=False, width=340):
        for name in wanted:
            if name == "period" and units_in_a_year(data.unit):
                continue
            st.number_input(
                _label(name, field, data.unit),
                value=None,
                step=1.0,
                format="%.12g",
                placeholder=EMPTY[name][0] if name in EMPTY else None,
                key=_key(box, kind, name, data.unit),
            )
        st.form_submit_button(
            box.action,
            type="primary",
            on_click=_submit,
            args=(box, kind, annual, wanted, field, data.unit, without),
        )
    if problem := st.session_state.pop(f"{box.name}_problem", None):
        st.warning(markdown_text(problem), icon=":material/help:", width=340)


def _hazard_kinds(data: Lifetimes, field: str) -> list[str]:
    kinds = ["cause_share"] if data.cause_labels else []
    kinds += ["relative_survival", "years_lost"] if data.people else []
    return kinds if field == "losses" else [*kinds, "cured_share"]


def _key(box: Box, kind: str, name: str, unit: str) -> str:
    """A number that was typed in one unit is not kept for data in another."""
    return f"{box.name}_{kind}_{name}{unit}"


def _label(name: str, field: str, unit: str) -> str:
    label = LABELS[name][field != "losses"]
    if name in PERCENTAGES:
        return f"{label}, in %"
    return label if name in COUNTS else f"{label}, in {unit or 'the unit of your file'}"


def _submit(
    box: Box, kind: str, annual: bool, wanted: list[str], field: str, unit: str, without: list[str]
) -> None:
    try:
        numbers = [_entered(box, kind, name, field, unit) for name in wanted]
        per_year = numbers.pop() if annual and PER_YEAR in wanted else None
        box.enter(str(Question(kind, tuple(numbers), annual, per_year, without=tuple(without))))
        st.session_state[f"{box.name}_pick"] = False
    except ModelError as error:
        st.session_state[f"{box.name}_problem"] = str(error)


def _entered(box: Box, kind: str, name: str, field: str, unit: str) -> float:
    if name == "period" and (year := units_in_a_year(unit)):
        return year
    value = st.session_state.get(_key(box, kind, name, unit))
    if value is None and name not in EMPTY:
        raise ModelError(f"'{_label(name, field, unit)}' is empty. Fill it in, then press {box.action}.")
    return EMPTY[name][1] if value is None else value / 100 if name in PERCENTAGES else value
