"""The table of tails: of the fit, of each group and cause, and of the leading models."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from siph import report
from ...components import derived
from ...components.background import Stop, worked_out
from ...components.tables import show_table
from ...session.state import SavedFit

HELP = (
    "S(y) is the chance of exceeding y, and its asymptote is the form that it takes far out. A regularly "
    "varying tail is a power law: the mean is finite if its index is above 1, and the variance if above 2."
)


def tail_panel(fit: SavedFit, factors: Mapping[int, str | None], may_start: bool) -> None:
    """A table for each of these lifetimes, with the groups of its factor. The intervals come later."""
    place = st.container()
    work = partial(_tables, fit, tuple(factors.items()))
    found = worked_out(fit, "Finding the intervals of the tails", tuple(factors.items()), work, may_start)
    with place:
        for margin, table in zip(
            factors, found or _without_intervals(fit, tuple(factors.items())), strict=True
        ):
            show_table(table, f"tail_rows_{margin}", HELP, formulas=report.ASYMPTOTE)


def _tables(
    fit: SavedFit, factors: tuple[tuple[int, str | None], ...], stop: Stop | None
) -> list[report.Table]:
    return [derived.tail_table(fit, margin, factor, stop is not None, stop) for margin, factor in factors]


@derived.remembered
def _without_intervals(fit: SavedFit, factors: tuple[tuple[int, str | None], ...]) -> list[report.Table]:
    return _tables(fit, factors, None)
