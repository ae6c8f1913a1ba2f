"""What a summary says about a fit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from siph.fitting.summary import Part, Table, number
from siph.models.joint import JointModel

LEVELS = (0.5, 0.9, 0.99, 0.995, 0.999)


def lifetimes_of(model: Any, profile: Mapping[str, float]) -> list[Any]:
    """Each lifetime's distribution for one `profile` of covariates, since a value of 0 may be absurd."""
    model = model.given(profile) if profile else model
    return [model.marginal(i) for i in range(model.dimension)] if isinstance(model, JointModel) else [model]


def model_parts(model: Any, names: Sequence[str], profile: Mapping[str, float]) -> Iterator[Part]:
    """The parameters, the tail and the quantiles of each lifetime."""
    yield "Scaling", _family(model.scaling)
    if model.dimension == 2:
        tau, upper = model.kendall_tau(), model.upper_tail_dependence()
        yield "Dependence", f"Kendall's tau {tau:.4f}, upper tail dependence {upper:.4f}"
    for index, (own, margin) in enumerate(zip(model.margins, lifetimes_of(model, profile), strict=True)):
        if model.dimension > 1:
            yield "Lifetime", names[index] if names else str(index + 1)
        yield "Intensity", _family(own.intensity)
        yield "Tail", margin.tail().sentence
        if own.coefficients:
            yield Table(
                ["Covariate", "Coefficient"], [[name, number(b)] for name, b in own.coefficients.items()]
            )
            yield "", "At the mean of the covariates:" if profile else "With every covariate at 0:"
        risks = zip(LEVELS, margin.ppf(LEVELS), margin.tvar(LEVELS), strict=True)
        yield Table(
            ["Level", "Quantile", "TVaR"], [[f"{100 * q:g}%", number(y), number(t)] for q, y, t in risks]
        )
        yield _phases(own)


def note_parts(notes: Sequence[str]) -> list[Part]:
    """The notes, under one label."""
    return [("" if index else "Notes", note) for index, note in enumerate(notes)]


def _family(family: Any) -> str:
    values = [
        f"{name} = {', '.join(map(number, value)) if isinstance(value, list) else number(value)}"
        for name, value in family.to_dict().items()
        if name != "family"
    ]
    return family.name + (f": {'; '.join(values)}" if values else "")


def _phases(own: Any) -> Table:
    law, factor = own.phase_type, f" / exp({own.log_factor:.6g})" if own.log_factor else ""
    rows = [
        [str(index), f"{start:.4f}", *(f"{rate:.4g}" for rate in rates)]
        for index, (start, rates) in enumerate(zip(law.pi, law.T, strict=True), 1)
    ]
    return Table(["Phase", "pi", f"T{factor}", *[""] * (law.phases - 1)], rows)
