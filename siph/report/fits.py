"""What is said of a fit as a whole: how it stands, its checks, its weights and its summary."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, TailCheck, typical
from siph.diagnostics.levels import members_of
from siph.fitting.record import Record
from siph.io import counted
from siph.models import AnyModel, JointModel, Model, Tail
from siph.models.average import Profiles
from siph.report.checks import checks
from siph.report.dependence import dependence_estimates
from siph.report.models import at_profile, chain_tables, estimate_table, known_estimates
from siph.report.numbers import fixed, number, rough
from siph.report.parts import Part, Phrase, Table, note_parts
from siph.report.rounding import Rounded
from siph.report.tails import own_tail_rows, tail_table
from siph.uncertainty.bands import LEVELS
from siph.uncertainty.estimates import estimate

if TYPE_CHECKING:
    from siph.fits import Fit

ENDINGS = {
    "converged": "Converged",
    "limit": "Converged at a limit",
    "max_iter": "Not converged",
    "stopped": "Stopped",
    "loaded": "Loaded",
}
MOST_WEIGHTS = 12


class Standing(NamedTuple):
    """How a fit ended in a few words, and its scores or weights as `facts`."""

    ending: str
    facts: list[Phrase]


def standing(fit: Fit) -> Standing:
    """A fit that weighs others has its name in place of an ending."""
    ending, facts = fit.label, []
    if record := fit.record:
        ending = ENDINGS[record.status]
        facts += [
            Phrase("Log-likelihood ", fixed(record.loglik)),
            Phrase("AIC ", fixed(record.aic, 1)),
            Phrase("BIC ", fixed(record.bic, 1)),
            Phrase(counted(record.n_params, "parameter")),
        ]
    if fit.contenders:
        leader = fit.contenders[0]
        facts += [
            Phrase("Combines ", str(len(fit.contenders)), " fits"),
            Phrase(f"most weight in the tail: {leader.name} (", f"{leader.weight:.0%}", ")"),
        ]
    return Standing(ending, facts)


def scores(record: Record) -> str:
    """The log-likelihood and the information criteria."""
    return f"log-likelihood {record.loglik:,.4f}, AIC {record.aic:,.2f}, BIC {record.bic:,.2f}"


def description(fit: Fit) -> list[Part]:
    """The fit itself, without any figures that were asked of it."""
    parts = note_parts(fit.headline, "Tail" if fit.components else "Answer")
    if record := fit.record:
        size = f"{counted(record.n_params, 'parameter')}, {counted(record.n_obs, 'observation')}"
        parts = [
            ("Model", f"{fit.label}; {size}"),
            ("Fit", scores(record)),
            ("Status", record.reason),
            *parts,
        ]
    parts += [(one.name, f"{one.outcome}. {one.sentence}") for one in checks(fit)]
    parts += _dependence(fit)
    if (table := estimate_table(fit, known_estimates(fit))).rows:
        parts.append(table)
    parts += chain_tables(fit)
    if fit.shapes and fit.data is not None:
        members = members_of(fit.data, list(fit.shapes))
        # The intervals of a single model may take long.
        tails = own_tail_rows(fit, members, intervals=bool(fit.contenders))
        parts.append(tail_table(tails, fit.data, formulas=False))
    if fit.contenders:
        parts.append(weight_table(fit, MOST_WEIGHTS))
    return parts


def _dependence(fit: Fit) -> list[Part]:
    model = fit.model
    if isinstance(model, JointModel) and model.dimension == 2:
        tau, upper = (Rounded(one.value, one.low, one.high) for one in dependence_estimates(fit))
        return [("Dependence", f"Kendall's tau {tau}, upper tail dependence {upper}")]
    if isinstance(model, Model) and fit.data is not None and fit.data.cluster is not None:
        return [("Clusters", f"Kendall's tau of two members is {model.kendall_tau():.4f}")]
    return []


def own_notes(fit: Fit) -> list[str]:
    """The fit's notes, without those on how the data were read, how it ended and how the check went."""
    said = [*fit.own_data().notes, fit.record.reason if fit.record else ""]
    notes = dict.fromkeys([*fit.notes, *(fit.check.notes if fit.check else ())])
    return [note for note in notes if note not in said]


def weight_table(fit: Fit, most: int) -> Table:
    """The `most` contenders that count most, in the far tail or in the body, and the rest together."""
    leading = sorted(fit.contenders, key=lambda one: -max(one.weight, one.weights[0]))[:most]
    names = {one.name for one in leading}
    rows = [(one.name, one.weight, one.weights[0]) for one in fit.contenders if one.name in names]
    if rest := [one for one in fit.contenders if one.name not in names]:
        rows.append(
            (f"{len(rest)} more", sum(one.weight for one in rest), sum(one.weights[0] for one in rest))
        )
    cells = [[name, *(f"{weight:.0%}" if weight else "-" for weight in weights)] for name, *weights in rows]
    return Table(["Model", "Far tail", "Body"], cells, "Weights")


def check_table(check: TailCheck, data: Lifetimes) -> Table:
    """The counts of the tail check, in the user's own amounts."""
    rows: dict[tuple[str, str], list[str]] = {}
    counts = zip(check.lifetimes, check.thresholds, check.observed, check.expected, strict=True)
    for lifetime, value, seen, expected in counts:
        place = data.names[lifetime], number(value + data.threshold, 6)
        rows.setdefault(place, [*place, number(round(seen, 1), 8), number(expected, 3)])
    table = Table(["Lifetime", "Above", "Observed", "Expected"], list(rows.values()), "Tail check")
    return table if data.dimension > 1 else table.without("Lifetime")


def own_tails(fit: Fit, lifetime: int) -> dict[str, Tail]:
    """The tail of each of a fit's own models, by group, at the mean covariates."""
    return {group: at_profile(component, lifetime).tail() for group, component in fit.components.items()}


def extrapolation_notes(fit: Fit, lifetime: int, seen: Empirical) -> list[str]:
    """A sentence if one of its models takes on its tail's form only beyond the data's curve, `seen`."""
    if all(tail.onset <= seen.end for tail in own_tails(fit, lifetime).values()):
        return []
    return [
        "The tail class is an extrapolation: the fitted curve takes on that form only beyond "
        f"{rough(seen.end + fit.own_data().threshold, 3)}, where the data end."
    ]


def model_quantile_tables(fit: Fit) -> list[Table]:
    """The usual quantiles of each of a fit's own models, and the mean beyond each. They need no data."""
    tables = []
    for group, component in fit.components.items():
        whom = [group, component.population, "at the mean covariates" if component.profile else ""]
        for lifetime in range(component.model.dimension):
            model = at_profile(component, lifetime)
            name = component.names[lifetime] if component.names else f"Lifetime {lifetime + 1}"
            risks = zip(LEVELS, model.ppf(LEVELS), model.tvar(LEVELS), strict=True)
            rows = [[f"{100 * level:g}%", number(value, 5), number(tvar, 5)] for level, value, tvar in risks]
            tables.append(Table([", ".join(filter(None, [name, *whom])), "Quantile", "TVaR"], rows))
    return tables


def interval_quantile_tables(fit: Fit) -> list[Table]:
    """The usual quantiles with their intervals, in the user's own amounts, of those that could be seen."""
    return [_interval_quantile_table(fit, lifetime) for lifetime in range(fit.model.dimension)]


def _interval_quantile_table(fit: Fit, lifetime: int) -> Table:
    data = fit.own_data()
    start = float(data.entry.min())
    people = Profiles(typical(fit.model.marginal(lifetime), data), data, start)

    def quantiles(model: AnyModel) -> Array:
        one = people.average(typical(model.marginal(lifetime), data))
        return data.threshold + one.isf(one.sf(start) * (1 - np.array(LEVELS)))

    found = estimate(data, fit, quantiles)
    title = f"Quantile of {data.names[lifetime]}"
    if start + data.threshold > 0:
        title += f" above {number(start + data.threshold, 5)}"
    if data.covariate_names:
        title += " at the mean covariates"
    figures = np.column_stack([LEVELS, found.value, found.low, found.high])
    rounded = {level: Rounded(*numbers) for level, *numbers in figures.tolist()}
    rows = [[f"{100 * level:g}%", one.figure, one.interval] for level, one in rounded.items()]
    return Table(["Level", title, "95% interval"], rows)
