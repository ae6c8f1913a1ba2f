"""Tables of a fit's parameters, chains and estimates."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from siph.errors import FitError
from siph.fitting.holding import COEFFICIENT, Holdable
from siph.laws import Law
from siph.models import AnyModel, Distribution, JointModel, Model
from siph.report.numbers import number, percent, rough
from siph.report.parts import Table
from siph.report.rounding import Rounded
from siph.scalings import Discrete
from siph.uncertainty import Bands
from siph.uncertainty.estimates import (
    CURED_SHARE,
    EFFECT,
    PARAMETER,
    QUANTILE,
    TAIL_DEPENDENCE,
    TAIL_INDEX,
    Estimate,
)
from siph.uncertainty.parameters import parameter_values

if TYPE_CHECKING:
    from siph.fits import Fit, FitResult

_AS_LAW = "parameter of the same law"


def at_profile(fit: FitResult, lifetime: int) -> Distribution:
    """One lifetime's distribution at the mean covariates, since a value of 0 may be absurd."""
    model = fit.model.marginal(lifetime)
    return (
        model.given({name: fit.profile.get(name, 0.0) for name in model.covariate_names})
        if model.covariate_names
        else model
    )


def chains(model: AnyModel) -> tuple[Model, ...]:
    """Each lifetime's phase-type model; none for a classical law."""
    return model.margins if isinstance(model, Model | JointModel) else ()


def effect_name(model: AnyModel) -> str:
    """What exp(coefficient) is: a time ratio, a hazard ratio, or else a factor on the intensity."""
    if isinstance(model, Law):
        return model.effect
    if not isinstance(model, Model | JointModel) or any(one.phase_type.phases > 1 for one in model.margins):
        return "factor on the intensity"
    return "hazard ratio given Θ" if model.scaling.is_random else "hazard ratio"


def known_estimates(fit: Fit, measured: bool = True) -> list[Estimate]:
    """The parameters of each component, with intervals if `measured` and the fit can give them."""
    found: list[Estimate] = []
    for group, component in fit.components.items():
        if measured and (law := component.as_law):
            same = _parameters(law, measured)
            found += [replace(one, kind=_AS_LAW, group=group) for one in same if one.kind == PARAMETER]
        found += [replace(one, group=group) for one in _parameters(component, measured)]
    return found


def _parameters(fit: FitResult, measured: bool) -> list[Estimate]:
    if not measured or fit.data is None or fit.can_continue:
        return parameter_values(fit)
    try:
        return fit.parameter_estimates().estimates
    except FitError as error:
        return [replace(one, note=str(error)) for one in parameter_values(fit)]


def merged(*lists: Iterable[Estimate]) -> list[Estimate]:
    """Each figure once: a later estimate of it takes the place of an earlier one."""
    return list({one.subject: one for estimates in lists for one in estimates}.values())


def parameter_names(fit: Fit, estimates: Sequence[Estimate]) -> list[str]:
    """The shortest name that `fixed` takes for each, after that of its group if it has one."""
    names = []
    for one in estimates:
        component = fit.components[one.group]
        every = component.spec.holdable(component.model.covariate_names)
        own = _holdable(component, one)
        _, _, short, _ = own.spellings
        shared = sum(other.spellings[2] == short for other in every) > 1
        name = own.spellings[0] if shared else short
        names.append(f"{one.group}: {name}" if one.group else name)
    return names


def estimate_table(fit: Fit, estimates: Sequence[Estimate]) -> Table:
    """Parameters and other figures of a fit's own models, with the notes on them as remarks."""
    models = [component.model for component in fit.components.values()]
    rows = [
        [
            one.group,
            _title(fit, one),
            _rounded(one).figure,
            _error(one),
            _rounded(one).interval if one.method or one.note else "",
            _exponentiated(one) if one.kind == EFFECT else "",
            one.method,
        ]
        for one in estimates
    ]
    rows += [
        [group, title, value, "", "", "", ""]
        for group, component in fit.components.items()
        for title, value in _other_values(component.model, estimates)
    ]
    exponent = f"exp(β), a {effect_name(models[0])}" if models else ""
    titles = ["Group", "Figure", "Estimate", "Standard error", "95% interval", exponent, "Method"]
    table = Table(titles, rows, "Parameters", _remarks(fit, estimates)).without_empty_columns()
    return table if len({one.method for one in estimates} - {""}) > 1 else table.without("Method")


def value_table(fit: FitResult) -> Table:
    """The parameters of one model, without intervals."""
    return estimate_table(fit, known_estimates(fit, measured=False))


def phase_tables(fit: FitResult) -> list[Table]:
    """For each lifetime's chain, a row for each phase: its start probability, then its row of T."""
    tables = []
    for lifetime, chain in enumerate(chains(fit.model)):
        law = chain.phase_type
        rows = [
            [str(phase), number(start), *map(number, rates)]
            for phase, (start, rates) in enumerate(zip(law.pi, law.T, strict=True), 1)
        ]
        titles = ["Phase", "π", *(f"to {row[0]}" for row in rows)]
        caption = "Start π and sub-intensity matrix T" + _of_lifetime(fit, lifetime)
        remarks = [f"Every rate is to be multiplied by exp({number(chain.log_factor, 8)})."]
        tables.append(Table(titles, rows, caption, remarks if chain.log_factor else []))
    return tables


def chain_tables(fit: Fit) -> list[Table]:
    """The `phase_tables` of each of a fit's own models."""
    return [
        table._replace(caption=f"{table.caption}, {group}") if group else table
        for group, component in fit.components.items()
        for table in phase_tables(component)
    ]


def bootstrap_remark(bands: Bands) -> str:
    """How many resamples went in."""
    text = (
        f"From {bands.used} resamples of the rows, each refitted from this fit, come the bootstrap's figures."
    )
    if bands.used + len(bands.failures) < bands.total:
        text += f" Stopped before all {bands.total}."
    if bands.failures:
        text += (
            f" {len(bands.failures)} more could not be fitted, so the intervals may be too narrow. "
            f"The first said: {bands.failures[0]}"
        )
    return text


def _rounded(estimate: Estimate) -> Rounded:
    return Rounded(estimate.value, estimate.low, estimate.high, estimate.kind == CURED_SHARE)


def _error(estimate: Estimate) -> str:
    if math.isnan(estimate.error):
        return ""
    return percent(estimate.error, 2) if estimate.kind == CURED_SHARE else rough(estimate.error)


def _exponentiated(effect: Estimate) -> str:
    with np.errstate(over="ignore"):
        return str(Rounded(*np.exp([effect.value, effect.low, effect.high]).tolist()))


def _other_values(model: AnyModel, estimates: Sequence[Estimate]) -> list[tuple[str, str]]:
    """What describes a model besides its families' parameters."""
    found = []
    if isinstance(model, Law) and model.offset:
        found.append(("Constant added to βx", number(model.offset, 8)))
    if isinstance(model, Model | JointModel) and isinstance(model.scaling, Discrete):
        atoms = sorted(zip(model.scaling.points, model.scaling.probs, strict=True))
        found += [(f"Atom of Θ with probability {percent(share)}", number(value)) for value, share in atoms]
    if model.cure_fraction and all(one.kind != CURED_SHARE for one in estimates):
        found.append(("Cured share", percent(model.cure_fraction)))
    return found


def _remarks(fit: Fit, estimates: Sequence[Estimate]) -> list[str]:
    """The method, where the table has no column for it, and the notes."""
    methods = {one.method for one in estimates} - {""}
    found = [f"Method: {min(methods)}."] if len(methods) == 1 else []
    if any(component.model.covariate_names for component in fit.components.values()):
        found.append("The parameters are those of a row whose covariates are all 0.")
    if methods and any(component.at_limit for component in fit.components.values()):
        found.append("A parameter is at a limit and has no interval. These intervals take it to be there.")
    notes: dict[str, list[str]] = {}
    for one in estimates:
        if one.note:
            notes.setdefault(one.note, []).append(_title(fit, one) + (f" ({one.group})" if one.group else ""))
    return found + [f"{', '.join(titles)}: {note[0].lower()}{note[1:]}" for note, titles in notes.items()]


def _holdable(fit: FitResult, estimate: Estimate) -> Holdable:
    suffix = f"[{estimate.lifetime}]" if fit.model.dimension > 1 else ""
    name = COEFFICIENT + estimate.name + suffix if estimate.kind == EFFECT else estimate.name
    return next(one for one in fit.spec.holdable(fit.model.covariate_names) if one.name == name)


def _of_lifetime(fit: FitResult, lifetime: int) -> str:
    if fit.model.dimension == 1:
        return ""
    return f" of {fit.names[lifetime]}" if fit.names else f" of lifetime {lifetime + 1}"


def _title(fit: Fit, estimate: Estimate) -> str:
    component = fit.components.get(estimate.group)
    if component and estimate.kind in (PARAMETER, _AS_LAW):
        return _parameter_title(
            (component.as_law if estimate.kind == _AS_LAW else None) or component, estimate
        )
    title = f"β of {estimate.name}" if estimate.kind == EFFECT else estimate.name.capitalize()
    if estimate.kind == QUANTILE and fit.own_data().threshold:
        title += " of the excess"
    if component is None or estimate.kind in (CURED_SHARE, TAIL_DEPENDENCE):
        return title
    if (
        estimate.kind == TAIL_INDEX
        and at_profile(component, estimate.lifetime).tail().kind != "regularly_varying"
    ):
        title = "Weibull shape of the tail"
    if component.model.dimension == 1:
        return title
    return f"{title} ({_of_lifetime(component, estimate.lifetime).removeprefix(' of ')})"


def _parameter_title(fit: FitResult, estimate: Estimate) -> str:
    one, model = _holdable(fit, estimate), fit.model
    assert one.parameter is not None
    if isinstance(model, Law):
        owner = f"{model.label} law"
    elif one.owner == "scaling":
        assert isinstance(model, Model | JointModel)
        owner = f"{model.scaling.label} scaling"
    else:
        owner = f"{chains(model)[one.lifetime].intensity.label} intensity{_of_lifetime(fit, one.lifetime)}"
    return f"{owner}: {one.parameter.title}"
