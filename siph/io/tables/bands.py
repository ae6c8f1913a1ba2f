"""Bands as people write them: 0-25, (0,25], $1k to $5k, over 500, under 10."""

import re
from typing import NamedTuple

from siph.io.tables.multiples import FACTORS
from siph.io.tables.numerals import is_number

_OVER = (
    "over|above|more than|greater than|at least|exceeding|beyond|after|from|über|mehr als|ab|plus de|más de"
)
_UNDER = (
    "under|below|less than|up to|upto|at most|within|before|bis zu|bis|unter|moins de|jusqu'à|hasta|menos de"
)
_AND_MORE = (
    r"(?:and|or|&|und|et|o) (?:over|above|more|up|greater|higher|longer|later|older|mehr|plus|más)|plus"
)
_MARKED = r"\*|\(?(?:censored|suspended|cens)\)?|[-–]"
_DASH = r"\s*(?:[-–—−~]|\.{2,3}|\bto\b|\bbis\b|\bà\b|\band\b)\s*"
_OPEN = re.compile(r"[-+]?(?:inf|infinity|∞)|na|\*|max|over|above|more|up|")
_RANGE = re.compile(
    rf"(?:between |von |de |(?:{_OVER}) |[>≥]=? ?)?(.*?[0-9].*?)(?<![0-9]e)"
    rf"{_DASH}(?:(?:{_UNDER}) |[<≤]=? ?)?(.*)"
)
_INEQUALITY = re.compile(r"(.+?) ?[<≤]=? ?(?:[^\W\d]+ ?[<≤]=? ?)?(.+)")
_ABOVE = re.compile(rf"(?:(?:{_OVER}) ?|[^\W\d]* ?[>≥]=? ?)(.+)|(.+?) ?(?:{_AND_MORE}|{_MARKED}|\+)")
_BELOW = re.compile(rf"(?:(?:{_UNDER}) ?|[^\W\d]* ?[<≤]=? ?)(.+)|(.+?) (?:and|or) (?:less|under|below|fewer)")
_BRACKETS = re.compile(r"[(\[\]](.+[,;].*)[)\]\[]")
_MULTIPLE = re.compile(r"(.*[0-9]) ?(k|m|mn|mio|million|bn)\b(.*)")


class Bound(NamedTuple):
    """A number still as text, or "" for an open end, and the `suffix` that multiplies it, such as "k"."""

    text: str
    suffix: str = ""

    @property
    def factor(self) -> float:
        """What the suffix stands for."""
        return FACTORS.get(self.suffix, 1.0)


def split_band(cell: str) -> tuple[Bound, Bound] | None:
    """The lower and the upper bound of a band, or None if the cell is not one."""
    if len(cell) > 80 or not any(map(str.isdigit, cell)):
        return None
    text = " ".join(cell.lower().split())
    for lower, upper in _readings(text):
        low, high = _bound(lower), _bound(upper)
        if low is not None and high is not None and (low.text or high.text):
            # In 10-25k the k belongs to both; in 500-1k it does not.
            shared = high.suffix and not low.suffix and _size(low.text) < _size(high.text)
            return (low._replace(suffix=high.suffix) if shared else low), high
    return None


def is_band(cell: str) -> bool:
    """Whether one cell is a band, open or closed."""
    return split_band(cell) is not None


def _readings(text: str) -> list[tuple[str, str]]:
    """The ways in which the text might be cut into two bounds, likeliest first."""
    if found := _BRACKETS.fullmatch(text):
        inner = found[1]
        sign = next(sign for sign in (";", ", ", ",") if sign in inner)
        cuts = [(inner[: at.start()], inner[at.end() :]) for at in re.finditer(sign, inner)]
        rising = [
            (low, high) for low, high in cuts if _size(low) < _size(high) and not re.match("0[0-9]", high)
        ]
        return rising[::-1] + cuts
    readings = [(found[1], found[2]) for form in (_RANGE, _INEQUALITY) if (found := form.fullmatch(text))]
    if found := _ABOVE.fullmatch(text):
        readings.append((found[1] or found[2], ""))
    if found := _BELOW.fullmatch(text):
        readings.append(("", found[1] or found[2]))
    return readings


def _bound(text: str) -> Bound | None:
    text = text.strip()
    if _OPEN.fullmatch(text):
        return Bound("")
    found = _MULTIPLE.fullmatch(text)
    bound = Bound(found[1] + found[3], found[2]) if found else Bound(text)
    return bound if is_number(bound.text) and not re.search(r"[<>≤≥]|[-+]$|^[-−]", bound.text) else None


def _size(text: str) -> float:
    """Roughly how large a number is, with commas taken as thousands separators."""
    found = re.search(r"[0-9]+(?:\.[0-9]+)?(?:e\+?[0-9]+)?", text.replace(",", ""))
    return float(found[0]) if found else float("inf")
