"""Tables with their numbers in full, one record a row, for CSV."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from siph.laws import Law
from siph.models import AnyModel, JointModel, Model
from siph.uncertainty.estimates import EFFECT, PARAMETER, Estimate

if TYPE_CHECKING:
    from siph.answers import Answers
    from siph.fits import Fit

Records = list[dict[str, object]]


def answer_records(by_lifetime: Mapping[str, Answers]) -> Records:
    """Every answer and effect, in the user's own amounts. `observed` is empty beyond the data."""
    records: Records = []
    for name, found in by_lifetime.items():
        for row in found:
            words = {
                "lifetime": name,
                "figure": found.title(row),
                "group": row.whose,
                "population": row.population,
            }
            records.append(words | {key: getattr(row, key) for key in ("value", "low", "high", "observed")})
        for one in found.effects:
            words = {"lifetime": name, "figure": found.effect_title(one), "group": one.name}
            records.append(words | {key: getattr(one, key) for key in ("value", "low", "high")})
    return records


def weight_records(fit: Fit) -> Records:
    """Each contender, with its weights."""
    return [
        {"model": one.name, "weight_in_the_far_tail": one.weight, "weight_in_the_body": one.weights[0]}
        for one in fit.contenders
    ]


def estimate_records(fit: Fit, estimates: Sequence[Estimate]) -> Records:
    """Each estimate, with its method and note."""
    names, records = fit.own_data().names, []
    for one in estimates:
        fields = asdict(one) | {"lifetime": names[one.lifetime]}
        records.append({"standard_error" if key == "error" else key: item for key, item in fields.items()})
    return records


def parameter_records(fit: Fit, estimates: Sequence[Estimate]) -> Records:
    """Every number of the fit's own models, with an interval where `estimates` have one."""
    names, records = fit.own_data().names, Records()
    known = {_key(one): one for one in estimates if one.kind in (PARAMETER, EFFECT)}
    for group, component in fit.components.items():
        for lifetime, part, name, value in _numbers(component.model):
            full = name if part not in ("intensity", "scaling") else f"{part}.{name}"
            one = known.get((EFFECT if part == "effect" else PARAMETER, full, lifetime or 0, group))
            record = {
                "lifetime": "" if lifetime is None else names[lifetime],
                "part": part,
                "parameter": name,
            }
            uncertainty = {"standard_error": one.error, "low": one.low, "high": one.high} if one else {}
            records.append({**({"group": group} if group else {}), **record, "value": value, **uncertainty})
    return records


def _key(estimate: Estimate) -> tuple[str, str, int, str]:
    """Its subject, without the number of the lifetime that a joint model's parameter has in its name."""
    name = estimate.name.partition("[")[0] if estimate.kind == PARAMETER else estimate.name
    return estimate.kind, name, estimate.lifetime, estimate.group


def _numbers(model: AnyModel) -> Iterator[tuple[int | None, str, str, float]]:
    """The lifetime, part, name and value of each. Phases are counted from 1."""
    if isinstance(model, Law):
        yield from ((0, model.name, *item) for item in model.values.items())
        yield from ((0, "effect", *item) for item in model.coefficients.items())
        return
    assert isinstance(model, Model | JointModel)
    for lifetime, margin in enumerate(model.margins):
        yield from ((lifetime, "intensity", *item) for item in margin.intensity.values.items())
        yield from ((lifetime, "effect", *item) for item in margin.coefficients.items())
        yield from (
            (lifetime, "phases", f"pi[{i}]", start) for i, start in enumerate(margin.phase_type.pi, 1)
        )
        for i, rates in enumerate(margin.phase_type.T, 1):
            yield from ((lifetime, "phases", f"T[{i},{j}]", rate) for j, rate in enumerate(rates, 1))
        if margin.log_factor:
            yield lifetime, "phases", "log_factor", margin.log_factor
    for name, value in model.scaling.to_dict().items():
        if isinstance(value, list):
            yield from ((None, "scaling", f"{name}[{i}]", item) for i, item in enumerate(value, 1))
        elif isinstance(value, float):
            yield None, "scaling", name, value
