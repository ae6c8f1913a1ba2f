"""What a typed amount is on the scale of the data, and the other things that it may have meant."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from siph.answers.tokens import CURRENCIES, HOURS, SCALES, USAGES, Number, has_decimal_comma
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError

# An amount so many times the largest value, or so small a part of it, was probably meant on another scale.
_FAR = 100
_USUAL_PROBABILITIES = (0.001, 0.005, 0.01, 0.9, 0.95, 0.99, 0.995, 0.999)
_SHORT_UNITS = ("seconds", "minutes", "hours", "days")
_NAMES_OF_SCALES = {1e3: "thousands", 1e6: "millions", 1e9: "billions", 1e12: "trillions"}


class Column(NamedTuple):
    """What is known of the values that a question is about.

    Attributes:
        unit: Their unit of time, or "".
        words: Those of their name.
        largest: The largest value, or NaN.
        may_be_times: False for losses, and without any data or unit.
    """

    unit: str = ""
    words: frozenset[str] = frozenset()
    largest: float = math.nan
    may_be_times: bool = False

    @classmethod
    def of(cls, unit: str, data: Lifetimes | None) -> Column:
        """From a `unit`, or from the `data`."""
        if data is None:
            return cls(unit if unit in HOURS else "", _words(unit), may_be_times=unit in HOURS)
        unit = unit or data.unit
        largest = float(np.max(data.upper, initial=data.time.max(), where=np.isfinite(data.upper)))
        timed = unit in HOURS or data.field in ("survival", "reliability")
        words = _words(" ".join([unit, *data.names]))
        return cls(unit if unit in HOURS else "", words, largest + data.threshold, timed)

    @property
    def scale(self) -> float:
        """A million if the name says that the values are in millions, and 1 if it names no scale."""
        for word in sorted(self.words):
            for code in CURRENCIES:  # as in mDKK and USDm
                word = word.removeprefix(code).removesuffix(code) if len(code) == 3 else word
            if word in ("000", "000s"):
                return 1e3
            if word in SCALES and word != "b":
                return SCALES[word]
        return 1.0

    def may_be_probability(self, value: float) -> bool:
        """Whether `value` is a usual probability, or below 1 and too small to be a likely amount."""
        is_tiny = self.unit in _SHORT_UNITS if math.isnan(self.largest) else value < self.largest / _FAR
        return 0 < value < 1 and (is_tiny or value in _USUAL_PROBABILITIES)


class Amounts(NamedTuple):
    """One reading of a question's amounts, and the reason to `doubt` it, if there is one."""

    values: list[float]
    doubt: str = ""


def amount_readings(numbers: Sequence[Number], column: Column, is_range: bool) -> list[Amounts]:
    """The amounts as they stand, and then any other reading of them. A range is a start and an end."""
    _check_labels(numbers, column)
    if is_range and numbers[0].is_bare:  # "from 1 to 5 years"
        numbers = [numbers[0]._replace(unit=numbers[1].unit), *numbers[1:]]
    others = [
        *_as_time_units(numbers, column),
        *_on_the_columns_scale(numbers, column),
        *_with_dots_for_thousands(numbers),
        *_sharing_a_suffix(numbers, is_range),
    ]
    return [
        Amounts([in_data_unit(one, column) for one in way], why)
        for way, why in [(numbers, _parting(numbers)), *others]
    ]


def in_data_unit(number: Number, column: Column) -> float:
    """Its value, converted if it has a unit of time."""
    if number.share:
        raise ModelError(
            f"'{number.typed}' is a share, and this question takes an amount there. Write the amount, or ask "
            "for a quantile, such as 'quantile 99%'."
        )
    if not number.unit:
        return number.value
    if not column.unit:
        raise ModelError(
            f"The data do not say their unit of time, so {number.value:g} {number.unit} cannot be converted. "
            f"Write the number in the unit of your file, without '{number.unit}'."
        )
    return number.value * HOURS[number.unit] / HOURS[column.unit]


def units_in_a_year(unit: str) -> float | None:
    """12 for months, and None if the `unit` is not one of time."""
    return HOURS["years"] / HOURS[unit] if unit in HOURS else None


def _words(name: str) -> frozenset[str]:
    parted = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)
    return frozenset(re.findall(r"[^\W\d_]+|(?<![0-9])000s?|[$£€¥₹]", parted.lower()))


def _check_labels(numbers: Sequence[Number], column: Column) -> None:
    """Currencies and measures of use are never converted, so all that are named must be the same."""
    known, typed = CURRENCIES | USAGES, [one.label for one in numbers if one.label]
    in_name = sorted(column.words & known.keys())
    for label in (label for label in typed if label in known):
        clashes = [other for other in typed if other in known and not known[label] & known[other]]
        if in_name and not any(known[label] & known[other] for other in in_name):
            clashes += in_name
        if column.unit and label in USAGES:
            clashes.append(column.unit)
        if clashes:
            raise ModelError(
                f"siph cannot convert between '{label}' and '{clashes[0]}'. Write the number in the unit of "
                f"your file, without '{label}'."
            )


def _parting(numbers: Sequence[Number]) -> str:
    """The doubt about a number that may be two, as in "survival 1,2" and "survival 90 180"."""
    grouped = any(" 0" in one.digits for one in numbers)
    for one in numbers:
        if has_decimal_comma(one.digits) and not one.scale and one.figure >= 1:
            return f"The comma in '{one.typed}' may be a decimal point, or part two numbers."
        if " " in one.digits and not grouped:
            return f"The space in '{one.typed}' may mark thousands, or part two numbers."
    return ""


Other = tuple[list[Number], str]


def _as_time_units(numbers: Sequence[Number], column: Column) -> Iterator[Other]:
    def is_open(number: Number) -> bool:
        return number.scale == "m" and not (number.unit or number.label)

    if not column.may_be_times or not (found := [one for one in numbers if is_open(one)]):
        return
    # Millions are plain if another number is as large, or if values without a unit, such as cycles, are.
    others = [one.value for one in numbers if not is_open(one) and one.value < math.inf]
    if found[0].value <= _FAR * max([0, *others, 0 if column.unit else column.largest]):
        return
    unit = "minutes" if column.unit in ("seconds", "minutes") else "months"
    meant = unit if column.unit else ""
    way = [one._replace(scale="", unit=meant) if is_open(one) else one for one in numbers]
    yield way, f"The m of '{found[0].typed}' may be {unit} or million."


def _on_the_columns_scale(numbers: Sequence[Number], column: Column) -> Iterator[Other]:
    def is_in_full(number: Number) -> bool:
        is_far = _FAR * column.largest < number.value < math.inf
        return not number.unit and bool(number.scale or (number.label and is_far))

    if column.unit or not (found := [one for one in numbers if is_in_full(one)]):
        return
    most = max(found, key=lambda one: one.value)
    if column.scale > 1:
        scales, doubt = [column.scale], f"The column seems to be in {_NAMES_OF_SCALES[column.scale]} already."
    elif most.value > _FAR * column.largest > 0:
        scales = [one for one in _NAMES_OF_SCALES if 0.1 / _FAR < most.value / one / column.largest <= _FAR]
        doubt = (
            f"'{most.typed}' is far beyond the largest value, {column.largest:,.6g}, so the column may be in "
            "thousands or millions."
        )
    else:
        return
    for scale in scales:
        way = [one._replace(figure=one.figure / scale) if is_in_full(one) else one for one in numbers]
        yield way, doubt


def _with_dots_for_thousands(numbers: Sequence[Number]) -> Iterator[Other]:
    """A decimal seldom has just three places and ends in 0."""

    def is_open(number: Number) -> bool:
        return not number.scale and bool(re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{2}0", number.digits))

    if found := [one for one in numbers if is_open(one)]:
        way = [one._replace(figure=1000 * one.figure) if is_open(one) else one for one in numbers]
        yield way, f"The dot in '{found[0].typed}' may mark decimals or thousands."


def _sharing_a_suffix(numbers: Sequence[Number], is_range: bool) -> Iterator[Other]:
    """As in "5 to 10m", or "6 after 2 years"."""
    if len(numbers) > 2:
        yield from _sharing_millions(numbers)
    if len(numbers) != 2:
        return
    for bare, full in (numbers, numbers[::-1]):
        if bare.scale or bare.unit or not 0 < bare.figure < 1000:
            continue
        scale = full.scale if is_range or SCALES.get(full.scale, 1) >= 1e6 else ""
        if scale or full.unit:
            way = [bare._replace(scale=scale, unit=full.unit) if one is bare else one for one in numbers]
            yield way, f"'{bare.typed}' may be on the scale of '{full.typed}'."


def _sharing_millions(numbers: Sequence[Number]) -> Iterator[Other]:
    """As in "5 xs 5m limit 10m"."""
    bare = [one for one in numbers if not one.scale and 0 < one.figure < 1000]
    full = [one for one in numbers if SCALES.get(one.scale, 1) >= 1e6]
    if bare and full:
        way = [one._replace(scale=full[0].scale) if one in bare else one for one in numbers]
        yield way, f"'{bare[0].typed}' may be on the scale of '{full[0].typed}'."
