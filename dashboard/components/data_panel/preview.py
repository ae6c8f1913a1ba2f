"""The table as it is read: its kind, and each column's role above its first cells."""

from functools import partial

import pandas as pd
import streamlit as st

from siph.io import FIXED_CHOICES, LAYOUTS, Choices, Survey, Table, counted, layout_of
from ...text import markdown_text
from .. import inputs
from ..widgets import bound
from .assigning import BELOW, FILTER, UNUSED, assign, role_of
from .draft import Draft, choose_layout
from .labels import IN_LAYOUT, ROLES

_COLUMNS_AT_ONCE = 16
_FIRST_CELLS = 2
_CELL_LETTERS = 60
_ROWS, _COLUMNS = 100, 60


def table_preview(draft: Draft, table: Table) -> None:
    """Draw the roles, which the user can change, and more of the rows in a fold."""
    choices = draft.choices
    if len(table.names) == 1 and draft.error is None:
        _more_rows(table)
        return
    strip = st.container(horizontal=True, wrap=False, gap="xsmall", key="data_roles")
    with st.container(horizontal=True, vertical_alignment="top", gap="small"):
        _layout_list(choices, table)
        positions = _shown_columns(choices, table)
        with st.container(key="data_rows"):
            _more_rows(table)
    with strip:
        for position in positions:
            _column(choices, table, position)


def _layout_list(choices: Choices, table: Table) -> None:
    columns = Survey(table, choices).columns
    banded = any(name in columns and columns[name].kind == "bands" for name in choices.time)
    current = layout_of(choices).name if choices.has_lifetime() or choices.layout else None
    current = "bands" if banded and current == "units" else current
    names = [name for name in FIXED_CHOICES["layout"] if name != "curve" or name == current]
    st.selectbox(
        "Kind of table",
        names,
        format_func=lambda name: LAYOUTS[name].label,
        placeholder="Kind of table",
        label_visibility="collapsed",
        width=270,
        **bound("data_layout", current, choose_layout, index=names.index(current) if current else None),
    )


def _shown_columns(choices: Choices, table: Table) -> list[int]:
    """Their positions. A wide table is shown in parts, with the columns that have a role first."""
    positions = list(range(len(table.names)))
    if len(positions) <= _COLUMNS_AT_ONCE:
        return positions
    used = {name for _, name in choices.roles()}
    positions.sort(key=lambda position: table.names[position] not in used)
    parts = {
        first: f"Columns {first + 1} to {min(first + _COLUMNS_AT_ONCE, len(positions))} of {len(positions)}"
        for first in range(0, len(positions), _COLUMNS_AT_ONCE)
    }
    first = inputs.select("data_part", "Columns shown", parts, 0, label_visibility="collapsed", width=230)
    return positions[first : first + _COLUMNS_AT_ONCE]


def _column(choices: Choices, table: Table, position: int) -> None:
    names = table.names
    name = names[position]
    role = role_of(choices, name)
    labels = _role_labels(choices, role)
    with st.container(
        width=154, gap="xxsmall", key=f"data_{'unused' if role == UNUSED else 'used'}_{position}"
    ):
        st.selectbox(
            f"Role of {markdown_text(name)}",
            labels,
            format_func=labels.__getitem__,
            label_visibility="collapsed",
            **bound(
                f"data_role_{position}",
                role,
                partial(assign, name, names=names),
                "\n".join([name, *labels.values()]),
                index=list(labels).index(role),
            ),
        )
        cells = [cell[:_CELL_LETTERS] for cell in table.columns[name][:_FIRST_CELLS].to_pylist()]
        lines = [f"**{markdown_text(name)}**", *(markdown_text(cell) or "&nbsp;" for cell in cells)]
        st.caption("  \n".join(lines))


def _role_labels(choices: Choices, current: str) -> dict[str, str]:
    """The roles on offer. A chosen layout has its own; without one, a role may imply a layout."""
    layout = layout_of(choices)
    offered = (*layout.roles, "covariates") if choices.layout else [r for r in ROLES if r != "returns"]
    labels = {UNUSED: "Not used"}
    for role, (label, _) in ROLES.items():
        if role in offered or role == current:
            labels[role] = IN_LAYOUT.get(layout.name, {}).get(role, label)
        if role == "event" and (current == BELOW or layout.name == "units"):
            labels[BELOW] = "Below a limit"
    if current == FILTER:
        labels[FILTER] = "Picks the rows"
    return labels


def _more_rows(table: Table) -> None:
    names = table.names[:_COLUMNS]
    with st.expander(
        f"Preview of {counted(len(table), 'row')} and {counted(len(table.names), 'column')}", type="compact"
    ):
        cells = {name: table.columns[name][:_ROWS].to_pylist() for name in names}
        st.dataframe(
            pd.DataFrame(cells, index=table.rows[:_ROWS]),
            height=215 if len(table) > 5 else "auto",
            width="content",
        )
        if len(table) > _ROWS or len(names) < len(table.names):
            st.caption(f"The first {min(len(table), _ROWS)} rows of {len(names)} columns.")
