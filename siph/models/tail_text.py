"""Words and LaTeX for tails."""

import math
from typing import NamedTuple

from siph.intensities import Intensity
from siph.scalings.base import FastDecay, PowerDecay

START = r"S(y) \sim "
# A power law with a larger index starts where S is below 1e-40, so the law before it is what matters.
NOMINAL_INDEX = 100.0

# From the heaviest to the lightest.
LABELS = {
    "cure": "Cure (never reaches 0)",
    "slowly_varying": "Slowly varying",
    "regularly_varying": "Regularly varying",
    "lognormal_type": "Lognormal-type",
    "weibull_type": "Weibull-type",
    "exponential": "Exponential",
    "gumbel": "Gumbel",
}


def scaled(latex: str, log_factor: float) -> str:
    """An asymptote in LaTeX, times a constant."""
    return rf"{START}{factor(log_factor)}\left[{latex.removeprefix(START)}\right]"


def sentence(kind: str, index: float | None, cure_fraction: float, shape: float | None = None) -> str:
    """A tail's class and index, and which moments are finite, in plain words.

    `shape` is the Weibull shape that a power law with a very large index has where data can reach.
    """
    if kind == "regularly_varying" and (index or 0) > NOMINAL_INDEX:
        like = (
            "lighter than any power law"
            if shape is None
            else "exponential"
            if abs(shape - 1) < 0.1
            else f"Weibull-type with shape {shape:.2g}"
        )
        return f"As far out as any data reach, the tail is {like}: the mean and the variance are finite."
    finite = "the mean and all higher moments are finite."
    if kind == "cure":
        share = f"{100 * cure_fraction:.3g}%" if cure_fraction > 1e-6 else "below one in a million"
        return f"The cured share, which never has the event, is {share}, so the mean is infinite."
    if index is None or kind == "exponential":
        return {
            "slowly_varying": "The tail is slowly varying, heavier than any power law: the mean is infinite, "
            "like every other moment.",
            "lognormal_type": f"The tail is lognormal-type, heavy but lighter than any power law: {finite}",
            "exponential": f"The tail is exponential: {finite}",
            "gumbel": f"The tail is Gumbel-type, far lighter than exponential: {finite}",
        }[kind]
    # Enough figures to tell it from 1 and 2, on which the words depend.
    shown = next(text for k in range(3, 18) if float(text := f"{index:.{k}g}") not in {1, 2} - {index})
    if kind == "weibull_type":
        weight = "heavier" if index < 1 else "lighter"
        return f"The tail is Weibull-type with shape {shown}, {weight} than exponential: {finite}"
    moments = "the mean and the variance are finite."
    if index <= 2:
        moments = "the mean is infinite." if index <= 1 else "the mean is finite, but the variance is not."
    return f"The tail is regularly varying (a power law) with index {shown}: {moments}"


def number(value: float) -> str:
    """A positive number to four figures, in LaTeX."""
    return number_from_log(math.log(value))


def signed(value: float) -> str:
    """Any finite number to four figures, in LaTeX."""
    return "0" if value == 0 else ("-" if value < 0 else "") + number(abs(value))


def number_from_log(log_value: float) -> str:
    """A positive number to four figures, in braces, even if it is beyond the range of a float."""
    decades = log_value / math.log(10)
    if -4 < decades < 3.9999:
        return f"{{{math.exp(log_value):.4g}}}"
    power = math.floor(decades + 1e-5)
    if abs(power) > 1e5:
        return rf"{{e^{{{log_value:.4f}}}}}"
    return rf"{{({10 ** (decades - power):.4g} \times 10^{{{power}}})}}"


class Clock(NamedTuple):
    """H(y) as `base` in LaTeX, raised to `power`. A base that `is_sum` always needs its brackets."""

    base: str
    power: float
    is_sum: bool = False

    def raised(self, power: float) -> str:
        """H(y) to this power, in LaTeX."""
        power *= self.power
        if number(abs(power)) == "{1}" and power > 0:
            return rf"\left[{self.base}\right]" if self.is_sum else self.base
        base = self.base if self.base == "y" else rf"\left[{self.base}\right]"
        return f"{base}^{{{'-' if power < 0 else ''}{number(abs(power))}}}"


def factor(log_value: float) -> str:
    """A positive factor in LaTeX, from its log; nothing if it is 1."""
    written = number_from_log(log_value)
    return "" if written == "{1}" else written + r"\,"


def power_formula(clock: Clock, log_constant: float, index: float, log_cure: float) -> str:
    """The asymptote cure + constant · H(y)^-index, in LaTeX."""
    cure = "" if math.isinf(log_cure) else f"{number_from_log(log_cure)} + "
    return rf"S(y) \sim {cure}{factor(log_constant)}{clock.raised(-index)}"


def fast_formula(clock: Clock, log_constant: float, order: int, log_slope: float, decay: FastDecay) -> str:
    """The asymptote under a scaling whose transform falls faster than any power, in LaTeX."""
    log_rate, before = math.log(decay.rate), ""
    if decay.offset:
        inner = Clock(f"{number(decay.offset)} + {factor(log_slope)}{clock.raised(1)}", 1.0, is_sum=True)
        if order:
            before = clock.raised(order) + inner.raised(order * (decay.power - 1))
    else:
        inner, log_rate = clock, log_rate + decay.power * log_slope
        log_constant += order * (decay.power - 1) * log_slope
        if order:
            before = clock.raised(order * decay.power)
    exponent = factor(log_rate) + inner.raised(decay.power)
    return rf"S(y) \sim {factor(log_constant)}{before}\exp\left(-{exponent}\right)"


def symbolic(intensity: Intensity, decay: PowerDecay | FastDecay, cure: bool, repeated: bool) -> str:
    """The asymptote's form. `repeated` adds the factor due to m > 1 equally slow phases in a row."""
    growth = intensity.growth().kind
    own = {p.name: p.latex for p in intensity.parameters}.get(intensity.exponent or "", "")
    theirs = decay.symbol
    if theirs and theirs == own:
        theirs += r"_\Theta"
    power = f"{own}/2" if theirs == "1/2" and own else f"{theirs} {own}".strip()
    base = "y" if growth == "power" else r"(\log y)" if own else r"(\log cy)"
    if isinstance(decay, PowerDecay):
        form = "e^{-b y}" if growth == "exponential" else f"{base}^{{-{power or 1}}}"
        return r"S(y) \sim " + (r"e^{-\rho} + " if cure else "") + rf"D\,{form}"
    inner = "e^{c y}" if growth == "exponential" else f"{base}^{{{power}}}" if power else base
    times = f"(m-1){power.removeprefix('1')}" if power else "m-1"
    before = "" if not repeated else "e^{c(m-1)y}" if growth == "exponential" else f"{base}^{{{times}}}"
    if growth == "logarithmic" and not power:
        return rf"S(y) \sim D\,{before}y^{{-b}}"
    return rf"S(y) \sim D\,{before}\exp\left(-b\,{inner}\right)"
