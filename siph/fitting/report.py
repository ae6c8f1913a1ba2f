"""What a summary says about a fit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.fitting.summary import Part, Table, number
from siph.fitting.tail_check import TailCheck
from siph.laws import Law
from siph.models.joint import JointModel

LEVELS = (0.5, 0.9, 0.99, 0.995, 0.999)


def lifetimes_of(model: Any, profile: Mapping[str, float]) -> list[Any]:
    """Each lifetime's distribution for one `profile` of covariates, since a value of 0 may be absurd."""
    model = model.given(profile) if profile else model
    return [model.marginal(i) for i in range(model.dimension)] if isinstance(model, JointModel) else [model]


def model_parts(model: Any, names: Sequence[str], profile: Mapping[str, float]) -> Iterator[Part]:
    """The parameters and the tail of each lifetime."""
    is_law = isinstance(model, Law)
    yield ("Parameters", _values(model.values, model)) if is_law else ("Scaling", _family(model.scaling))
    if model.dimension == 2:
        tau, upper = model.kendall_tau(), model.upper_tail_dependence()
        yield "Dependence", f"Kendall's tau {tau:.4f}, upper tail dependence {upper:.4f}"
    for index, (own, margin) in enumerate(zip(model.margins, lifetimes_of(model, profile), strict=True)):
        if model.dimension > 1:
            yield "Lifetime", names[index] if names else str(index + 1)
        if not is_law:
            yield "Intensity", _family(own.intensity)
        yield "Tail", f"If this model is right: {margin.tail().sentence}"
        if own.coefficients:
            effects = [
                [name, number(b), number(math.exp(min(b, 700)))] for name, b in own.coefficients.items()
            ]
            yield Table(["Covariate", "Coefficient", f"exp: {effect_name(model)}"], effects)
        if not is_law:
            yield _phases(own)


def effect_name(model: Any) -> str:
    """What exp(coefficient) is: a time ratio, a hazard ratio, or else a factor on the intensity."""
    if isinstance(model, Law):
        return model.effect
    if all(margin.phase_type.phases == 1 for margin in model.margins):
        return "hazard ratio" + " given Θ" * (model.scaling.generalises is not None)
    return "intensity ratio"


def quantile_table(distribution: Any, title: str) -> Table:
    """The usual quantiles, and the mean beyond each."""
    risks = zip(LEVELS, distribution.ppf(LEVELS), distribution.tvar(LEVELS), strict=True)
    return Table([title, "Quantile", "TVaR"], [[f"{100 * q:g}%", number(y), number(t)] for q, y, t in risks])


def population_of(data: Lifetimes) -> str:
    """Whom a model of `data` describes, where that is not simply the rows."""
    words = [f"excess over {data.threshold:,.6g}"] * (data.threshold > 0)
    return ", ".join(words + ["ground-up"] * bool(data.entry.any() or np.isfinite(data.cutoff).any()))


def check_parts(check: TailCheck | None) -> list[Part]:
    """The verdict of the tail check, if there is one."""
    return (
        []
        if check is None
        else [("Tail check", f"{'Passed' if check.passed else 'FAILED'}. {check.sentence}")]
    )


def note_parts(notes: Sequence[str]) -> list[Part]:
    """The notes, under one label."""
    return [("" if index else "Notes", note) for index, note in enumerate(notes)]


def _family(family: Any) -> str:
    values = {name: value for name, value in family.to_dict().items() if name != "family"}
    return family.name + (f": {_values(values)}" if values else "")


def _values(values: Mapping[str, Any], law: Law | None = None) -> str:
    shown = "; ".join(
        f"{name} = {', '.join(map(number, value)) if isinstance(value, list) else number(value)}"
        for name, value in values.items()
    )
    return shown + (f"; offset = {number(law.offset)}" if law is not None and law.offset else "")


def _phases(own: Any) -> Table:
    law, factor = own.phase_type, f" / exp({own.log_factor:.6g})" if own.log_factor else ""
    rows = [
        [str(index), f"{start:.4f}", *(f"{rate:.4g}" for rate in rates)]
        for index, (start, rates) in enumerate(zip(law.pi, law.T, strict=True), 1)
    ]
    return Table(["Phase", "pi", f"T{factor}", *[""] * (law.phases - 1)], rows)
