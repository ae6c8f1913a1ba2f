"""How a number is written, wherever it is shown."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float | None, digits: int = 4) -> str:
    """`value` to `digits` significant digits: 0.0123, 12.35, 1,234,568, 1.235×10⁹, ∞. Unknown is a dash."""
    if value is None or math.isnan(value):
        return "–"
    if value < 0:
        return "−" + number(-value, digits)
    if math.isinf(value):
        return "∞"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = int(exponent)
    if -4 <= power < 9:
        return _without_trailing_zeros(f"{abs(value):,.{max(digits - 1 - power, 0)}f}")
    return f"{_without_trailing_zeros(mantissa)}×10{str(power).translate(_SUPERSCRIPTS)}"


def fixed(value: float, decimals: int = 2) -> str:
    """`value` with a fixed number of decimals, for log-likelihoods and information criteria."""
    return f"{value:z,.{decimals}f}".replace("-", "−") if math.isfinite(value) else number(value)


def percent(share: float | None, digits: int = 3) -> str:
    """A share as a percentage. One just short of 1 keeps the digits that tell it from 100%."""
    if share is None or math.isnan(share):
        return "–"
    if 0.9 < share < 1:
        digits = max(digits, 2 + math.ceil(-math.log10(100 * (1 - share)) - 1e-6))
    return number(100 * share, digits) + "%"


def _without_trailing_zeros(digits: str) -> str:
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def rough(value: float, digits: int = 2) -> str:
    """A number to so many digits, with zeros in place of the others."""
    return number(float(f"{value:.{digits}g}"))


def rough_share(share: float) -> str:
    """Such as "about 12%". A share that would round to none or to all is said to be close to that."""
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"about {share:.0%}"
