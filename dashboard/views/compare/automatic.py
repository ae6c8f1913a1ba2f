"""An automatic fit has no AIC to be ranked by. It stands beside the table, and its models can join that."""

import streamlit as st

from siph import report
from siph.answers import Question
from ...components.comparison.standings import figure, figure_title, quantile_at
from ...components.guard import guarded
from ...session import state
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import markdown_text
from .ranking import open_fit
from .search import is_listed


def summary(dataset: Dataset, margin: int, level: float, asked: Question | None) -> bool:
    """Show what the latest automatic fit of these data says. Returns whether there is one."""
    fits = state.fits()
    fit = next((one for one in reversed(fits.of(dataset)) if one.result.candidates), None)
    if fit is None:
        return False
    with st.container(horizontal=True, vertical_alignment="center", border=True, key="automatic"), guarded():
        found = figure(fit, margin, asked or quantile_at(level))
        says = f"{figure_title(dataset, margin, level, asked)}: {report.with_span(found)}"
        st.markdown(f"The automatic fit weighs many models. **{markdown_text(says)}**", width="stretch")
        st.button("See its interval", key="automatic_open", on_click=open_fit, args=(fit,))
        if new := sum(not is_listed(fits, fit.dataset, one) for one in fit.result.candidates):
            label = f"Rank {new} of its models" if new > 1 else "Rank its model"
            st.button(label, key="automatic_rank", icon=":material/leaderboard:", on_click=_rank, args=(fit,))
    return True


def _rank(fit: SavedFit) -> None:
    fits = state.fits()
    fits.select((fits.selected(fit.dataset) or fit).id)  # or the Fit page would turn to the newest
    for result in fit.result.candidates:
        if not is_listed(fits, fit.dataset, result):
            fits.add(fit.dataset, result)
