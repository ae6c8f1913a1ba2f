"""The table of fits: sort it, tick the ones to overlay, rename, remove, or open one on the Fit page."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from ...components import data_panel
from ...components.charts import heading
from ...components.comparison import overlaid
from ...components.comparison.standings import COLUMNS, TAIL_DEPENDENCE, Standings
from ...components.navigation import go_to
from ...session import state
from ...session.state import SavedFit
from ...text import markdown_text, number

OPEN, REMOVE = ":material/open_in_new:", ":material/delete:"
ROW_HEIGHT, BUTTON_WIDTH, MOST_ROWS = 31, 36, 10
HUGE = 1e15
WORDS = ("model", "tail_check", "tail_class", "status")
# The columns that are always shown, in widths that fit a laptop's screen together.
WIDTHS = {
    "model": 240,
    "delta_aic": 58,
    "answer": 112,
    "tail_check": 80,
    "tail_class": 122,
    "tail_index": 52,
    TAIL_DEPENDENCE: 52,
    "status": 100,
    "n_params": 40,
}
HELP = {
    "model": "Double-click a name to change it.",
    "delta_aic": "AIC less the lowest AIC. Up to 2 is a tie; beyond 10 a model is out of the running.",
    "tail_index": "The index of a regularly varying tail (lower is heavier), or the Weibull shape.",
    TAIL_DEPENDENCE: "Upper tail dependence: the chance that one value is extreme when the other is.",
    "tail_check": "Whether the model expects about as many of the largest values as there are.",
    "status": "At a limit: a parameter ran to the end of its range. A fit with a spike on tied values, or "
    "with too many parameters, is set aside. The Fit page says more.",
    "n_params": "The number of identifiable parameters.",
    "distance": "The largest gap between the model's survival curve and the Kaplan-Meier or Turnbull curve.",
    "delta_bic": "BIC less the lowest BIC. It charges more for each parameter than AIC does.",
}
TABLE_HELP = (
    "Tick the models to overlay. Click a column's title to sort, and double-click a name to change it."
)


def plain_table(standings: Standings) -> None:
    table = _frame(standings)
    st.dataframe(_styled(table), **_layout(standings, table))


def ranking_table(standings: Standings, shown: Sequence[SavedFit]) -> None:
    fingerprint, fits = standings.dataset.lifetimes.fingerprint, standings.fits
    table = _frame(standings)
    table.insert(0, "overlay", [fit in shown for fit in fits])
    table.insert(1, "colour", ["━━" if fit in shown else "" for fit in fits])
    table.insert(3, "open", OPEN)
    table.insert(4, "remove", REMOVE)
    layout = _layout(standings, table)
    narrow: dict[str, Any] = {"width": 36, "pinned": True}
    layout["column_config"] |= {
        "overlay": st.column_config.CheckboxColumn("", help="Overlay this model on the plots.", **narrow),
        "colour": st.column_config.TextColumn("", **narrow),
        "open": _buttons("open", "Open it on the Fit page.", fits),
        "remove": _buttons("remove", "Remove it.", fits),
    }
    colours = [f"color: {fit.colour}; font-weight: bold" for fit in fits]
    # Edits stay in the editor until its key changes, and would hide a change made elsewhere.
    key = f"ranking_{fingerprint}_{st.session_state.get('ranking_version', 0)}"
    with st.container(key="ranking", gap="xxsmall"):
        with heading(f"{len(fits)} fit{'s' * (len(fits) > 1)} of these data", TABLE_HELP):
            _shortcuts(standings, shown)
        st.data_editor(
            _styled(table).apply(lambda _: colours, subset=["colour"]),
            key=key,
            disabled=[column for column in table if column not in ("overlay", "model")],
            on_change=_apply_edits,
            args=(key, fits, shown),
            **layout,
        )


def leave_if_asked() -> None:
    """A callback cannot switch pages, so it leaves word for the run that follows it."""
    if st.session_state.pop("ranking_leave", False):
        go_to("fit")


def undo_button() -> None:
    if removed := st.session_state.get("ranking_removed"):
        label = f"Put back {len(removed)} removed" if len(removed) > 1 else "Put back the removed fit"
        st.button(label, key="ranking_undo", icon=":material/undo:", type="tertiary", on_click=_put_back)


def _frame(standings: Standings) -> pd.DataFrame:
    table = standings.columns().set_axis([fit.id for fit in standings.fits])
    if not st.session_state.get("ranking_wide"):
        table = table[[column for column in table if column in WIDTHS]]
    table = table.assign(answer=table["answer"].map(_squeezed))
    return table.assign(**{column: table[column].map(COLUMNS[column][1]) for column in WORDS})


def _styled(table: pd.DataFrame) -> Any:
    """The numbers stay numbers, so that they sort as such."""
    formats = {name: read for name, (_, read) in COLUMNS.items() if name in table and name not in WORDS}
    return table.style.format(formats | {"answer": lambda value: number(_unsqueezed(value))})


def _squeezed(value: float) -> float:
    """The browser's table marks a huge number as an error, so those go on a log scale, in the same order."""
    return value if value < HUGE else HUGE * (1 + math.log(value / HUGE) / 1000)


def _unsqueezed(value: float) -> float:
    return value if value < HUGE else HUGE * math.exp(1000 * (value / HUGE - 1))


def _layout(standings: Standings, table: pd.DataFrame) -> dict[str, Any]:
    hints = HELP | {"answer": markdown_text(standings.figure_title)}
    short = {"answer": str(standings.asked).capitalize()} if standings.asked else {}
    config = {
        column: st.column_config.Column(
            short.get(column) or standings.title(column), help=hints.get(column), width=WIDTHS.get(column)
        )
        for column in COLUMNS
        if column in table
    }
    config["model"] = st.column_config.TextColumn(
        "Model", help=HELP["model"], width=WIDTHS["model"], max_chars=120
    )
    return {
        "column_config": config,
        "hide_index": True,
        "row_height": ROW_HEIGHT,
        "height": "content" if len(table) <= MOST_ROWS else round(ROW_HEIGHT * (MOST_ROWS + 1.5)),
        "placeholder": "–",
        "alt": "The fits, ranked by AIC",
    }


def _buttons(action: str, hint: str, fits: Sequence[SavedFit]) -> Any:
    key = f"ranking_{action}"

    def act() -> None:
        fit = fits[st.session_state[key].row]
        open_fit(fit) if action == "open" else _remove([fit])

    look: dict[str, Any] = {"width": BUTTON_WIDTH, "type": "tertiary"}
    return st.column_config.ButtonColumn("", help=hint, key=key, on_click=act, **look)


def _shortcuts(standings: Standings, shown: Sequence[SavedFit]) -> None:
    fingerprint = standings.dataset.lifetimes.fingerprint
    with st.container(horizontal=True, width="content", vertical_alignment="center"):
        undo_button()
        if fingerprint in overlaid.choices():
            st.button("Tick the leaders", type="tertiary", on_click=_reset, args=(fingerprint,))
        if others := [fit for fit in standings.fits if fit not in shown]:
            st.button("Remove the unticked", type="tertiary", on_click=_remove, args=(others,))
        hint = "The log-likelihood, the distance from the data, AIC and BIC."
        st.toggle("More columns", key="ranking_wide", help=hint, persist_state="session")


def _apply_edits(key: str, fits: Sequence[SavedFit], shown: Sequence[SavedFit]) -> None:
    before = {fit.id for fit in shown}
    ticked = set(before)
    for place, edits in st.session_state[key]["edited_rows"].items():
        fit = fits[int(place)]
        if "overlay" in edits:
            (ticked.add if edits["overlay"] else ticked.discard)(fit.id)
        if "model" in edits:
            state.fits().rename(fit.id, edits["model"] or "")
            _renew()
    if len(ticked) > overlaid.MOST:
        st.toast(f"At most {overlaid.MOST} models can be told apart by colour. Untick one first.")
        _renew()
    elif ticked != before:
        overlaid.choose(fits[0].fingerprint, ticked)


def open_fit(fit: SavedFit) -> None:
    state.fits().select(fit.id)
    if fit.dataset.key != data_panel.current_dataset().key:
        data_panel.open_dataset(fit.dataset)
    st.session_state.ranking_leave = True


def _remove(fits: Sequence[SavedFit]) -> None:
    for fit in fits:
        state.fits().remove(fit.id)
    st.session_state.ranking_removed = fits
    _renew()


def _put_back() -> None:
    for fit in st.session_state.pop("ranking_removed", ()):
        state.fits().insert(fit)
    _renew()


def _reset(fingerprint: str) -> None:
    overlaid.choose(fingerprint, None)
    _renew()


def _renew() -> None:
    st.session_state.ranking_version = st.session_state.get("ranking_version", 0) + 1
