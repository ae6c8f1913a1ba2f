"""What is known of a fit's uncertainty, for the page and the report."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st

from siph import Estimate, ModelError, report
from siph.diagnostics import spans_decades
from siph.uncertainty import Band, Bands
from ..session.state import SavedFit
from . import derived


@dataclass
class Findings:
    """Jobs fill these in. A problem is plain text on why there is no result."""

    estimates: list[Estimate] | None = None
    estimates_problem: str | None = None
    bands: Bands | None = None
    survival_bands: dict[Hashable, list[Band]] = field(default_factory=dict)
    worked_out: dict[Hashable, object] = field(default_factory=dict)


def findings_of(fit: SavedFit) -> Findings:
    """Call it on the script thread; what it returns can be handed to a job."""
    every: dict[int, Findings] = st.session_state.setdefault("uncertainty", {})
    found = every.setdefault(fit.id, Findings())
    if found.bands is None and (saved := fit.extras.get("bootstrap")):
        with suppress(ModelError):  # damaged, and so to be run again
            found.bands = Bands.from_dict(saved)
    return found


def keep_bootstrap(fit: SavedFit, found: Findings, bands: Bands) -> None:
    """Put a bootstrap's results among the findings, and among what is saved with the fit."""
    found.bands = bands
    fit.extras["bootstrap"] = bands.to_dict()


def all_estimates(fit: SavedFit, found: Findings, wait: bool) -> list[Estimate]:
    """The parameters, what else the likelihood gave, and the bootstrap's figures.

    Until a job has found the intervals of the parameters they have none, unless the caller can `wait`.
    """
    own = report.known_estimates(fit.result, measured=wait) if found.estimates is None else found.estimates
    return [*own, *(found.bands.estimates if found.bands else ())]


def estimate_table(fit: SavedFit, found: Findings, wait: bool) -> report.Table:
    """`all_estimates`, with what a reader should know of the bootstrap."""
    table = report.estimate_table(fit.result, all_estimates(fit, found, wait))
    if found.bands is None:
        return table
    return table._replace(remarks=[*table.remarks, report.bootstrap_remark(found.bands)])


def log_axes(fit: SavedFit, margin: int) -> bool:
    return spans_decades(derived.estimate(fit.dataset, margin))
