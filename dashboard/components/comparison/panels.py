"""The comparison's figures by title, for the page and for the report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import plotly.graph_objects as go

from siph import diagnostics
from siph.answers import share_above, usual_groups
from siph.diagnostics import Hill, spans_decades
from siph.fitting import AnySpec, Spec
from ...figures import comparison, joint, univariate
from ...figures.curve import Curve
from ...figures.heat_map import heat_map_figure
from ...session.dataset import Dataset
from ...session.state import SavedFit
from .. import derived
from ..derived import tail
from .standings import Standings, figure, quantile_at

HEAT_MAP = "ΔAIC across the families"
MOST_BARS = 8
FAR_OUT = ("Hill plot", "Mean excess")  # they mean nothing unless the data reach the tail
Draw = Callable[[Sequence[SavedFit], int, bool], go.Figure]


def lesson_figures(standings: Standings, shown: Sequence[SavedFit]) -> dict[str, go.Figure]:
    """The leaders' answers as bars, and the far tails that they come from, in the user's own amounts."""
    dataset, margin, level = standings.dataset, standings.margin, standings.level
    estimate, data = derived.estimate(dataset, margin), derived.lifetime(dataset, margin)
    competing = [fit for fit in standings.fits if not standings.is_set_aside(fit)]
    wanted = dict.fromkeys([*standings.extremes(), *shown, *competing])
    listed = list(wanted)[: max(MOST_BARS, len({*standings.extremes(), *shown}))]
    bars = [
        comparison.Bar(fit.name, fit.colour if fit in shown else None, standings.gap(fit), row.quantile)
        for fit, row in zip(standings.fits, standings.rows, strict=True)
        if fit in listed
    ]
    curves = [(derived.curve(fit, margin), figure(fit, margin, quantile_at(level)).value) for fit in shown]
    share = share_above(data)
    above = comparison.Above(data.threshold, share if 1 - level <= share else 1.0)
    name = data.names[0] if data.threshold else derived.axis_name(dataset, margin)
    return {
        f"{standings.figure_title} by model": comparison.spread_figure(bars, standings.figure_title),
        "Where the tails part": comparison.fan_figure(
            estimate, curves, name, level, spans_decades(estimate), above
        ),
    }


def heat_map(standings: Standings, failed: Iterable[AnySpec] = ()) -> go.Figure | None:
    """None while the fits are too few to make a grid."""
    if len(standings.fits) < 4:
        return None
    data, specs = standings.dataset.lifetimes, [fit.record.spec for fit in standings.fits]
    grid = [spec for spec in specs if isinstance(spec, Spec) and spec.dimension == 1]
    # A law also fills the cells of the one-phase models that it equals.
    places = {Spec(one.intensity, other.scaling, (1,)) for one in grid for other in grid}
    equals = {place: law for place in places if (law := place.same_as(data)).law}
    gaps = [
        (spec, fit.name, standings.gap(fit))
        for fit in standings.fits
        if not fit.record.spec.separate
        for spec in (fit.record.spec, *(place for place, law in equals.items() if law == fit.record.spec))
    ]
    return heat_map_figure(gaps, list(failed)) if gaps else None


def group_figures(fits: Sequence[SavedFit], margin: int, log: bool) -> dict[str, go.Figure]:
    """Each group's own data, with each fit's curve for it. A fit without that covariate has one curve."""
    owner = next((fit for fit in fits if usual_groups(fit.dataset.lifetimes)), None)
    if owner is None:
        return {}
    separate = [fit for fit in fits if fit.record.spec.separate]
    owner = separate[0] if separate else owner
    factor = owner.record.spec.separate or usual_groups(owner.dataset.lifetimes)
    figures, name = {}, derived.axis_name(owner.dataset, margin)
    for index, group in enumerate(derived.group_curves(owner, margin, factor)):
        laws = [
            derived.group_curves(fit, margin, factor)[index].law
            if _same_groups(fit, owner, margin, factor)
            else derived.curve(fit, margin).law
            for fit in fits
        ]
        curves = [Curve(fit.name, fit.colour, law) for fit, law in zip(fits, laws, strict=True)]
        assert group.sample is not None
        figures[f"Survival: {group.name}"] = _with_room(
            univariate.survival_figure(group.sample, curves, name, log, log), len(fits)
        )
    return figures


def _same_groups(fit: SavedFit, other: SavedFit, margin: int, factor: str) -> bool:
    if factor not in diagnostics.factors(fit.dataset.lifetimes):
        return False
    return list(derived.members(fit.dataset, margin, factor)) == list(
        derived.members(other.dataset, margin, factor)
    )


def pair_figures(fits: Sequence[SavedFit], pair: tuple[int, int], log: bool) -> dict[str, go.Figure]:
    """The sample's contours and the tail dependence, then each model's contours and its copula."""
    pairs, curves = zip(*(derived.fitted_pair(fit, *pair) for fit in fits), strict=True)
    sample, *contours = joint.contour_figures(pairs[0], curves, (log, log))
    dependence = joint.tail_dependence_figure(curves, pairs[0])
    # Each dashed limit has its model's colour, and the legend would otherwise crowd out the plot.
    dependence.update_traces(showlegend=len(fits) == 1, selector=lambda trace: trace.line.dash == "dash")
    figures = {"Contours of the sample": sample, "Tail dependence": dependence}
    for fit, contour in zip(fits, contours, strict=True):
        figures |= {f"Contours: {fit.name}": contour, f"Copula: {fit.name}": _copula(fit, pair)}
    return figures


@derived.remembered
def _copula(fit: SavedFit, pair: tuple[int, int]) -> go.Figure:
    sample, curve = derived.fitted_pair(fit, *pair)
    return joint.copula_figure(curve, sample.names, sample)


def overlays_for(dataset: Dataset, margin: int) -> dict[str, Draw]:
    """Those of `OVERLAYS` that mean something for this lifetime."""
    is_seen = derived.shows_the_tail(dataset, margin)
    return {title: draw for title, draw in OVERLAYS.items() if is_seen or title not in FAR_OUT}


def _over_data(draw: Callable[..., go.Figure]) -> Draw:
    def overlay(fits: Sequence[SavedFit], margin: int, log: bool) -> go.Figure:
        dataset, curves = fits[0].dataset, [derived.curve(fit, margin) for fit in fits]
        estimate, name = derived.estimate(dataset, margin), derived.axis_name(dataset, margin)
        return _with_room(draw(estimate, curves, name, log), len(fits))

    return overlay


def _qq(fits: Sequence[SavedFit], margin: int, log: bool) -> go.Figure:
    if not any(fit.dataset.lifetimes.covariate_names for fit in fits):
        return _over_data(univariate.qq_figure)(fits, margin, log)
    residuals = [(fit.name, fit.colour, derived.residuals(fit, margin)) for fit in fits]
    return _with_room(univariate.residual_qq_figure(residuals), len(fits))


def _hill(fits: Sequence[SavedFit], margin: int, _: bool) -> go.Figure:
    tails = [tail(fit, margin) for fit in fits]
    indices = [
        (fit.name, fit.colour, found.stated_index if found.kind == "regularly_varying" else None)
        for fit, found in zip(fits, tails, strict=True)
    ]
    return _with_room(comparison.hill_figure(_hill_estimates(fits[0].dataset, margin), indices), len(fits))


@derived.remembered
def _hill_estimates(dataset: Dataset, margin: int) -> Hill:
    """Of the values themselves: subtracting a threshold leaves the index, but biases Hill's estimate."""
    curve, shift = derived.estimate(dataset, margin), dataset.choices.excess_over or 0.0
    moved = {name: getattr(curve, name) + shift for name in ("lower", "upper", "start", "end")}
    return diagnostics.hill(replace(curve, **moved))


def _with_room(figure: go.Figure, entries: int) -> go.Figure:
    """The legend takes its lines from the plot, so the figure grows with them."""
    return figure.update_layout(height=figure.layout.height + 22 * entries)


OVERLAYS: dict[str, Draw] = {
    "Histogram and densities": _over_data(univariate.histogram_figure),
    "Survival": _over_data(univariate.survival_figure),
    "QQ plot": _qq,
    "Hazard": _over_data(univariate.hazard_figure),
    "Mean excess": _over_data(univariate.mean_excess_figure),
    "Hill plot": _hill,
}
