"""The Table tab: the asymptote of every intensity with every scaling."""

from functools import lru_cache
from typing import Literal

import streamlit as st

from siph import Model
from siph.families import Family
from siph.intensities import INTENSITIES
from siph.models import TAIL_LABELS
from siph.scalings import SCALINGS
from siph.teaching import TAIL_DEFINITIONS, Cell, as_csv, as_latex, tail_table
from ...components.formulas import cell_formula
from ...components.teaching import controls
from ...components.teaching.families import describe_values, read_family
from ...components.teaching.setting import Setting
from ...figures.style import DATA, translucent
from ...palette import PALETTE
from ...text import markdown_text, number

# Warm for the heavy classes and cool for the light ones.
_HUES = (DATA, PALETTE[3], PALETTE[1], PALETTE[4], PALETTE[2], PALETTE[0], PALETTE[5])
SHADES = {kind: translucent(hue, 0.28) for kind, hue in zip(TAIL_LABELS, _HUES, strict=True)}
_table = lru_cache(16)(tail_table)


def table_tab(setting: Setting, model: Model) -> None:
    intensities = tuple(read_family(setting, family) for family in INTENSITIES.values())
    scalings = tuple(read_family(setting, family) for family in SCALINGS.values())
    table = _table(model.phase_type, intensities, scalings, model.log_factor)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        forms = {"symbols": "Symbols", "numbers": "Numbers"}
        numbers = controls.segments(setting, "formulas", "Formulas", forms) == "numbers"
        _style(len(intensities))
        _legend()
        for label, suffix, text in (
            ("LaTeX", "tex", lambda: as_latex(table, numbers)),
            ("CSV", "csv", lambda: as_csv(table)),
        ):
            st.download_button(label, text, f"tails.{suffix}", icon=":material/download:", on_click="ignore")

    with (
        st.container(key="tail_table"),
        st.grid(len(intensities) + 1, wrap=False, gap=3),
    ):
        st.caption("$S(y) \\sim$")
        for intensity in intensities:
            _header(intensity, "center")
        for row in table:
            _header(row[0].scaling, "left")
            for cell in row:
                _cell(
                    setting, cell, numbers, (cell.intensity, cell.scaling) == (model.intensity, model.scaling)
                )
    st.caption(
        "Click a cell to open it. Each family keeps the values you last gave it. D, b and c are positive "
        "constants, and m counts the equally slow phases in a row. A Greek letter belongs to its row or "
        "its column."
    )
    st.markdown(
        "\n".join(
            f"- **{TAIL_LABELS[kind].split(' (')[0]}**: {text}." for kind, text in TAIL_DEFINITIONS.items()
        )
    )


def _header(family: Family, alignment: Literal["left", "center"]) -> None:
    values = describe_values(family, latex=True).replace(" = ", "&nbsp;=&nbsp;")
    if alignment == "center" and len(family.to_dict()) == 2:
        values = f"{family.parameters[0].label.lower()} {values}"
    gap = "  \n" if alignment == "center" else " "
    text = f"**{markdown_text(family.label)}**" + (f"{gap}:small[{values}]" if values else "")
    st.markdown(text, text_alignment=alignment)


def _cell(setting: Setting, cell: Cell, numbers: bool, current: bool) -> None:
    tail, names = cell.tail, {"intensity": cell.intensity.name, "scaling": cell.scaling.name}
    word = {"regularly_varying": "index", "weibull_type": "shape"}.get(tail.kind)
    note = f"{word} {number(tail.index, 3)}" if word else tail.label.split(" (")[0].lower()
    formula = cell_formula(cell.formula(numbers), whole_exponential=not numbers)
    st.button(
        f"{formula}  \n:small[{note.replace('gumbel', 'Gumbel')}]",
        f"cell_{tail.kind}_{'_'.join(names.values())}{'_current' if current else ''}",
        width="stretch",
        wrap=True,
        on_click=setting.update,
        args=[names | {"tab": None}],
    )


def _style(columns: int) -> None:
    """Colour the cells, and share the width among the columns."""
    rules = [
        f'[class*="st-key-cell_{kind}"] button {{background: {shade}}}' for kind, shade in SHADES.items()
    ]
    widths = f"grid-template-columns: 9.4rem repeat({columns}, minmax(8.5rem, 1fr))"
    st.html(f"<style>{''.join(rules)} .st-key-tail_table .stGrid {{{widths}}}</style>")


def _legend() -> None:
    spans = (
        f'<span style="background: {SHADES[kind]}">{label.split(" (")[0]}</span>'
        for kind, label in TAIL_LABELS.items()
    )
    st.html(f'<div class="class-legend">{"".join(spans)}</div>')
