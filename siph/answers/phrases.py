"""Cutting a typed question into its words and its numbers."""

import re
from typing import NamedTuple

from siph.data.units import HOURS_IN, unit_named
from siph.errors import ModelError

_LONGEST_TEXT = 200
_SCALES = {
    "%": 0.01,
    **dict.fromkeys(("k", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("m", "mn", "mio", "mil", "million", "millions"), 1e6),
    **dict.fromkeys(("bn", "billion", "billions"), 1e9),
}
_NUMBER = re.compile(
    r"((?:(?<!\w)-)?(?:\d{1,3}(?:,\d{3})+|\d+|(?=\.\d))(?:\.\d*)?(?:e[-+]?\d+)?|\binf\b)"
    rf"(?:\s*(%|(?:{'|'.join(scale for scale in _SCALES if scale != '%')})\b))?(?=[\s-]*([a-z]*))"
)
_LINKS = r"at|of|to|over|above|beyond|after|in|within|the|next"


class Number(NamedTuple):
    """A typed number. `bare` if it has no sign such as % or k; `unit` if one of time follows."""

    value: float
    bare: bool
    unit: str

    def in_unit(self, unit: str) -> float:
        """The value in the data's `unit`, which is "" if it is not known."""
        if not self.unit:
            return self.value
        if unit not in HOURS_IN:
            raise ModelError(
                f"The data do not say their unit of time, so {self.value:g} {self.unit} cannot be converted. "
                f"Write the number in the unit of your file, without '{self.unit}'."
            )
        return self.value * HOURS_IN[self.unit] / HOURS_IN[unit]


def read_phrase(text: str) -> tuple[str, list[Number]]:
    """The name, which stands before the numbers or else among them, and the numbers."""
    plain = text[:_LONGEST_TEXT].lower().replace("_", " ")
    found = list(_NUMBER.finditer(plain))
    numbers = [
        Number(float(digits.replace(",", "")) * _SCALES.get(scale, 1), not scale, unit_named(word, True))
        for digits, scale, word in (one.groups() for one in found)
    ]
    words = re.findall("[a-z]+", plain[: found[0].start()] if found else plain) or [
        word for word in re.findall("[a-z]{2,}", _NUMBER.sub(" ", plain)) if not unit_named(word, True)
    ]
    return re.sub(rf"( ({_LINKS}))+$", "", " ".join(words)), numbers
