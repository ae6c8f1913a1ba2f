"""The table of fits: sort it, tick the ones to overlay, rename, remove, or open one on the Fit page."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st
from pandas.io.formats.style import Styler

from siph.io import counted
from ...components import data_panel, inputs
from ...components.charts import heading
from ...components.comparison import overlaid
from ...components.comparison.standings import COLUMNS, TAIL_DEPENDENCE, Standings
from ...components.navigation import go_to
from ...components.widgets import Keywords, bound, selection
from ...session import state
from ...session.settings import settings
from ...session.state import SavedFit
from ...text import markdown_text, number

ROW_HEIGHT, BUTTON_WIDTH, MOST_ROWS = 31, 32, 10
HUGE = 1e15
WORDS = ("model", "tail_check", "tail_class", "status")
# The columns that are always shown, in widths that fit a laptop's screen together.
WIDTHS = {
    "model": 226,
    "delta_aic": 66,
    "answer": 112,
    "tail_check": 80,
    "tail_class": 122,
    "tail_index": 52,
    TAIL_DEPENDENCE: 52,
    "status": 100,
    "n_params": 40,
}
HELP = {
    "delta_aic": "AIC less the lowest AIC. Up to 2 is a tie; beyond 10 a model is out of the running.",
    "tail_index": "The index of a regularly varying tail (lower is heavier), or the Weibull shape.",
    TAIL_DEPENDENCE: "Upper tail dependence: the chance that one value is extreme when the other is.",
    "tail_check": "Curve: whether it follows the data over their whole range, in every group. Tail: whether "
    "it expects about as many of the largest values as there are.",
    "status": "At a limit: a parameter ran to the end of its range. A fit with a spike on tied values, or "
    "with too many parameters, is set aside. The Fit page says more.",
    "n_params": "The number of identifiable parameters.",
    "distance": "The largest gap between the model's survival curve and the Kaplan-Meier or Turnbull curve.",
    "delta_bic": "BIC less the lowest BIC. It charges more for each parameter than AIC does.",
}
TABLE_HELP = (
    "Tick the models to overlay. Click a column's title to sort by it, and again to turn the order round."
)
BUTTONS = {
    "open": (":material/open_in_new:", "Open it on the Fit page."),
    "rename": (":material/edit:", "Rename it."),
    "remove": (":material/delete:", "Remove it."),
}
LONGEST_NAME = 120


class Order(NamedTuple):
    """The session holds it: the browser's own sorting is lost whenever the table is drawn anew."""

    column: str = "delta_aic"
    descending: bool = False


def plain_table(standings: Standings) -> None:
    table = _frame(standings)
    st.dataframe(_styled(table), **_layout(standings, table))


def ranking_table(standings: Standings, shown: Sequence[SavedFit]) -> None:
    table = _frame(standings)
    order = _order(table)
    table = table.sort_values(order.column, ascending=not order.descending, kind="stable")
    by_id = {fit.id: fit for fit in standings.fits}
    fits = [by_id[fit_id] for fit_id in table.index]
    layout = _layout(standings, table, order)
    table.insert(0, "colour", ["━━" if fit in shown else "" for fit in fits])
    layout["column_config"]["colour"] = st.column_config.TextColumn("", width=36)
    for place, (action, (icon, hint)) in enumerate(BUTTONS.items(), 2):
        table.insert(place, action, icon)
        layout["column_config"][action] = _buttons(action, hint, fits)
    colours = [f"color: {fit.colour}; font-weight: bold" for fit in fits]
    with st.container(key="ranking", gap="xxsmall"):
        with heading(f"{counted(len(fits), 'fit')} of these data", TABLE_HELP):
            _shortcuts(standings, shown)
        _rename_box(fits)
        st.dataframe(
            _styled(table).apply(lambda _: colours, subset=["colour"]),
            selection_mode=["multi-row", "single-column"],
            **selection(
                "ranking_rows",
                [row for row, fit in enumerate(fits) if fit in shown],
                " ".join(map(str, table.index)),
                partial(_tick, fits),
                partial(_sort, order),
            ),
            **layout,
        )


def _order(table: pd.DataFrame) -> Order:
    column, descending = settings().get(
        "ranking_order", list(Order()), lambda saved: len(saved) == 2 and saved[0] in table
    )
    return Order(str(column), bool(descending))


def _sort(order: Order, column: str) -> None:
    if column in COLUMNS:
        settings().set("ranking_order", [column, column == order.column and not order.descending])


def undo_button() -> None:
    if removed := st.session_state.get("ranking_removed"):
        label = f"Put back {len(removed)} removed" if len(removed) > 1 else "Put back the removed fit"
        st.button(label, key="ranking_undo", icon=":material/undo:", type="tertiary", on_click=_put_back)


def _frame(standings: Standings) -> pd.DataFrame:
    table = standings.columns().set_axis([fit.id for fit in standings.fits])
    if not inputs.is_on("ranking_wide"):
        table = table[[column for column in table if column in WIDTHS]]
    table = table.assign(answer=table["answer"].map(_squeezed))
    return table.assign(**{column: table[column].map(COLUMNS[column][1]) for column in WORDS})


def _styled(table: pd.DataFrame) -> Styler:
    """The numbers stay numbers, so that they sort as such."""
    formats = {name: read for name, (_, read) in COLUMNS.items() if name in table and name not in WORDS}
    return table.style.format(formats | {"answer": lambda value: number(_unsqueezed(value))})


def _squeezed(value: float) -> float:
    """The browser's table marks a huge number as an error, so those go on a log scale, in the same order."""
    return value if value < HUGE else HUGE * (1 + math.log(value / HUGE) / 1000)


def _unsqueezed(value: float) -> float:
    return value if value < HUGE else HUGE * math.exp(1000 * (value / HUGE - 1))


def _layout(standings: Standings, table: pd.DataFrame, order: Order | None = None) -> Keywords:
    hints = HELP | {"answer": markdown_text(standings.figure_title)}
    titles = {column: standings.title(column) for column in COLUMNS if column in table}
    if standings.asked:
        titles["answer"] = str(standings.asked).capitalize()
    if order:
        titles[order.column] = f"{'↓' if order.descending else '↑'} {titles[order.column]}"
    config = {
        column: st.column_config.Column(title, help=hints.get(column), width=WIDTHS.get(column))
        for column, title in titles.items()
    }
    return {
        "column_config": config,
        "hide_index": True,
        "row_height": ROW_HEIGHT,
        "height": "content" if len(table) <= MOST_ROWS else round(ROW_HEIGHT * (MOST_ROWS + 1.5)),
        "placeholder": "–",
        "alt": "The fits, ranked by AIC",
    }


def _buttons(action: str, hint: str, fits: Sequence[SavedFit]) -> object:
    key = f"ranking_{action}"

    def act() -> None:
        fit = fits[st.session_state[key].row]
        if action == "open":
            open_fit(fit)
        elif action == "rename":
            st.session_state.ranking_renaming = fit.id
        else:
            _remove([fit])

    return st.column_config.ButtonColumn(
        "", help=hint, key=key, on_click=act, width=BUTTON_WIDTH, type="tertiary"
    )


def _shortcuts(standings: Standings, shown: Sequence[SavedFit]) -> None:
    fingerprint = standings.dataset.lifetimes.fingerprint
    with st.container(horizontal=True, width="content", vertical_alignment="center"):
        undo_button()
        if fingerprint in overlaid.choices():
            st.button("Tick the leaders", type="tertiary", on_click=overlaid.choose, args=(fingerprint, None))
        if others := [fit for fit in standings.fits if fit not in shown]:
            st.button("Remove the unticked", type="tertiary", on_click=_remove, args=(others,))
        hint = "The log-likelihood, the distance from the data, AIC and BIC."
        inputs.toggle("ranking_wide", "More columns", help=hint)


def _rename_box(fits: Sequence[SavedFit]) -> None:
    place = st.empty()  # always there, or the table would move and be drawn anew
    fit = next((one for one in fits if one.id == st.session_state.get("ranking_renaming")), None)
    if fit is None:
        return

    def close() -> None:
        st.session_state.ranking_renaming = None

    def rename(name: str) -> None:
        state.fits().rename(fit.id, name)
        close()

    with place.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            f"New name for {markdown_text(fit.name)}",
            help="Press Enter to keep it. An empty name brings back the model's own.",
            max_chars=LONGEST_NAME,
            width=360,
            **bound("ranking_name", fit.name, rename, value=fit.name),
        )
        st.button("Done", key="ranking_renamed", on_click=close)


def _tick(fits: Sequence[SavedFit], rows: Sequence[int]) -> None:
    if len(rows) > overlaid.MOST:
        st.toast(f"At most {overlaid.MOST} models can be told apart by colour. Untick one first.")
        return
    fingerprint = fits[0].fingerprint
    # A fit that was removed keeps its tick, for when it is put back.
    unlisted = overlaid.choices().get(fingerprint, frozenset()) - {fit.id for fit in fits}
    overlaid.choose(fingerprint, unlisted | {fits[row].id for row in rows})


def open_fit(fit: SavedFit) -> None:
    state.fits().select(fit.id)
    if fit.dataset.key != data_panel.current_dataset().key:
        data_panel.open_dataset(fit.dataset)
    go_to("fit")


def _remove(fits: Sequence[SavedFit]) -> None:
    for fit in fits:
        state.fits().remove(fit.id)
    st.session_state.ranking_removed = fits


def _put_back() -> None:
    for fit in st.session_state.pop("ranking_removed", ()):
        state.fits().insert(fit)
