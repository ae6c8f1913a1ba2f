"""A fit's tables as readable text. The cells are plain text, still to be escaped for where they are shown."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from siph import JointModel, Model, diagnostics
from siph.diagnostics import LEVELS, Empirical, FittedLaw
from siph.fitting import FRACTIONAL
from siph.intensities import INTENSITIES
from siph.models import PhaseType
from siph.scalings import Discrete
from ..text import number, percent, ratio

INTENSITY_LABELS = {name: family.label for name, family in INTENSITIES.items()} | {FRACTIONAL: "Fractional"}


def tail_rows(
    estimate: Empirical, law: FittedLaw, extra: float | None = None, observed: bool = True
) -> pd.DataFrame:
    """Exceedance at round thresholds and at an `extra` one. Without `observed`, the model's alone."""
    found = diagnostics.tail_table(estimate, law, extra=[] if extra is None else [extra])
    with np.errstate(divide="ignore", over="ignore"):
        periods = 1 / found.fitted
    rows = pd.DataFrame(
        {
            "Threshold": [number(value, 8) for value in found.thresholds],
            "Events above": [number(round(value, 1), 8) for value in found.events],
            "Data": [percent(value) for value in found.empirical],
            "Model": [percent(value) for value in found.fitted],
            "Model: 1 in": [number(value, 3) for value in periods],
        }
    )
    return rows if observed else rows.drop(columns=["Events above", "Data"])


def quantile_rows(law: FittedLaw, estimate: Empirical | None, extra: float | None = None) -> pd.DataFrame:
    """Quantiles and TVaR at the usual levels and at an `extra` one. Without an `estimate`, the model's alone.

    The usual levels may all fall in a cured share, so a cure model's are spread over those not cured.
    """
    uncured = 1 - law.up_to(math.inf).cure_fraction
    shares, cure = (0.1, 0.25, 0.5, 0.75, 0.9, 0.99), uncured < LEVELS[-1]
    usual = [*(uncured * share for share in shares), 1 - (1 - uncured) / 2] if cure else LEVELS
    labels = {level: percent(level) for level in usual}
    if extra is not None:
        labels[extra] = percent(extra, 10)
    levels = sorted(labels)
    found = diagnostics.extreme_quantiles(law, estimate, levels)
    columns = {"Data": found.empirical, "Model": found.fitted, "TVaR": found.tvar}
    shown = {title: [number(value) for value in values] for title, values in columns.items()}
    for row, (low, high) in enumerate(zip(found.lower, found.upper, strict=True)):
        if low < high:
            shown["Data"][row] = (
                f"over {number(low)}" if math.isinf(high) else f"{number(low)} to {number(high)}"
            )
    rows = pd.DataFrame({"Level": [labels[level] for level in levels]} | shown)
    if cure:
        among = [percent(level / uncured) if level < uncured else "cured" for level in levels]
        rows.insert(1, "Among the uncured", among)
    return rows.drop(columns="Data") if estimate is None else rows


def parameter_rows(model: Model | JointModel, names: Sequence[str]) -> pd.DataFrame:
    """The parameters of the intensities and of the scaling."""
    families = [
        (f"{part.intensity.label} intensity" + (f" of {name}" if len(names) > 1 else ""), part.intensity)
        for part, name in zip(model.margins, names, strict=True)
    ]
    scaling, whose = model.scaling, f"{model.scaling.label} scaling"
    rows = [
        (owner, f"{parameter.label} {parameter.symbol}", number(family.values[parameter.name]))
        for owner, family in [*families, (whose, scaling)]
        for parameter in family.parameters
    ]
    if isinstance(scaling, Discrete):
        atoms = sorted(zip(scaling.points, scaling.probs, strict=True))
        rows += [(whose, f"Atom with probability {percent(share)}", number(value)) for value, share in atoms]
    if model.cure_fraction:
        rows.append((whose, "Cured share exp(−ρ)", percent(model.cure_fraction)))
    return pd.DataFrame(rows, columns=["Part", "Parameter", "Value"])


def effect_rows(model: Model | JointModel, names: Sequence[str]) -> pd.DataFrame:
    rows = [
        (name, covariate, number(beta), ratio(beta))
        for part, name in zip(model.margins, names, strict=True)
        for covariate, beta in part.coefficients.items()
    ]
    effects = pd.DataFrame(rows, columns=["Lifetime", "Covariate", "β", "exp(β)"])
    return effects if len(names) > 1 else effects.drop(columns="Lifetime")


def phase_rows(phase_type: PhaseType) -> pd.DataFrame:
    """A row for each phase: its start probability, then its row of T."""
    labels = [str(phase + 1) for phase in range(phase_type.phases)]
    columns = {f"to {label}": column for label, column in zip(labels, phase_type.T.T, strict=True)}
    numbers = {
        title: [number(value) for value in values]
        for title, values in ({"π": phase_type.pi} | columns).items()
    }
    return pd.DataFrame({"Phase": labels} | numbers)
