"""Show users' text literally, and numbers readably."""

import html
import itertools
import math
import re
from collections.abc import Collection

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes emoji, icons, arrows and links of these even when they are escaped. An invisible word
# joiner after the first character keeps them as typed.
_REPLACED_ANYWAY = re.compile(
    r":(?=[\w+/-]+:|//)|(?<!\S)(?:<(?=[-=]>?(?!\S))|-(?=[->](?!\S))|[>~](?==(?!\S)))|w(?=ww\.)|@(?=\w)", re.I
)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def markdown_text(text: object) -> str:
    """`text` on one line, escaped for whatever renders Markdown: labels, alerts, captions, `st.table`."""
    line = _REPLACED_ANYWAY.sub("\\g<0>\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\1", line)


def plot_text(text: object) -> str:
    """`text` escaped for Plotly, which reads HTML tags, $maths$ and %{templates}."""
    escaped = html.escape(" ".join(str(text).split()), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "&#37;{")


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


def ratio(beta: float) -> str:
    """exp(`beta`). One near 1, as for a year of age, keeps the digits that tell it from 1."""
    digits = min(2 - math.floor(math.log10(abs(beta))), 10) if 0 < abs(beta) < 0.1 else 3
    return number(math.inf if beta > 700 else math.exp(beta), digits)


def _without_trailing_zeros(digits: str) -> str:
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def unused_name(name: str, taken: Collection[str]) -> str:
    """`name`, with a number after it if it is `taken`."""
    candidates = itertools.chain([name], (f"{name} ({copy})" for copy in itertools.count(2)))
    return next(candidate for candidate in candidates if candidate not in taken)
