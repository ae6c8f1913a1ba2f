"""The one rule by which an estimate is rounded to what its interval supports."""

import math
from dataclasses import dataclass

from siph.report.numbers import number

_DIGITS_ALONE = 4  # of a figure without an interval
_NEGLIGIBLE = 1e-4  # an end that is so much nearer to 0 or 100% than the estimate is written as that
_FEWEST_DIGITS, _MOST_DIGITS = 2, 10


@dataclass(frozen=True)
class Rounded:
    """An estimate and its interval, written down to the second digit of the margin of error.

    The margin is the distance to the nearer end. Every number keeps two digits, and a far end loses those
    that its own distance does not support. A `share` is in percent, and keeps what tells it from 100.

    Examples:
        >>> print(Rounded(3137.2, 1366.6, 5668.3))
        3,100 (1,400 to 5,700)
        >>> print(Rounded(12.34, 3.08, 4523.4))
        12.3 (3.1 to 4,520)
        >>> print(Rounded(0.5812, 0.5311, 0.6327, share=True))
        58.1% (53.1% to 63.3%)
    """

    value: float
    low: float = math.nan
    high: float = math.nan
    share: bool = False
    percent_sign: str = "%"

    def __str__(self) -> str:
        return self.figure if math.isnan(self.low) else f"{self.figure} ({self.interval})"

    @property
    def figure(self) -> str:
        """The estimate alone."""
        return self.written(self.value)

    @property
    def interval(self) -> str:
        """From one end to the other, or "none"."""
        return "none" if math.isnan(self.low) else f"{self.written(self.low)} to {self.written(self.high)}"

    @property
    def open_interval(self) -> str:
        """The interval, where an infinite end is one that the data do not set."""
        if math.isinf(self.low):
            return "any value" if math.isinf(self.high) else f"{self.written(self.high)} or less"
        return f"{self.written(self.low)} or more" if math.isinf(self.high) else self.interval

    def written(self, value: float) -> str:
        """The estimate, an end, or any other value of the same figure."""
        if not math.isfinite(value):
            return number(value)
        scale, sign = (100, self.percent_sign) if self.share else (1, "")
        for bound in (0, 1) if self.share else (0,):
            if value == bound or abs(value - bound) < _NEGLIGIBLE * abs(self.value - bound) < math.inf:
                return number(scale * bound) + sign
        digits = self._digits(value)
        if self.share and 0.9 < value < 1:
            digits = max(digits, -_decade(1 - value))
        digits = min(digits, _MOST_DIGITS)
        rounded = float(f"{scale * value:.{digits - 1}e}")
        is_count = all(float(one).is_integer() for one in (value, self.low, self.high))
        if math.isnan(self.low) or is_count or not 1e-4 <= abs(rounded) < 1e9:
            return number(rounded, digits) + sign
        decimals = max(digits - 1 - _decade(scale * value), 0)
        return f"{rounded:,.{decimals}f}".replace("-", "−") + sign

    def _digits(self, value: float) -> int:
        distances = [abs(end - self.value) for end in (self.low, self.high)]
        margins = [distance for distance in distances if 0 < distance < math.inf]
        if not margins:
            if not math.isnan(self.low) and self.low != self.high:
                return _FEWEST_DIGITS
            return _DIGITS_ALONE - 1 if abs(value) <= 1 else _DIGITS_ALONE
        # An estimate that lies almost at one end is no more exact for that.
        margin = max(min(margins), min(max(margins), abs(self.value)) / 10, abs(value - self.value) / 10)
        return max(_decade(value) - _decade(margin) + 2, _FEWEST_DIGITS)


def _decade(value: float) -> int:
    return math.floor(math.log10(abs(value)) + 1e-9)
