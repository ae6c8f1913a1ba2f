"""What a fit found, in words: its tail, its scores, how it ended, its checks and its notes."""

import streamlit as st

from siph import report
from ...components import derived
from ...components.headline import extrapolation_notes, headline
from ...components.tables import phrases_text, show_table
from ...components.widgets import bound
from ...session import state
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import markdown_text
from . import picker
from .running import continue_fit, start_fit

EXTRAPOLATED = "The fitted curve takes on its tail's form only beyond the largest value in the data."
CHECK_HELP = "Agreement is no proof of the tail beyond the data. A censored row counts by its chance."
ICONS = {report.PASSED: ":material/check:", report.LITTLE: ":material/help:"}
COLOURS = {
    "converged": "green",
    "limit": "blue",
    "max_iter": "orange",
    "stopped": "orange",
    "loaded": "gray",
    "combined": "blue",  # not green, which would vouch for a tail that may be unseen
    "doubt": "orange",
}


def finding(fit: SavedFit, dataset: Dataset) -> None:
    """`dataset` is the one now open. It has the fit's observations, but perhaps other covariates."""
    result = fit.result
    with st.container(gap="xsmall"):
        st.container(key="finding").markdown("  \n".join(map(markdown_text, headline(fit))))
        with st.container(horizontal=True, vertical_alignment="center", key="standing"):
            st.markdown(standing(fit), width="content")
            if extrapolation_notes(fit):
                st.badge("Tail class extrapolated", color="orange", help=EXTRAPOLATED)
            st.space("stretch")
            _chooser(fit, dataset)
        if result.can_continue:
            _unfinished(fit, dataset)
        _check(fit, dataset)
        if (used := fit.dataset.lifetimes.covariate_names) != dataset.lifetimes.covariate_names:
            made_with = f"the covariates {', '.join(used)}" if used else "no covariates"
            st.info(markdown_text(f"This fit has {made_with}. Press Fit to use those now chosen."))
        # The notes on how the data were read are at the top of the page already.
        if notes := [note for note in report.own_notes(result) if note not in dataset.lifetimes.notes]:
            st.caption("  \n".join(f":material/info: {markdown_text(note)}" for note in notes))


def standing(fit: SavedFit) -> str:
    """Markdown: a badge, which is never green for a fit in doubt, and the scores."""
    status, ending, facts = report.standing(fit.result)
    return f":{COLOURS[status]}-badge[{markdown_text(ending)}]&ensp; {phrases_text(facts)}"


def _unfinished(fit: SavedFit, dataset: Dataset) -> None:
    result = fit.record
    crawled = result.method == "em" and result.status == "max_iter"
    advice = (
        " Plain EM is slow near a maximum. The accelerated method needs far fewer steps." if crawled else ""
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(markdown_text(result.reason + advice), icon=":material/warning:")
        hint = "Go on from here, with the method and the most iterations set in the sidebar."
        st.button("Continue", key="fit_continue", help=hint, on_click=_continue, args=(fit, dataset))
        if crawled:
            st.button("Continue accelerated", key="fit_accelerate", on_click=_accelerate, args=(fit, dataset))


def _continue(fit: SavedFit, dataset: Dataset) -> None:
    continue_fit(fit, picker.solver_options(dataset))


def _accelerate(fit: SavedFit, dataset: Dataset) -> None:
    picker.choose_accelerated()
    continue_fit(fit, picker.solver_options(dataset) | {"method": picker.ACCELERATED})


def _check(fit: SavedFit, dataset: Dataset) -> None:
    """A tick only for a check that could have failed, and did not."""
    checks, counts = report.checks(fit.result), fit.result.check
    if not checks:
        return
    failed = [one.sentence for one in checks if one.outcome == report.FAILED]
    with st.container(horizontal=True, vertical_alignment="center", key="tail_check"):
        if failed:
            st.warning("  \n".join(map(markdown_text, failed)), icon=":material/warning:")
            if not fit.result.contenders:
                st.button(
                    "Fit automatically", key="fit_automatically", on_click=_automatically, args=(fit, dataset)
                )
        else:
            lines = (f"{ICONS[one.outcome]} {markdown_text(one.sentence)}" for one in checks)
            st.caption("  \n".join(lines), width="content")
        if counts and counts.thresholds:
            with st.popover("Counts", type="tertiary"):
                show_table(report.check_table(counts, fit.dataset.lifetimes), "tail_counts", CHECK_HELP)


def _automatically(fit: SavedFit, dataset: Dataset) -> None:
    start_fit(fit.dataset, picker.choose_automatic(dataset))


def asymptote_note(fit: SavedFit, margin: int) -> str:
    """Markdown: the asymptote of a fit that is one model, and whether the data reach where it holds."""
    if (whole := fit.result.components.get("")) is None:
        return ""
    formula, holds, caution = report.asymptote_words(whole, margin, derived.estimate(fit.dataset, margin))
    return f"${{{formula}}}${holds}" + (f" :orange[**{caution}**]" if caution else "")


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
            width=300,
            **bound("fit_shown", fit.id, fits.select, fit.name, index=list(names).index(fit.id)),
        )
