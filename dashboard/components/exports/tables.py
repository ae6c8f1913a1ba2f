"""Tables as CSV, with their numbers in full."""

from collections.abc import Callable

import pandas as pd

from siph import report
from ...session.state import SavedFit
from .. import asking
from ..findings import Findings, all_estimates

# A spreadsheet runs a cell as a formula if it starts with one of these, even after white space.
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs. Text that looks like a formula gets a leading '."""
    safe = table.map(_as_text).rename(columns=_as_text)
    return str(safe.to_csv(index=False, lineterminator="\r\n")).encode("utf-8-sig", errors="replace")


def _as_text(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_SIGNS) or cell.startswith(("\t", "\r")) else cell


def answer_table(fit: SavedFit) -> pd.DataFrame:
    """Every answer and effect that the page shows."""
    names = fit.dataset.lifetimes.names
    found = {name: asking.answers(fit, asking.last_request(fit, margin)) for margin, name in enumerate(names)}
    return pd.DataFrame(report.answer_records(found))


def parameter_table(fit: SavedFit, findings: Findings | None = None) -> pd.DataFrame:
    """Every number of the fit's own models, with the intervals that the likelihood gives."""
    estimates = (findings and findings.estimates) or report.known_estimates(fit.result)
    return pd.DataFrame(report.parameter_records(fit.result, estimates))


def fit_tables(fit: SavedFit, findings: Findings) -> dict[str, Callable[[], pd.DataFrame]]:
    """By title, a function that makes each table that the fit has."""
    result = fit.result
    makers = {"Answers": lambda: answer_table(fit)}
    if result.contenders:
        makers["Weights"] = lambda: pd.DataFrame(report.weight_records(result))
    if result.components:
        makers["Parameters"] = lambda: parameter_table(fit, findings)
    if findings.estimates or findings.bands:
        makers["Intervals"] = lambda: pd.DataFrame(
            report.estimate_records(result, all_estimates(fit, findings, wait=True))
        )
    return makers
