"""What a fit found, in one line; its one status; and each doubt, with what to do next."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from siph import report
from siph.answers import Answers
from ...components import data_panel
from ...components.headline import extrapolation_notes, headline
from ...components.keeping.work import INTERRUPTED
from ...components.tables import phrases_text
from ...components.widgets import bound
from ...session import state
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import markdown_text
from . import joint, picker
from .running import continue_fit, start_fit

BADGES = {
    report.SOUND: ":green-badge[:material/check: {}]",
    report.UNTESTED: ":blue-badge[:material/info: {}]",
    report.IN_DOUBT: ":orange-badge[:material/warning: {}]",
}
FACTS_SHOWN = 2
SLOW_EM = " Plain EM is slow near a maximum. The accelerated method needs far fewer steps."


def finding(
    fit: SavedFit, dataset: Dataset, lead: str, found: Answers | None = None, offers_a_table: bool = False
) -> None:
    """`dataset` is the one now open, and `found` begins with the main figure."""
    st.container(key="finding").markdown(markdown_text(lead))
    doubts = [*report.doubts_in_full(fit.result, found), *_about_the_data(fit, dataset)]
    beyond = "this figure" if found and report.is_beyond_the_data(found) else ""
    beyond = beyond or ("its tail's form" if extrapolation_notes(fit) else "")
    status = report.status(fit.result, len(doubts) + offers_a_table, beyond)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="standing"):
        badge = BADGES[status.level].format(markdown_text(status.words))
        st.markdown(f"{badge}&ensp;{_facts(fit)}", width="content")
        _details(fit, dataset)
        st.space("stretch")
        _chooser(fit, dataset)
    if doubts or offers_a_table:
        with st.container(gap="xxsmall", key="doubts"):
            _doubt_lines(fit, dataset, doubts)
            if offers_a_table:
                data_panel.table_offer()


def _facts(fit: SavedFit) -> str:
    """Markdown on how it ended, and its first scores."""
    ending, facts = report.standing(fit.result)
    return phrases_text([report.Phrase(ending), *facts[: FACTS_SHOWN if fit.result.record else 1]])


def _details(fit: SavedFit, dataset: Dataset) -> None:
    # The notes on how the data were read go with the data.
    notes = [note for note in report.own_notes(fit.result) if note not in dataset.lifetimes.notes]
    notes = [*extrapolation_notes(fit), *notes]
    label = f"Details and {len(notes)} note{'s' if notes[1:] else ''}" if notes else "Details"
    with st.popover(label, type="tertiary", key="fit_details"), st.container(width=560, gap="xsmall"):
        st.markdown("  \n".join(map(markdown_text, headline(fit))))
        st.markdown(phrases_text(report.standing(fit.result).facts))
        if notes:
            st.markdown("\n".join(f"- {markdown_text(note)}" for note in notes))


def _about_the_data(fit: SavedFit, dataset: Dataset) -> list[report.Doubt]:
    doubts = [*joint.negative_dependence(dataset), *joint.missed_dependence(fit)]
    if (used := fit.dataset.lifetimes.covariate_names) != dataset.lifetimes.covariate_names:
        made_with = f"the covariates {', '.join(used)}" if used else "no covariates"
        remedy = "Press Fit to use those now chosen."
        doubts.append(report.Doubt("other covariates", f"This fit has {made_with}.", remedy))
    return doubts


def _doubt_lines(fit: SavedFit, dataset: Dataset, doubts: list[report.Doubt]) -> None:
    """A remedy that the page can apply is a button, on the first line that calls for it."""
    record = fit.result.record
    crawled = record is not None and record.method == "em" and record.status == "max_iter"
    buttons: dict[str, dict[str, tuple[str, Callable[[SavedFit, Dataset], None]]]] = {
        report.FIT_AUTOMATICALLY: {"fit_automatically": ("Fit automatically", _automatically)},
        report.CONTINUE: {"fit_continue": ("Continue", _continue)},
    }
    if crawled:
        buttons[report.CONTINUE]["fit_accelerate"] = "Continue accelerated", _accelerate
    for doubt in doubts:
        own = buttons.pop(doubt.remedy, {})
        text = doubt.sentence if own else f"{doubt.sentence} {doubt.remedy}"
        if doubt.remedy == report.CONTINUE and INTERRUPTED in fit.result.notes:
            text = INTERRUPTED
        if crawled and doubt.remedy == report.CONTINUE:
            text += SLOW_EM
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.warning(markdown_text(text), icon=":material/warning:")
            for key, (label, action) in own.items():
                st.button(label, key=key, on_click=partial(action, fit, dataset), size="small")


def _continue(fit: SavedFit, dataset: Dataset) -> None:
    continue_fit(fit, picker.solver_options(dataset))


def _accelerate(fit: SavedFit, dataset: Dataset) -> None:
    picker.choose_accelerated()
    continue_fit(fit, picker.solver_options(dataset) | {"method": picker.ACCELERATED})


def _automatically(fit: SavedFit, dataset: Dataset) -> None:
    start_fit(fit.dataset, picker.choose_automatic(dataset))


def _chooser(fit: SavedFit, dataset: Dataset) -> None:
    """Go back to an earlier fit of these data."""
    fits = state.fits()
    names = {other.id: other.name for other in reversed(fits.of(dataset))}
    if len(names) > 1:
        st.selectbox(
            "Fit shown",
            list(names),
            format_func=names.__getitem__,
            label_visibility="collapsed",
            icon=":material/history:",
            width=240,
            **bound("fit_shown", fit.id, fits.select, fit.name, index=list(names).index(fit.id)),
        )
