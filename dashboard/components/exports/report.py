"""One HTML file with everything in it, Plotly included, so that it opens offline."""

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from siph import SiphError
from siph.diagnostics import spans_decades
from siph.io import describe_roles
from siph.laws import Law
from ...session.state import SavedFit
from ...text import fixed, number
from .. import asking, derived, tables
from ..comparison import panels
from ..comparison.standings import Standings
from ..findings import Findings, band_figures, bootstrap_remark, estimate_rows, remarks
from ..headline import doubts, headline, is_extrapolated, own_notes, tail_check
from .script import script

MOST_CONTENDERS = 20
_CONFIG = {"displaylogo": False, "responsive": True, "toImageButtonOptions": {"format": "svg"}}


def fit_report(fit: SavedFit, findings: Findings) -> bytes:
    return _page(fit, [*_fit(fit, findings, with_figures=True)])


def comparison_report(standings: Standings, shown: Sequence[SavedFit], findings: Findings) -> bytes:
    """The ranking and the overlays of `shown`, then the best fit with its `findings`."""
    best, margin = standings.fits[0], standings.margin
    parts = [
        "<h2>Comparison</h2>",
        _paragraph(str(standings.verdict), "lead"),
        *(_paragraph(remark, "note") for remark in standings.remarks()),
        _figures(panels.lesson_figures(standings, shown)),
        _table("Ranking by AIC", standings.readable()),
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
    yield from (_paragraph(line, "lead") for line in headline(fit))
    if reasons := doubts(fit):
        yield _paragraph(f"This fit is in doubt: {', '.join(reasons)}.", "caution")
    yield _paragraph(tail_check(fit).sentence, "" if tail_check(fit).passed else "caution")
    for margin in margins:
        if is_extrapolated(fit, margin):
            yield _paragraph(
                "The tail class is an extrapolation: the fitted curve takes on that form only beyond "
                f"{number(derived.estimate(fit.dataset, margin).end + data.threshold)}, where the data end.",
                "caution",
            )
    if fit.automatic:
        yield _paragraph(f"It combines {len(result.contenders)} of {result.finished} fits.")
    else:
        yield _paragraph(
            f"Log-likelihood {fixed(result.loglik)}, AIC {fixed(result.aic, 1)}, "
            f"BIC {fixed(result.bic, 1)}, {result.n_params} parameters. {result.reason}"
        )
    yield from (_paragraph(note, "note") for note in own_notes(fit))
    for margin in margins:
        yield from _answers(fit, margin)
    if with_figures:
        yield _figures(_overlays([fit], margins))
    yield _panels(_table(title, rows) for title, rows in _model_tables(fit).items() if len(rows))
    yield from _uncertainty(fit, findings)
    yield f"<h2>To reproduce it</h2><section><pre>{escape(script(fit))}</pre></section>"


def _answers(fit: SavedFit, margin: int) -> Iterable[str]:
    try:
        found = asking.answers(fit, wanted := asking.last_request(fit, margin))
    except SiphError as error:
        yield _paragraph(f"There are no answers. {error}", "caution")
        return
    profile = ", ".join(f"{name} = {value:.10g}" for name, value in (wanted["profile"] or {}).items())
    whom = found.population + f" with {profile}" * bool(profile)
    yield _table(f"Answers on {fit.dataset.lifetimes.names[margin]}, for {whom}", asking.answer_rows(found))
    yield from (_paragraph(note, "note") for note in asking.remarks(fit, found))
    if found.effects:
        yield _table("Effects", asking.effect_rows(found))


def _model_tables(fit: SavedFit) -> dict[str, pd.DataFrame]:
    result, data = fit.result, fit.dataset.lifetimes
    found = {"Tail check": tables.check_rows(tail_check(fit), data)}
    if fit.automatic:
        return found | {"The models behind the answer": tables.contender_rows(result, MOST_CONTENDERS)}
    found["Parameters"] = tables.fit_parameter_rows(fit)
    found["Coefficients"] = tables.effect_rows(result.model, data.names)
    for name, part in zip(data.names, result.model.margins, strict=True):
        if not isinstance(part, Law):
            whose = f" of {name}" * (data.dimension > 1)
            factor = f", to be multiplied by exp({part.log_factor:.8g})" if part.log_factor else ""
            found[f"Start π and sub-intensity matrix T{whose}{factor}"] = tables.phase_rows(part.phase_type)
    return found


def _uncertainty(fit: SavedFit, findings: Findings) -> Iterable[str]:
    if findings.estimates or findings.bands:
        yield "<h2>Uncertainty</h2>"
    if findings.estimates:
        yield _table("From the likelihood", estimate_rows(fit, findings.estimates))
        yield from (_paragraph(remark, "note") for remark in remarks(fit, findings.estimates))
    if (bands := findings.bands) is not None:
        yield _table("From the bootstrap", estimate_rows(fit, bands.estimates))
        yield from (
            _paragraph(one, "note") for one in (bootstrap_remark(bands), *remarks(fit, bands.estimates))
        )
        yield from (_figures(band_figures(fit, bands, margin)) for margin in range(len(bands.survival)))


def _overlays(fits: Sequence[SavedFit], margins: Iterable[int]) -> dict[str, go.Figure]:
    if not fits:
        return {}
    dataset, figures = fits[0].dataset, dict[str, go.Figure]()
    joint = dataset.lifetimes.dimension > 1
    for margin in margins:
        log = spans_decades(derived.estimate(dataset, margin))
        whose = f": {dataset.lifetimes.names[margin]}" if joint else ""
        figures |= {title + whose: draw(fits, margin, log) for title, draw in panels.OVERLAYS.items()}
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


def _table(title: str, rows: pd.DataFrame) -> str:
    head = "".join(f"<th>{escape(column)}</th>" for column in rows.columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows.to_numpy()
    )
    return f"<section><h3>{escape(title)}</h3><table><tr>{head}</tr>{body}</table></section>"


def _paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'
