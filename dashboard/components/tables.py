"""A fit's tables as readable text. The cells are plain text, still to be escaped for where they are shown."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

import siph
from siph import AutoFit, Lifetimes
from siph.diagnostics import TailCheck
from siph.fitting import LawSpec
from siph.intensities import FITTED_INTENSITIES
from siph.laws import Law
from siph.models import PhaseType
from ..session.state import SavedFit
from ..text import number, percent, ratio
from . import derived

INTENSITY_LABELS = {name: family.label for name, family in FITTED_INTENSITIES.items()}
_COLUMNS = ["Part", "Parameter", "Value"]


def check_rows(check: TailCheck, data: Lifetimes) -> pd.DataFrame:
    """The counts of the tail check, in the user's own amounts."""
    rows = [
        (data.names[lifetime], number(value + data.threshold, 6), number(round(seen, 1), 8), number(mean, 3))
        for lifetime, value, seen, mean in zip(
            check.lifetimes, check.thresholds, check.observed, check.expected, strict=True
        )
    ]
    table = pd.DataFrame(rows, columns=["Lifetime", "Above", "Observed", "Expected"])
    table = table.drop_duplicates(["Lifetime", "Above"])
    return table if data.dimension > 1 else table.drop(columns="Lifetime")


def contender_rows(auto: AutoFit, most: int) -> pd.DataFrame:
    """The `most` that count most, in the far tail or in the body, and the rest together."""
    leading = sorted(auto.contenders, key=lambda one: -max(one.weight, one.weights[0]))[:most]
    names = {one.name for one in leading}
    rows = [(one.name, one.weight, one.weights[0]) for one in auto.contenders if one.name in names]
    if rest := [one for one in auto.contenders if one.name not in names]:
        rows.append(
            (f"{len(rest)} more", sum(one.weight for one in rest), sum(one.weights[0] for one in rest))
        )
    cells = [[name, *(f"{weight:.0%}" if weight else "–" for weight in weights)] for name, *weights in rows]
    return pd.DataFrame(cells, columns=["Model", "Far tail", "Body"])


def parameter_rows(model: Any, names: Sequence[str]) -> pd.DataFrame:
    """The parameters of a law, or of the intensities and the scaling."""
    if isinstance(model, Law):
        families, whose = [(f"{model.label} law", model)], f"{model.label} law"
    else:
        whose = f"{model.scaling.label} scaling"
        families = [
            (f"{part.intensity.label} intensity" + (f" of {name}" if len(names) > 1 else ""), part.intensity)
            for part, name in zip(model.margins, names, strict=True)
        ] + [(whose, model.scaling)]
    rows = [
        (owner, p.label + f" {p.symbol}" * (p.symbol != p.label.lower()), number(family.values[p.name]))
        for owner, family in families
        for p in family.parameters
    ]
    if not isinstance(model, Law) and model.scaling.free_atoms:
        atoms = sorted(zip(model.scaling.points, model.scaling.probs, strict=True))
        rows += [(whose, f"Atom with probability {percent(share)}", number(value)) for value, share in atoms]
    if model.cure_fraction:
        rows.append((whose, "Cured share", percent(model.cure_fraction)))
    return pd.DataFrame(rows, columns=_COLUMNS)


@derived.remembered
def fit_parameter_rows(fit: SavedFit) -> pd.DataFrame:
    """A single fit's parameters, after those of the classical law that it is, if it is one."""
    result, data = fit.result, fit.dataset.lifetimes
    rows = parameter_rows(result.model, data.names)
    twin = result.spec.same_as(data)
    if isinstance(twin, LawSpec) and twin is not result.spec and result.status == "converged":
        classical = siph.fit(data, **twin.keywords())
        if abs(classical.loglik - result.loglik) < 0.01:
            return pd.concat([parameter_rows(classical.model, data.names), rows], ignore_index=True)
    return rows


def effect_rows(model: Any, names: Sequence[str]) -> pd.DataFrame:
    """The coefficients, under a heading that says what exp(β) is."""
    rows = [
        (name, covariate, number(beta), ratio(beta))
        for part, name in zip(model.margins, names, strict=True)
        for covariate, beta in part.coefficients.items()
    ]
    meaning = model.effect if isinstance(model, Law) else "factor on the intensity"
    effects = pd.DataFrame(rows, columns=["Lifetime", "Covariate", "β", f"exp(β), a {meaning}"])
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
