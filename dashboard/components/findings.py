"""What is known of a fit's uncertainty, as tables, remarks and figures for the page and the report."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from siph import Estimate
from siph.diagnostics import spans_decades
from siph.uncertainty import CURED_SHARE, EFFECT, TAIL_DEPENDENCE, TAIL_INDEX, Band, Bands
from ..figures.bands import qq_band_figure, survival_band_figure
from ..session.state import SavedFit
from ..text import number, percent, ratio
from . import derived
from .derived import tail


@dataclass
class Findings:
    """Jobs fill these in. A problem is plain text on why there is no result."""

    estimates: list[Estimate] | None = None
    estimates_problem: str | None = None
    bands: Bands | None = None
    survival_bands: dict[Any, list[Band]] = field(default_factory=dict)


def findings_of(fit: SavedFit) -> Findings:
    """Call it on the script thread; what it returns can be handed to a job."""
    every: dict[int, Findings] = st.session_state.setdefault("uncertainty", {})
    found = every.setdefault(fit.id, Findings())
    if found.bands is None and (saved := fit.extras.get("bootstrap")):
        with suppress(KeyError, TypeError, ValueError):  # damaged, and so to be run again
            curves = (
                [Band(*(np.asarray(part, float) for part in band)) for band in saved[name]]
                for name in ("survival", "quantiles")
            )
            estimates, counts = [Estimate(**one) for one in saved["estimates"]], saved["counts"]
            found.bands = Bands(
                estimates, next(curves), next(curves), counts[0], counts[1], tuple(saved["failures"])
            )
    return found


def keep_bootstrap(fit: SavedFit, found: Findings, bands: Bands) -> None:
    """Put a bootstrap's results among the findings, and among what is saved with the fit."""
    found.bands = bands
    fit.extras["bootstrap"] = {
        "estimates": [asdict(one) for one in bands.estimates],
        "survival": bands.survival,
        "quantiles": bands.quantiles,
        "counts": [bands.used, bands.total],
        "failures": bands.failures,
    }


def estimate_rows(fit: SavedFit, estimates: Sequence[Estimate]) -> pd.DataFrame:
    """Plain text, still to be escaped."""
    rows = []
    for one in estimates:
        read = percent if one.kind == CURED_SHARE else number
        row = {
            "Figure": _title(fit, one),
            "Estimate": read(one.value, 3),
            "Standard error": read(one.error, 2),
            "95% interval": "none" if math.isnan(one.low) else f"{read(one.low, 3)} to {read(one.high, 3)}",
        }
        if one.kind == EFFECT and not math.isnan(one.low):
            row["exp(β)"] = f"{ratio(one.value)} ({ratio(one.low)} to {ratio(one.high)})"
        rows.append(row | {"Method": one.method})
    table = pd.DataFrame(rows).fillna("")
    methods = table.pop("Method")
    return table.assign(Method=methods) if len(set(methods) - {""}) > 1 else table


def remarks(fit: SavedFit, estimates: Sequence[Estimate]) -> list[str]:
    """The method, where the table has no column for it, and the notes. Plain text."""
    methods = {one.method for one in estimates} - {""}
    notes: dict[str, list[str]] = {}
    for one in estimates:
        if one.note:
            notes.setdefault(one.note, []).append(_title(fit, one))
    found = [f"Method: {min(methods)}."] if len(methods) == 1 else []
    if fit.result.at_limit and methods:
        found.append("A parameter is at a limit and has no interval. These intervals take it to be there.")
    return found + [f"{', '.join(titles)}: {note[0].lower()}{note[1:]}" for note, titles in notes.items()]


def bootstrap_remark(bands: Bands) -> str:
    text = f"From {bands.used} resamples of the rows, each refitted from this fit."
    if bands.used + len(bands.failures) < bands.total:
        text += f" Stopped before all {bands.total}."
    if bands.failures:
        text += (
            f" {len(bands.failures)} more could not be fitted, so the intervals may be too narrow. "
            f"The first said: {bands.failures[0]}"
        )
    return text


def log_axes(fit: SavedFit, margin: int) -> bool:
    return spans_decades(derived.estimate(fit.dataset, margin))


def band_figures(fit: SavedFit, bands: Bands, margin: int) -> dict[str, go.Figure]:
    data, curve = fit.dataset.lifetimes, derived.curve(fit, margin)
    estimate, name = derived.estimate(fit.dataset, margin), derived.axis_name(fit.dataset, margin)
    whose, log = f": {data.names[margin]}" if data.dimension > 1 else "", log_axes(fit, margin)
    return {
        f"Survival with its band{whose}": survival_band_figure(
            estimate, curve, bands.survival[margin], name, log
        ),
        f"QQ plot with its band{whose}": qq_band_figure(estimate, curve, bands.quantiles[margin], name, log),
    }


def _title(fit: SavedFit, estimate: Estimate) -> str:
    names = fit.dataset.lifetimes.names
    title = f"β of {estimate.name}" if estimate.kind == EFFECT else estimate.name.capitalize()
    if estimate.kind == "quantile" and fit.dataset.lifetimes.threshold:
        title += " of the excess"
    if estimate.kind == TAIL_INDEX and tail(fit, estimate.lifetime).kind != "regularly_varying":
        title = "Weibull shape of the tail"
    shared = len(names) == 1 or estimate.kind in (CURED_SHARE, TAIL_DEPENDENCE)
    return title if shared else f"{title} ({names[estimate.lifetime]})"
