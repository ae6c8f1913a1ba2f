"""What a fit found, in words: its tail, its scores, how it ended, and its notes."""

import math

import streamlit as st

from siph.models import tail_sentence
from ...components import derived
from ...components.derived import tail
from ...session import state
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import fixed, markdown_text, number, percent
from .running import continue_fit

UNFINISHED = ("max_iter", "stopped", "loaded")
EXTRAPOLATED = "The fitted curve takes on its tail's form only beyond the largest value in the data."
ENDINGS = {
    "converged": ":green-badge[Converged]",
    "limit": ":blue-badge[Converged at a limit]",
    "max_iter": ":orange-badge[Not converged]",
    "stopped": ":orange-badge[Stopped]",
    "loaded": ":gray-badge[Loaded]",
}


def finding(fit: SavedFit, dataset: Dataset) -> None:
    """`dataset` is the one now open. It has the fit's observations, but perhaps other covariates."""
    result = fit.result
    with st.container(gap="xsmall"):
        st.container(key="finding").markdown("  \n".join(headline(fit)))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"{ENDINGS[result.status]}&ensp; Log-likelihood **{fixed(result.loglik)}** · "
                f"AIC **{fixed(result.aic, 1)}** · BIC **{fixed(result.bic, 1)}** · "
                f"{result.n_params} parameter{'s' * (result.n_params != 1)}",
                width="content",
            )
            if _extrapolated(fit):
                st.badge("Tail class extrapolated", color="orange", help=EXTRAPOLATED)
            st.space("stretch")
            _chooser(fit, dataset)
        if result.status in UNFINISHED:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(markdown_text(result.reason), icon=":material/warning:")
                st.button("Continue", key="fit_continue", on_click=continue_fit, args=(fit,))
        if (used := fit.dataset.lifetimes.covariate_names) != dataset.lifetimes.covariate_names:
            made_with = f"the covariates {', '.join(used)}" if used else "no covariates"
            st.info(markdown_text(f"This fit has {made_with}. Press Fit to use those now chosen."))
        # The notes on how the data were read are at the top of the page already.
        notes = [note for note in result.notes if note not in (*dataset.lifetimes.notes, result.reason)]
        if notes:
            st.caption("  \n".join(f":material/info: {markdown_text(note)}" for note in notes))


def headline(fit: SavedFit) -> list[str]:
    """Markdown: one sentence on the tail, or one for each lifetime whose tail reads differently."""
    names: dict[str, list[str]] = {}
    for margin, name in enumerate(fit.dataset.lifetimes.names):
        names.setdefault(_tail_sentence(fit, margin), []).append(f"**{markdown_text(name)}**")
    if fit.dataset.lifetimes.dimension == 1:
        return list(names)
    return [f"{', '.join(shared)}: {text}" for text, shared in names.items()]


def _tail_sentence(fit: SavedFit, margin: int) -> str:
    found = tail(fit, margin)
    text = found.sentence
    if len(parts := derived.curve(fit, margin).law.models) > 1:
        indices = sorted(part.tail().index or 0 for part in (parts[0], parts[-1]))
        if not math.isclose(*indices, rel_tol=1e-3):
            return (
                f"At the average covariates, {text[0].lower()}{text[1:]} Across the rows the index runs from "
                f"about {number(indices[0], 2)} to {number(indices[1], 2)}."
            )
    cured = derived.curve(fit, margin).law.up_to(math.inf).cure_fraction
    return tail_sentence(found.kind, found.index, cured) if found.kind == "cure" else text


def asymptote_note(fit: SavedFit, margin: int) -> str:
    """Markdown: the asymptote, and whether the data reach the range where it holds."""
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


def _extrapolated(fit: SavedFit) -> bool:
    margins = range(fit.dataset.lifetimes.dimension)
    return any(tail(fit, margin).onset > derived.estimate(fit.dataset, margin).end for margin in margins)


def _chooser(fit: SavedFit, dataset: Dataset) -> None:
    """Go back to an earlier fit of these data."""
    fits = state.fits()
    names = {other.id: other.name for other in reversed(fits.of(dataset))}
    if len(names) > 1:
        st.session_state.fit_shown = fit.id
        st.selectbox(
            "Fit shown",
            list(names),
            format_func=names.__getitem__,
            key="fit_shown",
            on_change=lambda: fits.select(st.session_state.fit_shown),
            label_visibility="collapsed",
            icon=":material/history:",
            width=300,
        )
