"""Everything a user can decide about how a file is read."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any

from siph.data.mortality import EITHER, FEMALE, MALE
from siph.data.units import HOURS_IN
from siph.errors import DataError
from siph.io.years import checked_trend, checked_year, checked_years

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " ", "none": ""}
FIXED_CHOICES = {
    "layout": (
        "units",
        "bands",
        "periods",
        "inspections",
        "warranty",
        "spans",
        "snapshots",
        "repeats",
        "curve",
    ),
    "censoring": ("right", "left", "none"),
    "separator": tuple(SEPARATORS),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "zeros": ("censor", "drop"),
    "unit": tuple(HOURS_IN),
    "mortality_rates": (
        "hazard",
        "probability",
        "group_probability",
        "survivors",
        "per_1000",
        "per_100000",
        "daily",
    ),
    "outside_table": ("nearest", "drop"),
}
ONE_SEX = {"all male": MALE, "all female": FEMALE, "either": EITHER}  # in place of a column
_SIGNS = {sign: name for name, sign in SEPARATORS.items()}
_SPELLINGS = {"separator": _SIGNS, "decimal": {".": "point", ",": "comma"}}
_CUTTING = ("sheet", "encoding", "separator", "header_row", "one_list", "unquoted")
_SINGLE_COLUMNS = (
    "limit",
    "upper",
    "entry",
    "deductible",
    "cutoff",
    "weights",
    "censored_weights",
    "at_risk",
    "subject",
    "start",
    "last_seen",
    "cluster",
    "pair",
    "member",
    "date",
    "cause",
    "age",
    "sex",
    "calendar_year",
)
_CONSTANTS = ("limit", "entry", "deductible", "cutoff", "age", "calendar_year")
_OWN_CHECKS = {"years": checked_years, "trend": checked_trend, "trend_to": checked_year}
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T][0-9:]+)?")


@dataclass(frozen=True)
class Choices:
    """Column roles and reading options: the keywords of `read_lifetimes`, which describes them.

    A single name may stand for a tuple of one, and `baselines` and `where` may be dicts. `as_keywords()`
    is plain JSON, and `Choices.from_keywords` restores it. `reader_version` 1 reads cells and groups as the
    first release did, for the workspaces that it saved. `mortality` is the name of a shipped table or a
    table's text, and never a path.
    """

    time: tuple[str, ...] = ()
    event: tuple[str | None, ...] = ()
    limit: str | float | None = None
    upper: str | None = None
    entry: str | float | None = None
    weights: str | None = None
    covariates: tuple[str, ...] = ()
    start: str | None = None
    pair: str | None = None
    member: str | None = None
    deductible: str | float | None = None
    cutoff: str | float | None = None
    cluster: str | None = None
    last_seen: str | None = None
    censored_weights: str | None = None
    at_risk: str | None = None
    subject: str | None = None
    returns: tuple[str, ...] = ()
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()
    ignore: tuple[str, ...] = ()

    layout: str | None = None
    censoring: str | None = None
    excess_over: float | None = None
    event_values: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    baselines: tuple[tuple[str, str], ...] = ()
    open_until: str | None = None
    zeros: str = "censor"
    drop_bad_rows: bool = False
    decimal: str | None = None
    date_order: str | None = None

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    one_list: bool | None = None
    unquoted: bool | None = None
    reader_version: int | None = None

    date: str | None = None
    years: float | str | None = None
    trend: float | None = None
    trend_to: int | None = None

    cause: str | None = None
    pool_causes: bool | None = None
    mortality: str | None = field(default=None, repr=False)
    age: str | float | None = None
    sex: str | None = None
    calendar_year: str | float | None = None
    male_value: str | None = None
    mortality_rates: str | None = None
    outside_table: str | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        for one in fields(self):
            object.__setattr__(self, one.name, _checked(one.name, getattr(self, one.name)))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Choices:
        """The choices with these keywords, or an error that lists the valid ones."""
        known = [one.name for one in fields(cls)]
        if not isinstance(keywords, Mapping):
            raise DataError("The reading options must be a mapping from option names to values.")
        for name in keywords:
            if name not in known:
                raise DataError(f"There is no reading option {name!r}. Choose from {', '.join(known)}.")
        return cls(**keywords)

    def as_keywords(self) -> dict[str, object]:
        """The choices that differ from the defaults, as a user would type them."""
        keywords: dict[str, object] = {}
        for one in fields(self):
            value = getattr(self, one.name)
            if value == one.default:
                continue
            if one.name == "baselines":
                value = dict(value)
            elif one.name == "where":
                value = {name: wanted[0] if len(wanted) == 1 else list(wanted) for name, wanted in value}
            elif isinstance(value, tuple):
                value = value[0] if one.name in ("time", "event") and len(value) == 1 else list(value)
            keywords[one.name] = value
        return keywords

    def replace(self, **changes: Any) -> Choices:
        """A copy with some choices changed."""
        return replace(self, **changes)

    def cutting(self) -> Choices:
        """Only the choices that decide how the file is cut into a table."""
        return Choices(**{name: getattr(self, name) for name in _CUTTING})

    def roles(self) -> list[tuple[str, str]]:
        """Every column in use, as (role, column name)."""
        named = [(role, name) for role in ("time", "event") for name in getattr(self, role)]
        named += [(role, getattr(self, role)) for role in _SINGLE_COLUMNS if role not in self.constants()]
        named += [(role, name) for role in ("returns", "covariates") for name in getattr(self, role)]
        return [(role, name) for role, name in named if name is not None]

    def has_lifetime(self) -> bool:
        """Whether the lifetimes are chosen: as a column, or as the periods of a warranty chart."""
        return bool(self.time or self.returns)

    def constants(self) -> dict[str, str | float]:
        """The roles that one number, or one date or sex, fills in place of a column."""
        values = {role: getattr(self, role) for role in (*_CONSTANTS, "sex")}
        dated = isinstance(self.cutoff, str) and _ISO_DATE.fullmatch(self.cutoff)
        return {
            role: value
            for role, value in values.items()
            if isinstance(value, float)
            or (dated and role == "cutoff")
            or (role == "sex" and value in ONE_SEX)
        }


def _checked(option: str, value: Any) -> Any:
    if option in ("time", "covariates", "returns", "event_values", "categorical", "ignore"):
        return tuple(_text(option, item) for item in _several(value))
    if option == "event":
        names = tuple(None if item is None else _text(option, item) for item in _several(value))
        return names if any(name is not None for name in names) else ()
    if option == "baselines":
        return _baselines(value)
    if option == "where":
        return _conditions(value)
    if value is None:
        return {"zeros": "censor", "drop_bad_rows": False}.get(option)
    if option in _OWN_CHECKS:
        return _OWN_CHECKS[option](value)
    if option in FIXED_CHOICES:
        word = _text(option, value).lower()
        word = _SPELLINGS.get(option, {}).get(word, word)
        _expect(word in FIXED_CHOICES[option], option, value, f"one of {', '.join(FIXED_CHOICES[option])}")
        return word
    if option in ("drop_bad_rows", "one_list", "unquoted", "pool_causes"):
        _expect(value in (True, False), option, value, "True or False")
        return bool(value)
    if option == "header_row":
        _expect(type(value) is int and value >= 0, option, value, "a row number, or 0 for no header")
        return value
    if option == "reader_version":
        _expect(value == 1, option, value, "1, or leave it out")
        return 1
    # A whole number may be the position of a column, which only the table can tell.
    position = option in ("limit", "entry") and isinstance(value, Integral) and int(value) >= 0
    if option == "excess_over" or (option in _CONSTANTS and isinstance(value, Real) and not position):
        in_range = isinstance(value, Real) and not value < 0 and value < 1e308 and math.isfinite(value)
        _expect(in_range, option, value, "a number of 0 or more")
        return float(value)
    return _text(option, value)


def _several(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _text(option: str, value: object) -> str:
    _expect(not isinstance(value, Iterable | None) or isinstance(value, str), option, value, "text")
    return str(value)


def _baselines(value: Any) -> tuple[tuple[str, str], ...]:
    try:
        levels = dict(value or {})
    except (TypeError, ValueError):
        raise DataError(f"baselines is {value!r}. Use a dict from column name to level.") from None
    return tuple(sorted((_text("baselines", name), _text("baselines", levels[name])) for name in levels))


def _conditions(value: Any) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """From a dict, or from texts "column=value", of which several for one column mean any of them."""
    wanted: dict[str, tuple[str, ...]] = {}
    for item in value.items() if isinstance(value, Mapping) else _several(value):
        pair = item.split("=", 1) if isinstance(item, str) else _several(item)
        _expect(
            len(pair) == 2 and bool(_several(pair[1])),
            "where",
            item,
            'a dict from column to value, or "column=value"',
        )
        name = _text("where", pair[0])
        wanted[name] = (*wanted.get(name, ()), *(_text("where", each) for each in _several(pair[1])))
    return tuple(sorted(wanted.items()))


def _expect(valid: bool, option: str, value: object, expected: str) -> None:
    if not valid:
        raise DataError(f"{option} is {value!r:.60}. Use {expected}.")
