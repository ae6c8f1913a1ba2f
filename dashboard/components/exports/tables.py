"""Tables as CSV, with their numbers in full."""

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from siph import Estimate, diagnostics
from ...session.state import SavedFit
from .. import derived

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


def quantile_table(fit: SavedFit) -> pd.DataFrame:
    def columns(margin: int) -> dict[str, object]:
        law, estimate = derived.curve(fit, margin).law, derived.estimate(fit.dataset, margin)
        found = diagnostics.extreme_quantiles(law, estimate)
        levels = found.levels.round(12)
        return {"level": levels, "data": found.empirical, "model": found.fitted, "tvar": found.tvar}

    return _stacked(fit, [columns(margin) for margin in range(fit.dataset.lifetimes.dimension)])


def tail_table(fit: SavedFit) -> pd.DataFrame:
    def columns(margin: int) -> dict[str, object]:
        found = diagnostics.tail_table(derived.estimate(fit.dataset, margin), derived.curve(fit, margin).law)
        shares = {"data": found.empirical, "model": found.fitted}
        return {"threshold": found.thresholds, "events_above": found.events, **shares}

    return _stacked(fit, [columns(margin) for margin in range(fit.dataset.lifetimes.dimension)])


def parameter_table(fit: SavedFit) -> pd.DataFrame:
    """Every number of the model, one to a row. Phases are counted from 1."""
    model, rows = fit.result.model, []
    for name, part in zip(fit.dataset.lifetimes.names, model.margins, strict=True):
        law = part.phase_type
        rows += [(name, "intensity", *item) for item in part.intensity.values.items()]
        rows += [(name, "effect", *item) for item in part.coefficients.items()]
        rows += [(name, "phases", f"pi[{i}]", value) for i, value in enumerate(law.pi, 1)]
        for i, rates in enumerate(law.T, 1):
            rows += [(name, "phases", f"T[{i},{j}]", rate) for j, rate in enumerate(rates, 1)]
        rows += [(name, "phases", "log_factor", part.log_factor)] if part.log_factor else []
    for parameter, value in model.scaling.to_dict().items():
        if isinstance(value, list):
            rows += [("", "scaling", f"{parameter}[{i}]", item) for i, item in enumerate(value, 1)]
        elif parameter != "family":
            rows.append(("", "scaling", parameter, value))
    return pd.DataFrame(rows, columns=["lifetime", "part", "parameter", "value"])


def interval_table(fit: SavedFit, estimates: Sequence[Estimate]) -> pd.DataFrame:
    names = fit.dataset.lifetimes.names
    rows = [asdict(estimate) | {"lifetime": names[estimate.lifetime]} for estimate in estimates]
    return pd.DataFrame(rows).rename(columns={"error": "standard_error"})


def _stacked(fit: SavedFit, parts: Sequence[dict[str, object]]) -> pd.DataFrame:
    names = [derived.axis_name(fit.dataset, margin) for margin in range(len(parts))]
    return pd.concat(pd.DataFrame({"lifetime": name} | part) for name, part in zip(names, parts, strict=True))
