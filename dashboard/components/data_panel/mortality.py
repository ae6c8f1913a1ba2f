"""The controls for a mortality table, and the offer of one."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.typing import UploadedFile

from siph import DataError
from siph.io import (
    FIXED_CHOICES,
    MORTALITY_RATES,
    MORTALITY_TABLES,
    Choices,
    Survey,
    age_columns,
    mortality_text,
)
from ...text import markdown_text
from ..widgets import bound, uploads
from .draft import Draft, choose, choose_and_fit, panel, refuse
from .widgets import optional

_NONE, _OWN = "none", "own"
_MOST_MEGABYTES = 20
_TABLE_HELP = (
    "The population's mortality at each row's age is added to the model's, which then describes the excess. "
    "Give hazards or qx by age, with or without sex and calendar year, or a file of the Human Mortality "
    "Database."
)


def mortality_controls(draft: Draft) -> None:
    """They show for a file with ages, or once there is a table."""
    choices = draft.choices
    if choices.mortality is None and choices.age is None and not _age_columns(draft):
        return
    labels = {_NONE: "None", **MORTALITY_TABLES}
    if choices.mortality and choices.mortality not in labels:
        labels[_OWN] = choices.mortality.partition("\n")[0]
    current = _OWN if _OWN in labels else choices.mortality or _NONE
    st.selectbox(
        "Mortality table",
        list(labels),
        format_func=labels.__getitem__,
        help=_TABLE_HELP,
        **bound("data_mortality", current, _take_shipped, labels[current], index=list(labels).index(current)),
    )
    _uploader("data_own_mortality", "Or your own table")
    if choices.mortality is None:
        return
    optional("Unit of time", "unit", {unit: unit.capitalize() for unit in FIXED_CHOICES["unit"]}, draft)
    if current == _OWN:
        kinds = {kind: meaning.capitalize() for kind, meaning in MORTALITY_RATES.items()}
        optional("The table holds", "mortality_rates", kinds, draft)


def could_use_a_table() -> bool:
    """Whether the open file has ages, and no mortality table yet."""
    draft = panel().draft
    data = draft.dataset.lifetimes if draft.dataset else None
    if data is None or data.field != "survival" or data.dimension > 1 or data.cluster is not None:
        return False
    return not (data.people or data.cause_labels) and bool(_age_columns(draft))


def table_offer() -> None:
    """For a figure that reaches past the data: say what the model cannot know, and offer the table."""
    name = markdown_text(_age_columns(panel().draft)[0])
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="mortality_offer"):
        st.warning(
            "Beyond the data, this fit does not know that people age. If the event is death, add the "
            f"mortality at each **{name}**.",
            icon=":material/elderly:",
        )
        with st.popover("Add a mortality table", key="mortality_add", size="small"):
            for key, label in MORTALITY_TABLES.items():
                st.button(label, key=f"mortality_{key}", on_click=partial(choose_and_fit, mortality=key))
            _uploader("mortality_upload", "Or your own table", choose_and_fit)


def without_table(choices: Choices) -> Choices:
    """The choices without a mortality table, and all that goes with one."""
    names = ("mortality", "age", "sex", "calendar_year", "male_value", "mortality_rates", "outside_table")
    return choices.replace(**dict.fromkeys(names))


def _age_columns(draft: Draft) -> list[str]:
    return [] if draft.table is None else age_columns(Survey(draft.table, draft.choices))


def _take_shipped(key: str) -> None:
    if key == _NONE:
        choose(**vars(without_table(panel().draft.choices)))
    elif key != _OWN:
        choose(mortality=key, mortality_rates=None)


def _uploader(name: str, label: str, apply: Callable[..., None] = choose) -> None:
    def take(file: UploadedFile | None) -> None:
        try:
            if file is not None:
                apply(mortality=mortality_text(file.getvalue(), file.name), mortality_rates=None)
        except DataError as error:
            refuse(error)

    st.file_uploader(label, help=_TABLE_HELP, max_upload_size=_MOST_MEGABYTES, **uploads(name, take, 0))
