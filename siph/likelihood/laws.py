"""A classical law's likelihood as an objective. Its score comes from central differences."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from siph.arrays import Array
from siph.errors import ModelError
from siph.laws import Law
from siph.laws.base import MULTIPLIER
from siph.likelihood.layout import coefficient_bounds
from siph.likelihood.objective import Evaluation, ModelObjective, NamedCoordinate, PythonObjective
from siph.likelihood.observations import Observations
from siph.models.joint import AnyModel
from siph.models.kernels import Kind
from siph.numerics.logs import log1mexp

# Near the cube root of the rounding error, where a central difference is most accurate.
_NUDGE = 4e-6
_NARROWEST = -1e-15  # the log ratio of an interval's two probabilities
# A ratio of probabilities below this has lost its digits to rounding.
_LEAST_WINDOW = -1e6


class LawLikelihood(PythonObjective, ModelObjective):
    """The coordinates are the law's, with time in medians, any multiplier, and the standardised coefficients.

    `fixed` holds parameters by name, and coefficients as `coefficient.<name>`. If `multiplied`, the law
    comes with a factor on the population's hazard.
    """

    def __init__(
        self,
        observations: Observations,
        family: type[Law],
        fixed: Mapping[str, float],
        multiplied: bool = False,
    ) -> None:
        self._multiplied = multiplied
        self._parameters = (*family.parameters, MULTIPLIER) if multiplied else family.parameters
        self.family, self.fixed, self._prototype = family, fixed, family()
        self._standard, terms = observations.standards[0], observations.margins[0]
        held = {name: value for name, value in fixed.items() if name in self._prototype.values}
        bounds, places = (
            self._prototype.coordinate_ranges("limits"),
            self._standardised(family.from_values(self._prototype.values | held)),
        )
        for index, parameter in enumerate(family.parameters):
            if parameter.name in held:
                bounds[index] = places[index]
        if multiplied:
            ends = [fixed[MULTIPLIER.name]] * 2 if MULTIPLIER.name in fixed else MULTIPLIER.limits
            bounds = np.vstack([bounds, np.log(ends)])
        super().__init__(observations, *np.concatenate([bounds, coefficient_bounds(self._standard, fixed)]).T)
        # A held location is that at covariates of 0, so they cannot then be centred.
        means = self._standard.covariate_means / self._standard.covariate_scales
        self._centres = 0 * means if family.located_by in held else means
        self._covariates = terms.covariates + (means - self._centres)
        self._rows = [(kind, np.flatnonzero(terms.kind_of == kind)) for kind in terms.kinds]
        self._log_times = [terms.log_times[rows] for _, rows in self._rows]
        self._weights = terms.weights[: len(terms.weights) - terms.pairs]
        self._constant = observations.constant + float(terms.density_weights @ terms.log_times[:-1])

    def on(self, observations: Observations, resolution: int = 0) -> "LawLikelihood":
        """The same model on other terms."""
        return LawLikelihood(observations, self.family, self.fixed, self._multiplied)

    def coefficients(self, margin: int) -> slice:
        """Where the coefficients lie among the coordinates."""
        return slice(len(self._parameters), len(self.lower))

    def shifted(self, x: Array, margin: int, constant: float) -> Array:
        """`x` with a constant added to the linear predictor."""
        count = len(self.family.parameters)
        return np.append(self._prototype.at(x[:count]).shifted(constant).coordinates(), x[count:])

    def named_coordinates(self) -> Iterator[NamedCoordinate]:
        """The law's parameters, which go by their own names."""
        for position, parameter in enumerate(self._parameters):
            yield NamedCoordinate(position, parameter.name, "law's", parameter)

    def fill(self, evaluation: Evaluation, to_beat: float) -> bool:
        """Set the rest of `evaluation` from its x."""
        x, count, weights = evaluation.x, len(self._parameters), self._weights
        predictor = self._covariates @ x[count:] if len(x) > count else None
        logs = self._logs(x[:count], predictor)
        if logs[weights < 0].min(initial=0) < _LEAST_WINDOW:
            return False
        multiplier = self._multiplier(x)
        exposure = self.observations.margins[0].exposure
        evaluation.vector[0] = self._constant + weights @ logs - (multiplier - 1) * exposure
        if not evaluation.loglik > to_beat:
            return True
        gradient, information, total = (
            evaluation.gradient,
            evaluation.information,
            self.observations.total_weight,
        )
        gradient[:], information[:] = 0, total
        for index in np.flatnonzero(self.lower[:count] < self.upper[:count]):
            above, below = x[:count].copy(), x[:count].copy()
            above[index] += _NUDGE
            below[index] -= _NUDGE
            higher, lower = (self._logs(place, predictor) for place in (above, below))
            slopes = (higher - lower) / (2 * _NUDGE)
            gradient[index], information[index] = weights @ slopes, np.abs(weights) @ slopes**2 + 1e-3 * total
        if self._multiplied and self.lower[count - 1] < self.upper[count - 1]:
            gradient[count - 1] -= multiplier * exposure
        if predictor is not None:
            higher, lower = (self._logs(x[:count], predictor + nudge) for nudge in (_NUDGE, -_NUDGE))
            slopes = (higher - lower) / (2 * _NUDGE)
            gradient[count:] = (weights * slopes) @ self._covariates[: len(weights)]
            information[count:] = np.abs(weights) @ slopes**2 + 1e-3 * total
        return True

    def distribution(self, x: Array) -> Law:
        """The law at `x`, in the user's units."""
        standard, beta = self._standard, x[len(self._parameters) :]
        law = self._law(x).in_unit(standard.unit).shifted(-float(beta @ self._centres))
        coefficients = dict(zip(standard.covariate_names, beta / standard.covariate_scales, strict=True))
        held = {name: value for name, value in self.fixed.items() if name in law.values}
        held[MULTIPLIER.name] = self.fixed.get(MULTIPLIER.name, self._multiplier(x))
        return replace(law, coefficients=coefficients, **held)  # type: ignore[arg-type]

    def coordinates(self, model: AnyModel) -> Array:
        """The coordinates of `model`, within the bounds."""
        standard = self._standard
        if not isinstance(model, self.family):
            raise ModelError(
                f"init cannot start this fit: it is not a {self.family.label} law. Fit without init."
            )
        beta = standard.coefficients_of(model) * standard.covariate_scales
        own = self._standardised(model.shifted(float(beta @ self._centres)))
        own = np.append(own, math.log(model.multiplier)) if self._multiplied else own
        return np.clip(np.concatenate([own, beta]), self.lower, self.upper)

    def starts(self) -> list[Array]:
        """Coordinates from the family's own starts, at the spread of the data and at a wide one."""
        logs = self._standard.log_quantiles[1:-1]
        deviation = float(logs.std()) or float(np.ptp(self._standard.log_quantiles)) / 4
        members = self.family.starts(float(logs.mean()), deviation)
        members += self.family.starts(float(self._standard.log_quantiles[-1]), max(2 * deviation, 1.0))[:1]
        rest = np.zeros(len(self.lower) - len(self.family.parameters))
        return [np.clip(np.append(law.coordinates(), rest), self.lower, self.upper) for law in members]

    def _standardised(self, law: Law) -> Array:
        return law.in_unit(1 / self._standard.unit).coordinates()

    def _law(self, x: Array) -> Law:
        return self._prototype.at(x[: len(self.family.parameters)])

    def _multiplier(self, x: Array) -> float:
        return math.exp(x[len(self.family.parameters)]) if self._multiplied else 1.0

    def _logs(self, x: Array, predictor: Array | None) -> Array:
        """The log density or probability of each single term and each interval."""
        terms, law = self.observations.margins[0], self._law(x)
        functions = {Kind.DENSITY: law.log_density, Kind.SURVIVAL: law.log_survival, Kind.CDF: law.log_cdf}
        logs = np.empty(len(terms.weights))
        for (kind, rows), log_times in zip(self._rows, self._log_times, strict=True):
            logs[rows] = functions[kind](log_times, 0.0 if predictor is None else predictor[rows])
        if not terms.pairs:
            return logs
        larger, smaller = logs[-2 * terms.pairs :].reshape(2, -1)
        if terms.background is None:
            larger += log1mexp(np.minimum(smaller - larger, _NARROWEST))
        else:
            within, factors = self._multiplier(x) * terms.background, terms.factors(self._multiplier(x))
            later = larger + log1mexp(np.minimum(smaller - larger, 0) - within)
            larger[:] = np.where(factors < 0, np.logaddexp(larger, smaller + log1mexp(-within)), later)
        return logs[: -terms.pairs]
