"""What a fit found, in words: its tail, its scores, how it ended, its tail check and its notes."""

import math

import streamlit as st

from siph.io import counted
from ...components import derived, tables
from ...components.charts import table
from ...components.derived import tail
from ...components.headline import doubts, headline, is_extrapolated, own_notes, tail_check
from ...components.widgets import bound
from ...session import state
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import fixed, markdown_text, number, percent
from . import picker
from .running import continue_fit, start_fit

UNFINISHED = ("max_iter", "stopped", "loaded")
EXTRAPOLATED = "The fitted curve takes on its tail's form only beyond the largest value in the data."
CHECK_HELP = "Agreement is no proof of the tail beyond the data. A censored row counts by its chance."
ENDINGS = {
    "converged": ("green", "Converged"),
    "limit": ("blue", "Converged at a limit"),
    "max_iter": ("orange", "Not converged"),
    "stopped": ("orange", "Stopped"),
    "loaded": ("gray", "Loaded"),
}


def finding(fit: SavedFit, dataset: Dataset) -> None:
    """`dataset` is the one now open. It has the fit's observations, but perhaps other covariates."""
    result = fit.result
    with st.container(gap="xsmall"):
        st.container(key="finding").markdown("  \n".join(map(markdown_text, headline(fit))))
        with st.container(horizontal=True, vertical_alignment="center", key="standing"):
            st.markdown(standing(fit), width="content")
            if any(is_extrapolated(fit, margin) for margin in range(dataset.lifetimes.dimension)):
                st.badge("Tail class extrapolated", color="orange", help=EXTRAPOLATED)
            st.space("stretch")
            _chooser(fit, dataset)
        if not fit.automatic and result.status in UNFINISHED:
            _unfinished(fit, dataset)
        _check(fit, dataset)
        if (used := fit.dataset.lifetimes.covariate_names) != dataset.lifetimes.covariate_names:
            made_with = f"the covariates {', '.join(used)}" if used else "no covariates"
            st.info(markdown_text(f"This fit has {made_with}. Press Fit to use those now chosen."))
        # The notes on how the data were read are at the top of the page already.
        if notes := [note for note in own_notes(fit) if note not in dataset.lifetimes.notes]:
            st.caption("  \n".join(f":material/info: {markdown_text(note)}" for note in notes))


def standing(fit: SavedFit) -> str:
    """Markdown: a badge, which is never green for a fit in doubt, and the scores."""
    result = fit.result
    if fit.automatic:
        colour, ending = "blue", "Automatic"  # not green, which would vouch for a tail that may be unseen
        scores = f"Combines **{len(result.contenders)}** of {result.finished} fits"
        leader = next(iter(result.weights))
        scores += f" · most weight in the tail: {markdown_text(leader)} (**{result.weights[leader]:.0%}**)"
    else:
        colour, ending = ENDINGS[result.status]
        scores = (
            f"Log-likelihood **{fixed(result.loglik)}** · AIC **{fixed(result.aic, 1)}** · BIC "
            f"**{fixed(result.bic, 1)}** · {counted(result.n_params, 'parameter')}"
        )
    if reasons := doubts(fit):
        colour, ending = "orange", f"{ending}, but in doubt: {markdown_text(', '.join(reasons))}"
    return f":{colour}-badge[{ending}]&ensp; {scores}"


def _unfinished(fit: SavedFit, dataset: Dataset) -> None:
    result = fit.result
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
    check = tail_check(fit)
    with st.container(horizontal=True, vertical_alignment="center", key="tail_check"):
        if check.passed:
            st.caption(f":material/check: {markdown_text(check.sentence)}", width="content")
        else:
            st.warning(markdown_text(check.sentence), icon=":material/warning:")
            if not fit.automatic:
                st.button(
                    "Fit automatically", key="fit_automatically", on_click=_automatically, args=(fit, dataset)
                )
        if check.thresholds:
            with st.popover("Counts", type="tertiary"):
                rows = tables.check_rows(check, fit.dataset.lifetimes)
                table(rows, "tail_counts", "Tail check", CHECK_HELP)


def _automatically(fit: SavedFit, dataset: Dataset) -> None:
    start_fit(fit.dataset, picker.choose_automatic(dataset))


def asymptote_note(fit: SavedFit, margin: int) -> str:
    """Markdown: a single model's asymptote, and whether the data reach the range where it holds."""
    found, estimate = tail(fit, margin), derived.estimate(fit.dataset, margin)
    verdict = f"The data end at {number(estimate.end)}, so :orange[**the tail class is an extrapolation**]."
    if math.isinf(found.onset):
        return f"The asymptote ${{{found.symbolic}}}$ sets in too far out to compute. {verdict}"
    formula = f"${{{found.latex}}}$"
    if fit.dataset.lifetimes.covariate_names:
        formula += " at the average covariates"
    if found.onset <= estimate.start:
        return f"{formula}, within 10% of the fitted curve everywhere."
    if found.onset <= estimate.end:
        above = percent(float(estimate.sf(found.onset)), 2)
        where = f"beyond {number(found.onset, 3)} ({above} of the data)"
        return f"{formula}, within 10% of the fitted curve {where}."
    return f"{formula}, within 10% of the fitted curve only beyond {number(found.onset, 3)}. {verdict}"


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
