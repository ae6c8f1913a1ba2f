"""Understanding a mortality table: its ages, years and sexes, and what kind of rate it holds."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.data.mortality import EITHER, FEMALE, MALE, MOST_HAZARD, MOST_YEARS, OLDEST, MortalityTable
from siph.errors import DataError
from siph.io.meaning.status import level_key, name_words
from siph.io.meaning.vocabulary import words
from siph.io.mortality.source import SHIPPED, from_text, shipped_text
from siph.io.questions import AmbiguityError, Answer, listing, quoted
from siph.io.tables.cells import as_cells
from siph.io.tables.numerals import read_numbers

SEXES = {
    **dict.fromkeys(words("m male males man men männlich männer homme hommes h masculino hombres"), MALE),
    **dict.fromkeys(
        words("f w female females woman women weiblich frauen femme femmes femenino mujeres"), FEMALE
    ),
    **dict.fromkeys(words("total both both_sexes all persons unisex either t"), EITHER),
}
SEX_NAMES, AGE_NAMES = words("sex gender geschlecht sexe sexo"), words("age ages alter âge edad")
MEANINGS = {
    "hazard": "yearly hazards",
    "probability": "probabilities of dying within a year",
    "group_probability": "probabilities of dying within each age group",
    "survivors": "the numbers alive at each age",
    "per_1000": "deaths a year per 1,000",
    "per_100000": "deaths a year per 100,000",
    "daily": "daily hazards",
}
_SCALES = {"hazard": 1.0, "per_1000": 1e-3, "per_100000": 1e-5, "daily": 365.25}
# By these words a column holds such rates. The first kind that a table has is used.
_NAMES = {
    "hazard": words("mx nmx hazard hazards mu mux force"),
    "probability": words("q qx nqx prob probability probabilities"),
    "": words("rate rates mortality value m"),
    "survivors": words("lx survivors"),
}
_YEAR_NAMES = words("year years period calendar jahr année")
_OPEN_ENDED = re.compile(r"\+|>|≥|over|above|older|more|plus", re.IGNORECASE)
_SPARSE_AGE = 95  # from here on, a population may be too small for its rates to be defined, or to rise
_OLD_AGE, _LEAST_OLD_HAZARD = 70, 0.003  # no population has a yearly hazard under this at that age


class Rates(NamedTuple):
    """The `table`, the `kind` of rate that it was given in, and the age below which it has one."""

    table: MortalityTable
    kind: str
    is_assumed: bool
    ends_at: float


@lru_cache(maxsize=4)
def read_rates(text: str, kind: str | None) -> Rates:
    """The table in a text from `source`, or one that is shipped. `kind` is a key of `MEANINGS`, if known."""
    name, columns = from_text(shipped_text(text) if text in SHIPPED else text)
    age_name = _named(columns, AGE_NAMES) or _named(columns, words("x")) or next(iter(columns))
    age_cells = columns.pop(age_name)
    ages = _whole_numbers(age_cells, age_name, "an age", OLDEST)
    year_name, sex_name = _named(columns, _YEAR_NAMES, alone=True), _named(columns, SEX_NAMES, alone=True)
    years, sexes = np.zeros(len(ages)), np.full(len(ages), EITHER)
    if year_name:
        # Where a border changed, a year comes twice: as 1959- for before, and as 1959+ for after.
        before = [cell.endswith("-") for cell in columns[year_name]]
        years = np.where(before, np.nan, _whole_numbers(columns.pop(year_name), year_name, "a year", 9999))
    if sex_name:
        sexes = np.array([_sex(cell, sex_name) for cell in columns.pop(sex_name)])

    names, named_kind = _rate_columns(columns, kind)
    parts = [
        (
            np.full(len(ages), _sex_in(one)) if _sex_in(one) else sexes,
            np.full(len(ages), float(one)) if _is_year(one) else years,
            ages,
            _numbers(columns[one], one),
        )
        for one in names
    ]
    sexes, years, ages, values = (np.concatenate(part) for part in zip(*parts, strict=True))
    dated = bool(year_name) or _is_year(names[0])
    kept = ~np.isnan(years)
    labels, known_years, known_ages, grid = _as_grid(sexes[kept], years[kept], ages[kept], values[kept])

    kind, is_assumed = (kind, False) if kind else _kind(named_kind, names[0], known_ages, grid)
    hazards = _hazards(grid, known_ages, kind)
    single_ages = np.searchsorted(known_ages, np.arange(known_ages[0], known_ages[-1] + 1), "right") - 1
    single_years = np.searchsorted(known_years, np.arange(known_years[0], known_years[-1] + 1), "right") - 1
    table = MortalityTable(
        name,
        hazards[:, single_years][:, :, single_ages],
        labels,
        int(known_ages[0]),
        int(known_years[0]) if dated else None,
    )
    is_open = any(map(_OPEN_ENDED.search, set(age_cells))) or (grid[..., -1] == 1).all() or text in SHIPPED
    width = np.diff(known_ages)[-1] if len(known_ages) > 1 else 1
    return Rates(table, kind, is_assumed, math.inf if is_open else float(known_ages[-1] + width))


def _named(columns: dict[str, list[str]], wanted: frozenset[str], alone: bool = False) -> str | None:
    """The first column with one of these words in its name. If `alone`, it may not name a rate too."""
    rates = frozenset().union(*_NAMES.values()) if alone else frozenset()
    return next(
        (one for one in columns if wanted & set(name_words(one)) and not rates & set(name_words(one))), None
    )


def _whole_numbers(cells: list[str], name: str, what: str, most: int) -> Array:
    """Where each of cells such as 70, 70-74, 110+ and <1 begins."""
    found = {}
    for cell in set(cells):
        number = re.search(r"[0-9]+(?:[.,][0-9]+)?", cell[:40])
        value = float(number[0].replace(",", ".")) if number else math.nan
        if not (value.is_integer() and value <= most):
            raise DataError(
                f"In the mortality table, {quoted(name)} holds {quoted(cell)}, which is not {what} in whole "
                "years. Name that column “age” or “year”, and leave out any rows of totals."
            )
        found[cell] = 0.0 if re.match(r"(?i)<|under|less|below", cell) else value
    return np.array([found[cell] for cell in cells])


def _sex(cell: str, name: str) -> str:
    if (key := level_key(cell)) not in SEXES:
        raise DataError(
            f"In the mortality table, {quoted(name)} holds {quoted(cell)}. Write “male” or “female”."
        )
    return SEXES[key]


def _sex_in(name: str) -> str:
    return next((SEXES[word] for word in name_words(name) if word in SEXES), "")


def _is_year(name: str) -> bool:
    return re.fullmatch("[12][0-9]{3}", name) is not None


def _rate_columns(columns: dict[str, list[str]], given: str | None) -> tuple[list[str], str]:
    """One column of rates, or one for each sex or year; and their kind, if their names give it."""
    preferred = (given or "").removeprefix("group_")
    for kind in sorted(_NAMES, key=lambda kind: kind != preferred):
        # In a life table, lx is the number alive and Lx the years that they live.
        names = [one for one in columns if _NAMES[kind] & set(name_words(one)) and not one.startswith("Lx")]
        by_sex = [one for one in names if _sex_in(one)]
        if len(names) == 1 and not by_sex:
            return names, kind
        if len(by_sex) == len({_sex_in(one) for one in by_sex}) > (kind == ""):
            return by_sex, kind
    for names in ([one for one in columns if _sex_in(one)], [one for one in columns if _is_year(one)]):
        if names and len(names) == len({_sex_in(one) or one for one in names}):
            return names, ""
    if len(columns) == 1:
        return list(columns), ""
    held = listing(map(quoted, columns)) or "no other column"
    raise DataError(
        f"It is unclear where the mortality table has its rates: beside the ages it has {held}. Name that "
        "column “hazard” or “qx”, or give one for each sex, named “male” and “female”."
    )


def _numbers(cells: list[str], name: str) -> Array:
    mark = "comma" if not any("." in cell for cell in cells if cell != ".") else "point"
    numbers = read_numbers(
        as_cells(["" if cell == "." else cell for cell in cells]), name, None, lambda: mark
    )
    if (bad := numbers.unreadable | (numbers.values < 0) | np.isinf(numbers.values)).any():
        raise DataError(
            f"In the mortality table, {quoted(name)} holds {quoted(cells[bad.argmax()])}, which is no rate. "
            "Use numbers of 0 or more."
        )
    return numbers.values


def _as_grid(
    sexes: Array, years: Array, ages: Array, values: Array
) -> tuple[tuple[str, ...], Array, Array, Array]:
    """The sexes, years and ages that occur, and the values by those three."""
    (labels, sex), (known_years, year), (known_ages, age) = (
        np.unique(one, return_inverse=True) for one in (sexes, years, ages)
    )
    if np.ptp(known_years) >= MOST_YEARS:
        raise DataError(f"The mortality table spans more than {MOST_YEARS} years. Keep those that you need.")
    grid = np.full((len(labels), len(known_years), len(known_ages)), np.nan)
    places = np.ravel_multi_index((sex, year, age), grid.shape)
    if (counts := np.bincount(places)).max() > 1:
        raise DataError(
            f"The mortality table has several rates for age {ages[places == counts.argmax()][0]:g}. Keep one "
            "population, and name any columns of years and sexes “year” and “sex”."
        )
    grid[sex, year, age] = values
    for place in np.flatnonzero(known_ages >= _SPARSE_AGE):
        grid[..., place] = np.where(np.isnan(grid[..., place]), grid[..., place - 1], grid[..., place])
    if np.isnan(grid).any():
        sex_at, year_at, age_at = np.argwhere(np.isnan(grid))[0]
        whose = "" if labels[sex_at] == EITHER else f" ({labels[sex_at]})"
        when = f" in {known_years[year_at]:g}" if known_years.any() else ""
        raise DataError(
            f"The mortality table has no rate for age {known_ages[age_at]:g}{whose}{when}. Fill it in."
        )
    return tuple(labels.tolist()), known_years, known_ages, grid


def _kind(named: str, name: str, ages: Array, grid: Array) -> tuple[str, bool]:
    """What the rates are, and whether that is only the likelier of two readings that differ little."""
    closes = bool((grid[..., -1] == 1).all())
    if named == "survivors":
        return named, False
    if per := re.search(r"(?i)per[ _]?(100[ ,_]?000|100k|1[ ,_]?000)\b", name):
        return ("per_1000" if len(re.sub(r"\D", "", per[1])) == 4 else "per_100000"), False
    if np.median(grid) > 1 or grid.max() > MOST_HAZARD or (named == "probability" and grid.max() > 1):
        raise _question(
            "are too large to be yearly hazards or probabilities", "per_1000", "per_100000", "survivors"
        )
    if ages[-1] >= _OLD_AGE and grid.max() < _LEAST_OLD_HAZARD:
        raise _question("are very small for old people", "daily", "hazard")
    if named == "probability" or (closes and not named):
        if np.diff(ages).max(initial=1) == 1:
            return "probability", False
        if closes or re.match(r"(?i)[n0-9]+_?q", name):
            return "group_probability", False
        raise _question("are probabilities, for groups of ages", "group_probability", "probability")
    return "hazard", not named and grid.max() <= 1


def _question(finding: str, *kinds: str) -> AmbiguityError:
    answers: dict[Answer, str] = {kind: MEANINGS[kind].capitalize() for kind in kinds}
    return AmbiguityError(
        f"The mortality table's rates {finding}. What are they?", "mortality_rates", answers
    )


def _hazards(grid: Array, ages: Array, kind: str) -> Array:
    if kind in _SCALES:
        hazards = grid * _SCALES[kind]
    else:
        if kind == "survivors":
            with np.errstate(all="ignore"):
                grid = np.nan_to_num(-np.diff(grid, append=0) / grid, nan=1)
        if not ((grid >= 0) & (grid <= 1)).all():
            raise DataError(
                f"The mortality table's rates cannot be {MEANINGS[kind]}. Choose another kind of rate."
            )
        widths = (
            np.diff(ages, append=2 * ages[-1] - ages[-2]) if len(ages) > 1 and kind != "probability" else 1
        )
        with np.errstate(divide="ignore"):
            hazards = -np.log1p(-grid) / widths
        # A table closes by having everyone die. There the hazard goes on growing as it did before.
        for place in range(2, len(ages)):
            with np.errstate(all="ignore"):
                last = hazards[..., place - 1]
                grown = np.minimum(
                    last * np.clip(np.nan_to_num(last / hazards[..., place - 2]), 1, 2), MOST_HAZARD
                )
            hazards[..., place] = np.where(np.isinf(hazards[..., place]), grown, hazards[..., place])
    sparse = ages >= _SPARSE_AGE
    hazards[..., sparse] = np.maximum.accumulate(hazards[..., sparse], axis=-1)
    return hazards
