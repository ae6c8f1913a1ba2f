"""The columns of groups that the data hold but do not use, such as the arm of a trial."""

import streamlit as st

from siph.io import Survey, control_level, group_columns, read_levels
from ...text import markdown_text
from .draft import choose_and_fit, panel

_KEY = "fit_by_groups"
_MOST_BUTTONS = 2


def group_buttons(disabled: bool) -> None:
    """A button to fit by each such column. Of more than two, all but the likeliest are in a menu."""
    names = _unused_groups()
    shown = len(names) if len(names) <= _MOST_BUTTONS else 1
    for index, name in enumerate(names[:shown]):
        _button(index, name, disabled)
    if shown < len(names):
        with st.popover("Fit by another", disabled=disabled):
            for index, name in enumerate(names[shown:], shown):
                _button(index, name, disabled)


def _button(index: int, name: str, disabled: bool) -> None:
    st.button(
        f"Fit by {markdown_text(name[:30])}",
        key=f"{_KEY}_{index}" if index else _KEY,
        icon=":material/groups:",
        disabled=disabled,
        help="Take this column as a covariate, and compare its groups.",
        on_click=_use_groups,
        args=(name,),
    )


def _unused_groups() -> list[str]:
    """The columns without a role that could be groups, the likeliest first, while no covariate is chosen."""
    draft = panel().draft
    if draft.table is None or draft.dataset is None or draft.choices.covariates:
        return []
    return group_columns(Survey(draft.table, draft.choices))


def _use_groups(name: str) -> None:
    """Make that column the covariate, with any control group as its baseline."""
    if name not in _unused_groups() or (table := panel().draft.table) is None:
        return
    levels = read_levels(table.columns[name], name).levels
    control = control_level(levels)
    coded = not any(letter.isalpha() for level in levels for letter in level)
    choose_and_fit(
        covariates=[name], categorical=[name] if coded else [], baselines={name: control} if control else {}
    )
