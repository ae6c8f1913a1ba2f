"""Tables as CSV, with their numbers in full."""

from collections.abc import Callable

import pandas as pd

from siph import report
from ...session.state import SavedFit
from .. import asking
from ..findings import Findings, all_estimates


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
