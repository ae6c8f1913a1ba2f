"""Tables as CSV, with their numbers in full."""

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from siph import Estimate
from siph.laws import Law
from ...session.state import SavedFit
from .. import asking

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
    """Every answer and effect, in the user's own amounts. `observed` is empty beyond the data."""
    rows = []
    for margin, name in enumerate(fit.dataset.lifetimes.names):
        found = asking.answers(fit, asking.last_request(fit, margin))
        for row in found:
            words = {
                "lifetime": name,
                "figure": found.title(row),
                "group": row.whose,
                "population": row.population,
            }
            rows.append(words | {key: getattr(row, key) for key in ("value", "low", "high", "observed")})
        for one in found.effects:
            words = {"lifetime": name, "figure": found.effect_title(one), "group": one.name}
            rows.append(words | {key: getattr(one, key) for key in ("value", "low", "high")})
    return pd.DataFrame(rows)


def contender_table(fit: SavedFit) -> pd.DataFrame:
    """Each model of an automatic fit, with its weights."""
    rows = [(one.name, one.weight, one.weights[0]) for one in fit.result.contenders]
    return pd.DataFrame(rows, columns=["model", "weight_in_the_far_tail", "weight_in_the_body"])


def parameter_table(fit: SavedFit) -> pd.DataFrame:
    """Every number of the model, one to a row. Phases are counted from 1."""
    model, rows = fit.result.model, list[tuple]()
    columns = ["lifetime", "part", "parameter", "value"]
    if isinstance(model, Law):
        parts = {model.name: model.values, "effect": model.coefficients}
        rows = [
            (fit.dataset.lifetimes.names[0], part, *item)
            for part, own in parts.items()
            for item in own.items()
        ]
        return pd.DataFrame(rows, columns=columns)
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
    return pd.DataFrame(rows, columns=columns)


def interval_table(fit: SavedFit, estimates: Sequence[Estimate]) -> pd.DataFrame:
    names = fit.dataset.lifetimes.names
    rows = [asdict(estimate) | {"lifetime": names[estimate.lifetime]} for estimate in estimates]
    return pd.DataFrame(rows).rename(columns={"error": "standard_error"})
