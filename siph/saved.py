"""Reading a saved dictionary, which may be damaged or edited, with a check on every value."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from siph.errors import ModelError, SiphError

Json = dict[str, object]  # what a `to_dict` gives: plain JSON values by name
Value = TypeVar("Value")


class Saved:
    """A saved dictionary. A missing key without a default, or a value of the wrong type, raises."""

    def __init__(self, values: object) -> None:
        if not isinstance(values, Mapping):
            raise TypeError("a dictionary is expected")
        self.values: Mapping[str, object] = values

    def has(self, key: str) -> bool:
        """Whether the key is there, and not null."""
        return self.values.get(key) is not None

    def text(self, key: str, default: str | None = None) -> str:
        """A string."""
        return _typed(self._get(key, default), str, key)

    def flag(self, key: str) -> bool:
        """True or false; false if it is missing."""
        return bool(self.values.get(key))

    def whole(self, key: str, default: int | None = None) -> int:
        """An integer."""
        return _typed(self._get(key, default), int, key)

    def number(self, key: str, default: float | None = None) -> float:
        """A number, which `plain_number` may have written as null or as text."""
        return _number(self._get(key, default), key)

    def texts(self, key: str, default: tuple[()] | None = None) -> tuple[str, ...]:
        """A list of strings."""
        return tuple(_typed(item, str, key) for item in self.items(key, default))

    def numbers(self, key: str, default: tuple[()] | None = None) -> tuple[float, ...]:
        """A list of numbers."""
        return tuple(_number(item, key) for item in self.items(key, default))

    def part(self, key: str, optional: bool = False) -> Saved:
        """A dictionary within this one; an empty one if it is `optional` and missing."""
        return Saved(self._get(key, {} if optional else None))

    def parts(self, key: str, default: tuple[()] | None = None) -> list[Saved]:
        """A list of dictionaries."""
        return [Saved(item) for item in self.items(key, default)]

    def items(self, key: str, default: tuple[()] | None = None) -> list[object]:
        """A list, whose items are not checked."""
        found = self._get(key, default)
        if not isinstance(found, list | tuple):
            raise TypeError(f"{key} is not a list")
        return list(found)

    def _get(self, key: str, default: object) -> object:
        return self.values[key] if default is None else self.values.get(key, default)


@contextmanager
def reading(values: object, what: str, remedy: str) -> Iterator[Saved]:
    """Read `values` inside this, and whatever is wrong with them becomes one `ModelError`."""
    try:
        yield Saved(values)
    except SiphError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise ModelError(f"The saved {what} is damaged ({cause:.100}). {remedy}") from None


def plain_number(value: float) -> float | str | None:
    """JSON has neither NaN, which becomes null, nor infinity, which becomes "inf" or "-inf"."""
    if math.isfinite(value):
        return value
    return None if math.isnan(value) else str(value)


def _typed(value: object, kind: type[Value], key: str) -> Value:
    if not isinstance(value, kind):
        raise TypeError(f"{key} has a value of the wrong type")
    return value


def _number(value: object, key: str) -> float:
    if value is None:
        return math.nan
    if isinstance(value, int | float) or value in ("inf", "-inf"):
        return float(value)
    raise TypeError(f"{key} is not a number")
