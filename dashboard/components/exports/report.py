"""One HTML file with everything in it, Plotly included, so that it opens offline."""

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from importlib.metadata import version
from pathlib import Path

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from siph import SiphError, report
from siph.diagnostics import spans_decades
from siph.io import describe_roles
from siph.uncertainty import Bands
from ...figures.bands import add_qq_band, add_survival_band
from ...session.state import SavedFit
from .. import asking, derived, hazards, years
from ..comparison import panels
from ..comparison.standings import Standings
from ..findings import Findings, estimate_table
from ..headline import extrapolation_notes, headline
from .script import script

MOST_CONTENDERS = 20
MOST_YEARS = 7  # pairs of plots: for all the rows, and for the first groups
_CONFIG = {"displaylogo": False, "responsive": True, "toImageButtonOptions": {"format": "svg"}}


def fit_report(fit: SavedFit, findings: Findings) -> bytes:
    return _page(fit, [*_fit(fit, findings, with_figures=True)])


def comparison_report(standings: Standings, shown: Sequence[SavedFit], findings: Findings) -> bytes:
    """The ranking and the overlays of `shown`, then the best fit with its `findings`."""
    margin = standings.margin
    best = asking.also_asked(standings.fits[0], margin, standings.question)
    parts = [
        "<h2>Comparison</h2>",
        _paragraph(str(standings.verdict), "lead"),
        *(_paragraph(remark, "note") for remark in standings.remarks()),
        _figures(panels.lesson_figures(standings, shown)),
        _table(standings.readable()._replace(caption="Ranking by AIC")),
        _figures(_overlays(shown, [margin])),
    ]
    if (heat_map := panels.heat_map(standings)) is not None:
        parts.append(_figure(panels.HEAT_MAP, heat_map))
    return _page(best, [*parts, *_fit(best, findings, with_figures=False)])


def _page(fit: SavedFit, parts: Sequence[str]) -> bytes:
    title = escape(fit.dataset.name)
    counts, *notes = fit.dataset.lifetimes.notes
    reading = dict.fromkeys([counts, describe_roles(fit.dataset.choices), *notes])
    lines = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title} · siph report</title>",
        f"<style>{Path(__file__).with_name('report.css').read_text(encoding='utf-8')}</style>",
        f"<script>{get_plotlyjs()}</script></head><body><h1>{title}</h1>",
        _paragraph(f"Made with siph {version('siph')} on {date.today().isoformat()}.", "note"),
        _paragraph(" ".join(reading)),
        *parts,
        "</body></html>",
    ]
    return "\n".join(lines).encode(errors="replace")


def _fit(fit: SavedFit, findings: Findings, with_figures: bool) -> Iterable[str]:
    result, data = fit.result, fit.dataset.lifetimes
    margins = range(data.dimension)
    yield f"<h2>{escape(fit.name)}</h2>"
    yield from (_paragraph(line, "lead") for line in (*_main_figure(fit), *headline(fit)))
    ending, facts = report.standing(result)
    yield _paragraph(f"{ending}. {', '.join(map(''.join, facts))}.")
    doubts = report.doubts_in_full(result)
    yield from (_paragraph(f"{doubt.sentence} {doubt.remedy}", "caution") for doubt in doubts)
    yield from (_paragraph(one.sentence) for one in report.checks(result) if one.outcome != report.FAILED)
    yield from (_paragraph(note, "caution") for note in extrapolation_notes(fit))
    yield from (_paragraph(note, "note") for note in report.own_notes(result))
    for margin in margins:
        yield from _answers(fit, margin)
    yield from _year(fit)
    if with_figures:
        yield _figures({title: hazards.hazard_figure(fit, title) for title in hazards.titles(data)})
        yield _figures(_overlays([fit], margins, findings.bands))
    yield from (_table(_tails(fit, margin)) for margin in margins)
    if result.components:
        yield _table(estimate_table(fit, findings, wait=True))
    yield _panels(_table(table) for table in _other_tables(fit) if table.rows)
    yield f"<h2>To reproduce it</h2><section><pre>{escape(script(fit))}</pre></section>"


def _main_figure(fit: SavedFit) -> list[str]:
    """Nothing for joint data, whose lifetimes each have their own, or if there are no answers."""
    data = fit.dataset.lifetimes
    if data.dimension > 1:
        return []
    try:
        card = report.answer_card(asking.answers(fit, asking.last_request(fit, 0)), data)
    except SiphError:  # the place of the answers says why
        return []
    whose, value, interval, beside, _ = card.figures[0]
    figure = f"{value} ({interval})" if interval else value
    return [f"{', '.join(filter(None, [card.title, whose]))}: {figure}. {beside}."]


def _answers(fit: SavedFit, margin: int) -> Iterable[str]:
    try:
        found = asking.answers(fit, wanted := asking.last_request(fit, margin))
    except SiphError as error:
        yield _paragraph(f"There are no answers. {error}", "caution")
        return
    caption = f"Answers on {fit.dataset.lifetimes.names[margin]}, for {found.population}"
    if profile := wanted["profile"]:
        caption += " with " + ", ".join(f"{name} = {value:.10g}" for name, value in profile.items())
    yield _table(asking.answer_table(fit, found)._replace(caption=caption))
    if found.effects:
        yield _table(report.effect_table(found))


def _tails(fit: SavedFit, margin: int) -> report.Table:
    """Without the asymptotes, whose LaTeX nothing here renders."""
    factor = asking.last_request(fit, margin)["by"] or None
    return derived.tail_table(fit, margin, factor, intervals=True).without(report.ASYMPTOTE)


def _year(fit: SavedFit) -> Iterable[str]:
    for subject in years.subjects(fit)[:MOST_YEARS]:
        try:
            picture = years.picture(fit, subject, intervals=True)
        except SiphError as error:
            yield _paragraph(f"There is no plot of a year of losses. {error}", "caution")
        else:
            whose = f": {subject.group}" if subject.group else ""
            yield _figures({title + whose: one for title, one in years.figures(fit, picture).items()})


def _other_tables(fit: SavedFit) -> Iterable[report.Table]:
    result = fit.result
    if result.check:
        yield report.check_table(result.check, fit.dataset.lifetimes)
    yield report.weight_table(result, MOST_CONTENDERS)._replace(caption="The models behind the answer")
    yield from report.chain_tables(result)


def _overlays(
    fits: Sequence[SavedFit], margins: Iterable[int], bands: Bands | None = None
) -> dict[str, go.Figure]:
    if not fits:
        return {}
    dataset, figures = fits[0].dataset, dict[str, go.Figure]()
    joint = dataset.lifetimes.dimension > 1
    for margin in margins:
        log = spans_decades(derived.estimate(dataset, margin))
        whose = f": {dataset.lifetimes.names[margin]}" if joint else ""
        figures |= {
            title + whose: draw(fits, margin, log)
            for title, draw in panels.overlays_for(dataset, margin).items()
        }
        hazards.with_population(figures["Survival" + whose], fits[0])
        if bands:
            add_survival_band(figures["Survival" + whose], bands.survival[margin], fits[0].colour)
            if not dataset.lifetimes.covariate_names:  # or the plot is of residuals
                add_qq_band(figures["QQ plot" + whose], bands.quantiles[margin], fits[0].colour)
    if joint:
        log = any(spans_decades(derived.estimate(dataset, margin)) for margin in (0, 1))
        figures |= panels.pair_figures(fits, (0, 1), log)
    return figures


def _panels(sections: Iterable[str]) -> str:
    # Plotly measures each plot as it is parsed, so the grid has its columns from the start.
    return f'<div class="panels">{"".join(sections)}</div>'


def _figures(figures: dict[str, go.Figure]) -> str:
    return _panels(_figure(title, figure) for title, figure in figures.items())


def _figure(title: str, figure: go.Figure) -> str:
    plot = figure.to_html(full_html=False, include_plotlyjs=False, config=_CONFIG)
    return f"<section><h3>{escape(title)}</h3>{plot}</section>"


def _table(table: report.Table) -> str:
    remarks = _paragraph(" ".join(table.remarks), "note") if table.remarks else ""
    return f"<section><h3>{escape(table.caption)}</h3>{table.html()}{remarks}</section>"


def _paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'
