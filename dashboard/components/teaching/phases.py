"""A phase-type law in a setting: a preset's name, or π and the rows of T."""

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from siph import ModelError
from siph.arrays import Array
from siph.io import counted
from siph.models import MAX_PHASES, PhaseType
from siph.teaching import PHASE_PRESETS, resized
from ...figures.phases import phase_figure
from ...text import markdown_text, number
from ..charts import chart
from ..widgets import bound
from . import controls
from .setting import Setting, read_numbers, written

OWN = "own"
EDITOR_HELP = (
    "π holds the chances of starting in each phase. Off its diagonal, T holds the rates of jumps. "
    "A row adds up to minus the rate of ending from that phase."
)


class Phases(NamedTuple):
    """The law in a field. While an edit is not valid, it waits in the field `<field>.draft`."""

    setting: Setting
    field: str
    default: str

    @property
    def law(self) -> PhaseType:
        return self.setting.read(self.field, _law, PHASE_PRESETS[self.default].law)

    @property
    def draft_field(self) -> str:
        return f"{self.field}.draft"

    @property
    def rows(self) -> Array:
        """What the editor shows: a row a phase, with π first."""
        return self.setting.read(self.draft_field, _rows, _as_rows(self.law))

    def edit(self, rows: Array) -> None:
        try:
            law = PhaseType(rows[:, 0], rows[:, 1:])
        except ModelError:
            self.setting.update({self.draft_field: written(*rows.flat)})
        else:
            self.setting.update({self.field: law_text(law), self.draft_field: None})

    def warn(self) -> None:
        """Say what is wrong with an edit that is waiting."""
        rows = self.rows
        try:
            PhaseType(rows[:, 0], rows[:, 1:])
        except ModelError as error:
            message = markdown_text(str(error).replace("pi ", "π "))
            st.error(f"{message} Until then the last valid phases are used.", icon=":material/error:")


def law_text(law: PhaseType) -> str:
    names = (name for name, preset in PHASE_PRESETS.items() if preset.law == law)
    return next(names, None) or written(*_as_rows(law).flat)


def _as_rows(law: PhaseType) -> Array:
    return np.column_stack([law.pi, law.T])


def _rows(text: str) -> Array:
    values = read_numbers(text)
    if (count := math.isqrt(len(values))) > MAX_PHASES:
        raise ValueError(text)
    return np.reshape(values, (count, count + 1))


@lru_cache(64)
def _law(text: str) -> PhaseType:
    """The same object for the same text, since a law keeps the tables that it has computed."""
    if text in PHASE_PRESETS:
        return PHASE_PRESETS[text].law
    rows = _rows(text)
    return PhaseType(rows[:, 0], rows[:, 1:])


def describe_laws(laws: Sequence[PhaseType]) -> list[str]:
    """A preset's label, or the number of phases and the entries that tell the law from others of its size."""
    own = [law for law in laws if law_text(law) not in PHASE_PRESETS]
    texts = []
    for law in laws:
        if law in own:
            entries = _telling_entries(law, [other for other in own if other.phases == law.phases])
            texts.append(", ".join([f"{counted(law.phases, 'phase')} of your own", *entries]))
        else:
            texts.append(PHASE_PRESETS[law_text(law)].label)
    return texts


def _telling_entries(law: PhaseType, alike: Sequence[PhaseType]) -> list[str]:
    """Those of `law` at which some two of the laws `alike` first differ."""
    grids, places = [_as_rows(other) for other in alike], set()
    for one, other in itertools.combinations(grids, 2):
        places |= {(row, column) for row, column in np.argwhere(one != other)[:1]}
    entries = []
    for row, column in sorted(places):
        digits = controls.telling_digits([grid[row, column] for grid in grids], 3)
        name = f"T[{row + 1}, {column}]" if column else f"π[{row + 1}]"
        entries.append(f"{name} = {number(_as_rows(law)[row, column], digits)}")
    return entries


def phase_picker(phases: Phases, label: str) -> PhaseType:
    law, labels = phases.law, {name: preset.label for name, preset in PHASE_PRESETS.items()}
    if (name := law_text(law)) not in labels:
        name, labels[OWN] = OWN, "Your own π and T"
    keywords = bound(
        f"{phases.setting.page}_{phases.field}",
        name,
        lambda new: phases.setting.update({phases.field: new, phases.draft_field: None}),
        index=list(labels).index(name),
    )
    st.selectbox(label, list(labels), format_func=labels.__getitem__, **keywords)
    st.caption(PHASE_PRESETS[name].story if name != OWN else "Edit them in the Phases tab.")
    return law


def phase_editor(phases: Phases, colour: str, height: int, title: str = "Start π and matrix T") -> None:
    """π and T in a grid, beside the diagram of the chain."""
    key, rows = f"{phases.setting.page}_{phases.field}", phases.rows

    def resize(count: int) -> None:
        phases.edit(np.column_stack(resized(rows[:, 0], rows[:, 1:], count)))

    left, right = st.columns(2, gap="medium")
    with left:
        with st.container(
            key=f"above_grid_{key}", horizontal=True, vertical_alignment="center", gap="xsmall"
        ):
            st.markdown(f"**{title}**", help=EDITOR_HELP, width="content")
            size = bound(f"{key}_count", len(rows), controls.explaining(resize), value=len(rows))
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
                st.markdown("Phases", width="content")
                st.number_input(
                    "Number of phases", 1, MAX_PHASES, label_visibility="collapsed", width=130, **size
                )
        _grid(phases, key)
        phases.warn()
        st.caption("Double-click a cell to change it.")
    with right:
        chain_diagram(phases.law, colour, height, f"{key}_diagram")


def chain_diagram(law: PhaseType, colour: str, height: int, key: str, title: str | None = None) -> None:
    """Draw the chain of `law`, with its rates."""
    chart(_diagram(law, colour, height), key, title)


def _grid(phases: Phases, key: str) -> None:
    # The editor holds edits to the table it was given. It gets a new table, under a new key, only when the
    # phases were changed elsewhere, so that typing does not lose the cursor.
    rows = phases.rows
    version, given = st.session_state.get(f"{key}_given", (0, rows))
    columns = ["π", *(f"to {phase + 1}" for phase in range(len(rows)))]

    def edited() -> Array:
        values = given.copy()
        for row, cells in st.session_state.get(f"{key}_{version}", {}).get("edited_rows", {}).items():
            for column, value in cells.items():
                values[int(row), columns.index(column)] = value or 0
        return values

    if given.shape != rows.shape or not np.array_equal(edited(), rows):
        version, given = version + 1, rows
    st.session_state[f"{key}_given"] = version, given
    st.data_editor(
        pd.DataFrame(given, columns=columns, index=[f"Phase {phase + 1}" for phase in range(len(rows))]),
        key=f"{key}_{version}",
        on_change=lambda: phases.edit(edited()),
        column_config={"_index": st.column_config.TextColumn("", disabled=True)}
        | {column: st.column_config.NumberColumn(format="%.6g") for column in columns},
        alt="The start probabilities and the sub-intensity matrix",
    )


@lru_cache(16)
def _diagram(law: PhaseType, colour: str, height: int) -> go.Figure:
    return phase_figure(law, colour, height)
