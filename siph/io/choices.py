"""Everything a user can decide about how a file is read."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

from siph.errors import DataError

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " ", "none": ""}
FIXED_CHOICES = {
    "separator": tuple(SEPARATORS),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "zeros": ("censor", "drop"),
}
_SIGNS = {sign: name for name, sign in SEPARATORS.items()}
_SPELLINGS = {"separator": _SIGNS, "decimal": {".": "point", ",": "comma"}}
_LAYOUT = ("sheet", "encoding", "separator", "header_row", "one_list")
_SINGLE_COLUMNS = ("limit", "upper", "entry", "weights", "start", "pair", "member")


@dataclass(frozen=True)
class Choices:
    """Column roles and reading options: the keywords of `read_lifetimes`, which describes them.

    A single name may stand for a tuple of one, and `baselines` may be a dict. `as_keywords()` is plain
    JSON, and `Choices.from_keywords` restores it.
    """

    time: tuple[str, ...] = ()
    event: tuple[str | None, ...] = ()
    limit: str | None = None
    upper: str | None = None
    entry: str | None = None
    weights: str | None = None
    covariates: tuple[str, ...] = ()
    start: str | None = None
    pair: str | None = None
    member: str | None = None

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

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _checked(field.name, getattr(self, field.name)))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Choices:
        """The choices with these keywords, or an error that lists the valid ones."""
        known = [field.name for field in fields(cls)]
        if not isinstance(keywords, Mapping):
            raise DataError("The reading options must be a mapping from option names to values.")
        for name in keywords:
            if name not in known:
                raise DataError(f"There is no reading option {name!r}. Choose from {', '.join(known)}.")
        return cls(**keywords)

    def as_keywords(self) -> dict[str, Any]:
        """The choices that differ from the defaults, as a user would type them."""
        keywords: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if value == field.default:
                continue
            if field.name == "baselines":
                value = dict(value)
            elif isinstance(value, tuple):
                value = value[0] if field.name in ("time", "event") and len(value) == 1 else list(value)
            keywords[field.name] = value
        return keywords

    def replace(self, **changes: Any) -> Choices:
        """A copy with some choices changed."""
        return replace(self, **changes)

    def layout(self) -> Choices:
        """Only the choices that decide how the file is cut into a table."""
        return Choices(**{name: getattr(self, name) for name in _LAYOUT})

    def roles(self) -> list[tuple[str, str]]:
        """Every column in use, as (role, column name)."""
        named = [(role, name) for role in ("time", "event") for name in getattr(self, role)]
        named += [(role, getattr(self, role)) for role in _SINGLE_COLUMNS]
        named += [("covariates", name) for name in self.covariates]
        return [(role, name) for role, name in named if name is not None]


def _checked(option: str, value: Any) -> Any:
    if option in ("time", "covariates", "event_values", "categorical"):
        return tuple(_text(option, item) for item in _several(value))
    if option == "event":
        names = tuple(None if item is None else _text(option, item) for item in _several(value))
        return names if any(name is not None for name in names) else ()
    if option == "baselines":
        return _baselines(value)
    if value is None:
        return {"zeros": "censor", "drop_bad_rows": False}.get(option)
    if option in FIXED_CHOICES:
        word = _text(option, value).lower()
        word = _SPELLINGS.get(option, {}).get(word, word)
        _expect(word in FIXED_CHOICES[option], option, value, f"one of {', '.join(FIXED_CHOICES[option])}")
        return word
    if option in ("drop_bad_rows", "one_list"):
        _expect(value in (True, False), option, value, "True or False")
        return bool(value)
    if option == "header_row":
        _expect(type(value) is int and value >= 0, option, value, "a row number, or 0 for no header")
        return value
    if option == "excess_over":
        in_range = isinstance(value, Real) and not value < 0 and value < 1e308 and math.isfinite(value)
        _expect(in_range, option, value, "a number of 0 or more")
        return float(value)
    return _text(option, value)


def _several(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _text(option: str, value: Any) -> str:
    _expect(not isinstance(value, Iterable | None) or isinstance(value, str), option, value, "text")
    return str(value)


def _baselines(value: Any) -> tuple[tuple[str, str], ...]:
    try:
        levels = dict(value or {})
    except (TypeError, ValueError):
        raise DataError(f"baselines is {value!r}. Use a dict from column name to level.") from None
    return tuple(sorted((_text("baselines", name), _text("baselines", levels[name])) for name in levels))


def _expect(valid: bool, option: str, value: Any, expected: str) -> None:
    if not valid:
        raise DataError(f"{option} is {value!r:.60}. Use {expected}.")
