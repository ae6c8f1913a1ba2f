"""The verdict with its two pictures, and the overlays."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st

from siph.diagnostics import spans_decades
from ...components import derived, inputs
from ...components.charts import chart, chart_row, heading, log_switch, pair_choice
from ...components.comparison import panels
from ...components.comparison.standings import Standings
from ...components.exports.script import file_stem
from ...components.guard import guarded
from ...session.state import SavedFit
from ...text import markdown_text

LESSON_HELP = (
    "The leaders by AIC, best first, each with its ratio to the best one's figure. Coloured ones are "
    "ticked in the table. A hatched bar is longer than the plot.",
    "The ticked models over the largest values. A diamond marks each one's quantile.",
)
HELP = {
    "Tail dependence": "The chance that one value is extreme when the other is. A dashed line is its limit.",
    "Survival": "A power tail is straight on log-log axes, and an exponential one on semi-log axes.",
    "QQ plot": "Points above the line mean that the data reach further than the model. "
    "With covariates it shows Cox-Snell residuals.",
    "Mean excess": "The mean amount by which values exceed a threshold. It rises for a heavy tail.",
    "Hill plot": "The index of a power tail, estimated from the largest values alone, with 95% limits. "
    "Each level line is a model's index.",
}


def lesson(standings: Standings, shown: Sequence[SavedFit]) -> None:
    verdict = standings.verdict
    with st.container(gap="xsmall"):
        st.container(key="finding").markdown(
            f"{markdown_text(verdict.ranking)} **{markdown_text(verdict.spread)}**"
        )
        (bars, spread), (tails, fan) = panels.lesson_figures(standings, shown).items()
        chart_row(
            (spread, "quantile_spread", markdown_text(bars), LESSON_HELP[0]),
            (fan, "tail_fan", markdown_text(tails), LESSON_HELP[1]),
        )
        if remarks := standings.remarks():
            st.caption(markdown_text(" ".join(remarks)))


def overlays(standings: Standings, shown: Sequence[SavedFit]) -> None:
    dataset, margin = standings.dataset, standings.margin
    if not shown:
        st.info("Tick models in the table to draw them over the data.")
        return
    names, fingerprint = dataset.lifetimes.names, dataset.lifetimes.fingerprint
    if len(names) == 1:
        _one_lifetime(standings, shown)
        return
    labels = ["Dependence", f"Margin: {markdown_text(names[margin])}"]
    index, tab = inputs.tabs(f"compare_tab_{fingerprint}", labels)
    with tab, guarded():
        (_dependence, _one_lifetime)[index](standings, shown)


def _one_lifetime(standings: Standings, shown: Sequence[SavedFit]) -> None:
    dataset, margin = standings.dataset, standings.margin
    log = _scale(standings, [margin], "The ticked models over the data", f"compare_log_{margin}")
    with guarded():
        _side_by_side(_group_figures(shown[0], tuple(shown[1:]), margin, log), "overlay_group")
    titles = list(panels.overlays_for(dataset, margin))
    for row in zip(titles[::2], titles[1::2], strict=True):
        for column, title in zip(st.columns(2, gap="medium"), row, strict=True):
            with column, guarded():
                figure = _overlay(shown[0], tuple(shown[1:]), title, margin, log)
                chart(figure, f"overlay_{file_stem(title.lower())}", title, HELP.get(title))
    if notes := derived.estimate(dataset, margin).notes:
        st.caption(markdown_text(" ".join(notes)))


def _dependence(standings: Standings, shown: Sequence[SavedFit]) -> None:
    data = standings.dataset.lifetimes
    pair = pair_choice(data.names, f"compare_pair_{data.fingerprint}", width=260)
    log = _scale(standings, pair, "The ticked models beside the data", "compare_joint_log")
    sample, dependence, *rest = _pair_figures(shown[0], tuple(shown[1:]), pair, log).items()
    _side_by_side(dict([sample, dependence]), "pair_data")
    _side_by_side(dict(rest[::2]), "pair_contours")
    _side_by_side(dict(rest[1::2]), "pair_copula")


def _side_by_side(figures: Mapping[str, go.Figure], key: str) -> None:
    items, across = list(figures.items()), 3 if len(figures) in (3, 5, 6) else 2
    for first in range(0, len(items), across):
        for place, column in enumerate(st.columns(across, gap="medium")[: len(items) - first], first):
            with column:
                title, figure = items[place]
                chart(figure, f"{key}_{place}", markdown_text(title), HELP.get(title))


def _scale(standings: Standings, margins: Sequence[int], title: str, key: str) -> bool:
    dataset = standings.dataset
    wide = any(spans_decades(derived.estimate(dataset, margin)) for margin in margins)
    with heading(title):
        return log_switch("Scale of the plots", wide, f"{key}_{dataset.lifetimes.fingerprint}")


@derived.remembered
def _overlay(first: SavedFit, rest: tuple[SavedFit, ...], title: str, margin: int, log: bool) -> go.Figure:
    return panels.OVERLAYS[title]([first, *rest], margin, log)


@derived.remembered
def _group_figures(
    first: SavedFit, rest: tuple[SavedFit, ...], margin: int, log: bool
) -> dict[str, go.Figure]:
    return panels.group_figures([first, *rest], margin, log)


@derived.remembered
def _pair_figures(
    first: SavedFit, rest: tuple[SavedFit, ...], pair: tuple[int, int], log: bool
) -> dict[str, go.Figure]:
    return panels.pair_figures([first, *rest], pair, log)
