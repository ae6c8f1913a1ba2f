"""Observed lifetimes or losses, checked and in one normal form."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Indices, Mask, as_floats, frozen
from siph.data.calendar import Calendar
from siph.data.causes import cause_codes, cause_named
from siph.data.factors import Factor, among
from siph.data.mortality import People
from siph.data.tables import censored_bounds, refuse_table
from siph.errors import DataError

_BY_ROW = (
    "time",
    "upper",
    "entry",
    "weights",
    "covariates",
    "cutoff",
    "cluster",
    "continued",
    "year",
    "cause",
    "person",
)
_LABELS = (
    "names",
    "covariate_names",
    "notes",
    "factors",
    "cluster_labels",
    "threshold",
    "n_below",
    "field",
    "unit",
    "calendar",
    "cause_labels",
    "people",
)


class Lifetimes:
    """Lifetimes or losses with censoring, truncation, weights, covariates and clusters.

    Args:
        time: Shape (n,), or (n, d) for joint lifetimes, or SciPy's `CensoredData`.
        event: 1 where the value was seen, 0 where it is right-censored. Same shape as `time`.
        upper: The value lies in (`time`, `upper`]. Equal bounds are exact, a missing or infinite
            bound is right-censored, and `time` 0 is left-censored.
        entry: Left truncation: the row was observed only because its value exceeds this.
        weights: Frequencies, shape (n,).
        covariates: Shape (n, k): an array or a numeric DataFrame.
        cutoff: Right truncation: the row was observed only because its value is at most this. A censored
            value is then known to lie below its cutoff, which becomes its `upper`.
        cluster: A label for each row. Rows with one label share their scaling Θ, and a row's weight is
            then a number of members.
        cluster_labels: With these, `cluster` holds positions among them.
        continued: Where a unit has several rows, one after the other: true for all but its last.
        year: The calendar year of each loss, from which the number a year follows.
        calendar: The period that the losses cover. By default it is the whole years from first to last.
        cause: How each event came about. With `cause_labels`, it holds positions among them.
        person: Each row's position among `people`, whose mortality table is added to a model's hazard.
            `read_lifetimes` makes both.
        factors: Which covariates are the indicators of which levels.
        threshold, n_below: What `excess_over` subtracted, and the weight of the rows that it left out.
        field: "losses", "reliability" or "survival", if known. It changes only the wording.
        unit: Such as "days" or "months", if known. A question in another unit of time is converted to it.
        names: What to call the d lifetimes. A Series or DataFrame supplies its own.
        covariate_names: What to call the k covariates. A DataFrame supplies its own.
        notes: Remarks on how the data were read; a fit repeats them.

    The attributes are read-only arrays: `upper` equals `time` for a seen value and is
    infinite for a right-censored one, `entry` is 0 and `cutoff` infinite without truncation, and
    `covariates` may have no columns. `cluster` is None, or each row's position among `cluster_labels`.
    An exact 0 has no density in these models, so it is left-censored at the smallest positive value.

    Examples:
        >>> Lifetimes([2.5, 4, 7], event=[1, 1, 0], weights=[1, 1, 10])
        Lifetimes(3 rows: 2 exact, 10 right)
    """

    def __init__(
        self,
        time: Any,
        event: Any = None,
        upper: Any = None,
        entry: Any = None,
        weights: Any = None,
        covariates: Any = None,
        *,
        names: Sequence[str] | None = None,
        covariate_names: Sequence[str] | None = None,
        notes: Sequence[str] = (),
        cutoff: Any = None,
        cluster: Any = None,
        cluster_labels: Sequence[str] = (),
        factors: Sequence[Factor] = (),
        threshold: float = 0.0,
        n_below: float = 0.0,
        field: str = "",
        unit: str = "",
        continued: Any = None,
        year: ArrayLike | None = None,
        calendar: Calendar | Mapping[str, object] | None = None,
        cause: ArrayLike | None = None,
        cause_labels: Sequence[str] = (),
        person: ArrayLike | None = None,
        people: People | Mapping[str, object] | None = None,
    ) -> None:
        if event is None and upper is None and (bounds := censored_bounds(time)):
            time, upper = bounds
        if event is None and names is None:
            refuse_table(time)
        lower = _times(time)
        if lower.ndim == 2:
            _refuse_jointly(
                upper=upper,
                entry=entry,
                cutoff=cutoff,
                cluster=cluster,
                year=year,
                cause=cause,
                people=people,
            )
        bound = _upper_bounds(lower, event, upper)
        start = np.zeros(lower.shape) if entry is None else _shaped(entry, "entry", lower.shape)
        _require(np.isfinite(start) & (start >= 0), start, "entry", "Use 0 for a row seen from the start.")
        self.notes = (*notes, *_censor_zeros(lower, bound))
        last = np.where(np.isinf(bound), lower, bound)
        in_order = (last > start) | (lower >= start)
        _require(in_order, last, "time", "It comes before the row's entry: correct or leave out the row.")
        self.cutoff: Array = frozen(_cutoffs(cutoff, np.maximum(lower, start), bound, start))

        self.time: Array = frozen(np.maximum(lower, start))
        self.upper: Array = frozen(np.minimum(bound, self.cutoff))
        self.entry: Array = frozen(start)
        self.weights: Array = frozen(_weights(weights, len(lower)))
        self.covariates: Array = frozen(_covariates(covariates, len(lower)))
        self.names = _names(names, time, self.dimension, "time")
        self.covariate_names = _names(covariate_names, covariates, self.covariates.shape[1], "x")
        self.factors = among(factors, self.covariate_names)
        self.cluster, self.cluster_labels = _clusters(cluster, cluster_labels, len(lower))
        self.continued = _continued(continued, len(lower))
        self.threshold, self.n_below = float(threshold), float(n_below)
        self.field, self.unit = str(field), str(unit)
        self.year, self.calendar = _dated(year, calendar, self.entry + self.threshold)
        self.cause, self.cause_labels = cause_codes(cause, cause_labels, ~self.right_censored)
        self.person, self.people = _people(person, people, len(lower))
        self._refuse_combinations()

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count:g} {kind}" for kind, count in self.counts().items() if count)
        return f"Lifetimes({len(self)} rows: {counts})"

    @property
    def dimension(self) -> int:
        """The number of lifetimes in a row."""
        return 1 if self.time.ndim == 1 else self.time.shape[1]

    @property
    def n_obs(self) -> float:
        """The number of observations: the sum of the weights."""
        total = float(self.weights.sum())
        return int(total) if total.is_integer() else total

    @property
    def n_units(self) -> float:
        """The number of subjects or units, however many rows each has."""
        total = float(self.weights[self._last_rows].sum())
        return int(total) if total.is_integer() else total

    @property
    def survivors(self) -> Mask:
        """The last row of each unit that was still alive, or running, when it was last seen."""
        return (self.right_censored.T & self._last_rows).T

    @property
    def _last_rows(self) -> Mask:
        return np.ones(len(self), bool) if self.continued is None else ~self.continued

    @property
    def event(self) -> Mask:
        """Where the value was seen exactly."""
        return self.upper == self.time

    @property
    def right_censored(self) -> Mask:
        """Where the value is known only to exceed `time`."""
        return np.isinf(self.upper)

    @property
    def left_censored(self) -> Mask:
        """Where the value is known only to be at most `upper`."""
        return (self.time == 0) & np.isfinite(self.upper)

    @property
    def interval_censored(self) -> Mask:
        """Where the value lies between a positive `time` and a finite `upper`."""
        return (self.time > 0) & (self.upper > self.time) & np.isfinite(self.upper)

    def counts(self) -> dict[str, float]:
        """Weighted counts of `exact`, `right`, `left` and `interval` values, and of `truncated` ones.

        Data with cutoffs also have the count of the `right_truncated` ones.
        """
        kinds = {
            "exact": self.event,
            "right": self.right_censored,
            "left": self.left_censored,
            "interval": self.interval_censored,
            "truncated": self.entry > 0,
        }
        if (cut := np.isfinite(self.cutoff)).any():
            kinds["right_truncated"] = cut
        return {kind: float(np.sum(self.weights @ rows)) for kind, rows in kinds.items()}

    def cause_counts(self) -> dict[str, float]:
        """The number of events from each cause that has any."""
        counts = (float(self.weights @ (self.cause == code)) for code in range(len(self.cause_labels)))
        return {label: count for label, count in zip(self.cause_labels, counts, strict=True) if count}

    def of_cause(self, *causes: str) -> Lifetimes:
        """The same rows, with the other causes' events censored: in an interval, at its middle."""
        codes = [self.cause_labels.index(cause_named(name, self.cause_labels)) for name in causes]
        others = ~self.right_censored & ~np.isin(np.asarray(self.cause), codes)
        time = np.where(others, (self.time + np.where(others, self.upper, 0)) / 2, self.time)
        return self.replace(time=time, upper=np.where(others, np.inf, self.upper), cause=None, notes=())

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the numbers, equal for data whose likelihoods can be compared.

        Covariates are left out: fits with and without them describe the same observations. So a
        life that is cut into rows where a covariate changes counts as it would in one row.
        """
        if self.continued is not None:
            return self._uncut().fingerprint
        digest = hashlib.sha256(str(self.time.shape).encode())
        for values in (self.time, self.upper, self.entry, self.weights):
            digest.update((values + 0.0).tobytes())
        if np.isfinite(self.cutoff).any():
            digest.update(b"cutoff" + self.cutoff.tobytes())
        if self.cluster is not None:
            digest.update(b"cluster" + self.cluster.astype("<i8").tobytes())
        if self.cause is not None:
            digest.update(repr(self.cause_labels).encode() + self.cause.astype("<i8").tobytes())
        if self.people is not None and self.person is not None:
            digest.update(self.people.digest(self.person))
        return digest.hexdigest()[:16]

    def _refuse_combinations(self) -> None:
        if self.people is not None and self.cluster is not None:
            raise DataError("A mortality table is not supported with clusters. Leave one of them out.")
        if self.cause is not None and np.isfinite(self.cutoff).any():
            raise DataError(
                "Causes are not supported with a cutoff (right truncation). Leave one of them out."
            )
        if self.cause is not None and self.people is not None:
            raise DataError("Causes are not supported with a mortality table. Leave one of them out.")

    def _uncut(self) -> Lifetimes:
        """The same observations, with the rows of a unit joined wherever one begins as another ends."""
        adjoining = (self.time[:-1] == self.entry[1:]) & (self.weights[:-1] == self.weights[1:])
        joined = adjoining & (self.right_censored & ~self._last_rows)[:-1]
        begins, ends = np.append(True, ~joined), np.append(~joined, True)
        return self.subset(ends).replace(entry=self.entry[begins], continued=None)

    def replace(self, **changes: Any) -> Lifetimes:
        """A copy with some of the arguments changed, apart from `event`: change `upper` for that."""
        values = {field: getattr(self, field) for field in (*_BY_ROW, *_LABELS)}
        if "covariates" in changes:
            values["covariate_names"] = None
        if "cluster" in changes:
            values["cluster_labels"] = ()
        if "cause" in changes:
            values["cause_labels"] = ()
        if np.isinf(self.cutoff).all():
            values["cutoff"] = None
        return _built(values | changes)

    def subset(self, rows: ArrayLike | slice) -> Lifetimes:
        """The rows picked by a mask or by indices."""
        picked = {field: values[rows] for field in _BY_ROW if (values := getattr(self, field)) is not None}
        return _built({field: getattr(self, field) for field in _LABELS} | picked)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain JSON values and NumPy arrays of numbers; `from_dict` reads it back exactly."""
        labels = {field: getattr(self, field) for field in _LABELS}
        labels["factors"] = [factor.to_dict() for factor in self.factors]
        saved = {field: list(value) if isinstance(value, tuple) else value for field, value in labels.items()}
        saved |= {field: getattr(self, field) for field in _BY_ROW}
        if self.calendar is not None:
            saved["calendar"] = self.calendar.to_dict()
        if self.people is not None:
            saved["people"] = self.people.to_dict()
        saved["cause_labels"] = saved["cause_labels"] or None
        # Earlier versions do not know these.
        for field in ("continued", "year", "calendar", "cause", "cause_labels", "person", "people"):
            if saved[field] is None:
                del saved[field]
        return saved | {"cutoff": self.cutoff if np.isfinite(self.cutoff).any() else None}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Lifetimes:
        """Build the data that `to_dict` describes, with every check of the constructor."""
        try:
            return _built(dict(saved))
        except DataError:
            raise
        except (TypeError, ValueError, KeyError, OverflowError):
            raise DataError("These are not saved lifetimes, or they are damaged. Save them again.") from None

    def marginal(self, index: int) -> Lifetimes:
        """One lifetime of joint data, counted from 0."""
        if not 0 <= index < self.dimension:
            raise DataError(f"There is no lifetime {index}. Choose from 0 to {self.dimension - 1}.")
        if self.dimension == 1:
            return self
        time, upper = self.time[:, index], self.upper[:, index]
        return self.replace(time=time, upper=upper, entry=None, names=[self.names[index]])

    def excess_over(self, threshold: float) -> Lifetimes:
        """Keep the rows known to lie above `threshold`, and subtract it."""
        if self.dimension > 1:
            _refuse_jointly(threshold=threshold)
        if not (np.isfinite(threshold) and threshold >= 0):
            raise DataError(f"The threshold is {threshold}. Use a number of 0 or more.")
        bracketed = self.left_censored | self.interval_censored
        above = (self.time > threshold) | (bracketed & (self.time == threshold))
        if not self.weights[above].any():
            raise DataError(
                f"No value lies above the threshold {threshold:g} (the largest is {self.time.max():g}). "
                "Choose a lower threshold."
            )
        note = f"Excess over {threshold:g}: {above.sum():,} of {len(self):,} rows lie above it and are used."
        if unclear := int(np.sum(bracketed & ~above & (self.upper > threshold))):
            note += f" {unclear:,} rows whose interval contains the threshold are left out."
        kept = self.subset(above)
        return kept.replace(
            time=kept.time - threshold,
            upper=kept.upper - threshold,
            entry=np.maximum(kept.entry - threshold, 0),
            cutoff=kept.cutoff - threshold,
            notes=(*self.notes, note),
            people=self.people and self.people.later(threshold),
            threshold=self.threshold + threshold,
            n_below=self.n_below + float(self.weights[~above].sum()),
        )


def _built(values: dict[str, Any]) -> Lifetimes:
    """Lifetimes from the attributes of others."""
    if np.ndim(values["time"]) == 2:
        values |= {"event": np.isfinite(values["upper"]), "upper": None, "entry": None}
        if values.get("cutoff") is not None and np.isinf(values["cutoff"]).all():
            values["cutoff"] = None
    return Lifetimes(**values)


def _require(valid: Mask, values: Array, name: str, remedy: str) -> None:
    if valid.all():
        return
    bad = np.argwhere(~valid)
    value = values[tuple(bad[0])]
    others = f" (and {len(bad) - 1:,} more)" if len(bad) > 1 else ""
    shown = "missing (NaN)" if np.isnan(value) else f"{value:g}"
    raise DataError(f"{name} is {shown} in row {bad[0][0] + 1}{others}. {remedy}")


def _refuse_jointly(**options: object) -> None:
    meanings = {
        "upper": "Left and interval censoring (upper)",
        "entry": "Delayed entry (entry)",
        "cutoff": "Right truncation (cutoff)",
        "cluster": "Clustering (cluster)",
        "year": "The year of each loss (year)",
        "cause": "The cause of each event (cause)",
        "people": "A mortality table",
        "threshold": "The excess over a threshold",
    }
    for name, value in options.items():
        if value is not None:
            raise DataError(
                f"{meanings[name]} is not supported for joint lifetimes. "
                "Leave it out, or fit each lifetime on its own."
            )


def _times(time: Any) -> Array:
    values = as_floats(time, "time", DataError)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim not in (1, 2) or values.size == 0:
        raise DataError(f"time has shape {values.shape}. Give one value a row: shape (n,) or (n, d), n > 0.")
    _require(~np.isnan(values), values, "time", "Leave out the rows with missing values.")
    _require(np.isfinite(values), values, "time", "Give the last time it was seen, with event 0.")
    _require(values >= 0, values, "time", "Lifetimes and losses cannot be negative: leave out such rows.")
    return values


def _shaped(values: Any, name: str, shape: tuple[int, ...]) -> Array:
    array = as_floats(values, name, DataError)
    if array.ndim == 0:
        return np.full(shape, array)
    if array.shape not in (shape, (*shape, 1)):
        raise DataError(f"{name} has shape {array.shape}, but {shape} is needed. Give one for each time.")
    return array.reshape(shape)


def _upper_bounds(time: Array, event: Any, upper: Any) -> Array:
    seen = np.full(time.shape, float(upper is None)) if event is None else _shaped(event, "event", time.shape)
    _require((seen == 0) | (seen == 1), seen, "event", "Use 1 for a seen value and 0 for a censored one.")
    bound = np.where(seen == 1, time, np.inf)
    if upper is None:
        return bound
    given = _shaped(upper, "upper", time.shape)
    _require(~(given < time), given, "upper", "It is below the row's time: check the order of the bounds.")
    return np.where(np.isfinite(given) & ((given > time) | (event is None)), given, bound)


def _censor_zeros(time: Array, upper: Array) -> list[str]:
    """Left-censor exact zeros by changing `upper` in place, and return the note that says so."""
    zeros = upper == 0
    if not zeros.any():
        return []
    if time.ndim == 2:
        remedy = "It would have to be left-censored, which joint fits do not support: leave out such rows."
        _require(~zeros, time, "time", remedy)
    values = np.concatenate([time, upper[np.isfinite(upper)]])
    if not values.any():
        raise DataError("Every value is 0. Check that the right column holds the lifetimes.")
    upper[zeros] = smallest = values[values > 0].min()
    return [
        f"Values of exactly 0 ({zeros.sum():,}) are taken as left-censored at {smallest:g}, "
        "the smallest positive value."
    ]


def _cutoffs(cutoff: Any, time: Array, upper: Array, entry: Array) -> Array:
    if cutoff is None:
        return np.full(time.shape, np.inf)
    values = _shaped(cutoff, "cutoff", time.shape)
    _require(values > entry, values, "cutoff", "It must be above 0 and the row's entry. Use inf for none.")
    possible = np.where(upper == time, time <= values, time < values)
    _require(possible, time, "time", "It lies beyond the row's cutoff, so it could not be seen: check both.")
    return values


def _clusters(cluster: Any, labels: Sequence[str], rows: int) -> tuple[Indices | None, tuple[str, ...]]:
    """Codes from 0 without a gap, and the label of each."""
    if cluster is None:
        return None, ()
    values = np.asarray(cluster)
    if values.shape != (rows,):
        raise DataError(f"cluster has shape {values.shape}. Give one label for each of the {rows} times.")
    if values.dtype.kind not in "iub":
        texts = values.astype(str)
        if (missing := np.isin(texts, ("nan", "None", "<NA>", "NaT", ""))).any():
            raise DataError(
                f"cluster is missing in row {missing.argmax() + 1}. Give that row a label of its own."
            )
        values = values if values.dtype.kind == "f" else texts
    distinct, codes = np.unique(values, return_inverse=True)
    if not len(labels):
        ending = ".0" if values.dtype.kind == "f" else ""
        return frozen(codes), tuple(str(value).removesuffix(ending) for value in distinct.tolist())
    if values.dtype.kind not in "iu" or distinct[0] < 0 or distinct[-1] >= len(labels):
        raise DataError(f"With {len(labels)} cluster_labels, cluster must hold positions among them, from 0.")
    return frozen(codes), tuple(str(labels[code]) for code in distinct.tolist())


def _continued(continued: Any, rows: int) -> Mask | None:
    if continued is None:
        return None
    values = _shaped(continued, "continued", (rows,))
    _require(
        (values == 0) | (values == 1), values, "continued", "Use 1 where the unit has a later row, or 0."
    )
    return frozen(values == 1) if values.any() else None


def _dated(
    year: ArrayLike | None, calendar: Calendar | Mapping[str, object] | None, thresholds: Array
) -> tuple[Array | None, Calendar | None]:
    period = None if calendar is None else Calendar.of(calendar)
    if year is None:
        return None, period
    years = _shaped(year, "year", thresholds.shape)
    _require(np.isfinite(years) & (years == np.floor(years)), years, "year", "Use whole years, such as 2024.")
    period = period or Calendar(float(years.min()), float(years.max()) + 1)
    _require(np.isin(years, period.years), years, "year", "It lies outside the calendar: check both.")
    if not period.floors:
        period = period.with_floors(years, thresholds / period.factors(years))
    return frozen(years), period


def _people(
    person: ArrayLike | None, people: People | Mapping[str, object] | None, rows: int
) -> tuple[Indices | None, People | None]:
    if people is None:
        return None, None
    known, places = People.of(people), _shaped(person, "person", (rows,))
    valid = (places >= 0) & (places < len(known)) & (places == np.floor(places))
    _require(valid, places, "person", "Use positions among the people, from 0.")
    return frozen(places.astype(np.intp)), known


def _weights(weights: Any, rows: int) -> Array:
    values = np.ones(rows) if weights is None else _shaped(weights, "weights", (rows,))
    _require(np.isfinite(values) & (values >= 0), values, "weights", "Weights are frequencies: 0 or more.")
    if not values.any():
        raise DataError("Every weight is 0. Check the weights, or leave them out.")
    return values


def _covariates(covariates: Any, rows: int) -> Array:
    values = np.empty((rows, 0)) if covariates is None else as_floats(covariates, "covariates", DataError)
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or len(values) != rows:
        raise DataError(f"covariates has shape {values.shape}. Give one row for each of the {rows} times.")
    _require(np.isfinite(values), values, "A covariate", "Leave out the rows with missing values.")
    return values


def _names(given: Sequence[str] | None, source: Any, count: int, stem: str) -> tuple[str, ...]:
    if given is None:
        label = getattr(source, "name", None)
        given = getattr(source, "columns", None if label is None else [label])
    if given is None:
        return (stem,) if count == 1 and stem == "time" else tuple(f"{stem}{i + 1}" for i in range(count))
    names = tuple(str(name) for name in given)
    if len(names) != count or len(set(names)) != count:
        raise DataError(f"The names {list(names)} do not suit {count} columns. Give each its own name.")
    return names
