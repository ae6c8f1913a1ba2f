"""Words for a tail, and for what each ingredient does to it. All of them are derived from the model."""

from dataclasses import replace
from typing import NamedTuple

from siph.families import Family
from siph.intensities import INTENSITIES, Constant
from siph.models.univariate import Model
from siph.scalings import NoScaling
from siph.scalings.base import Frailty, PowerDecay

# In Markdown with LaTeX, for the survival function S far out. They follow the paper's appendix.
TAIL_DEFINITIONS = {
    "cure": "$S$ levels off above 0, since a share never has the event",
    "slowly_varying": "$S(2y)/S(y) \\to 1$, so $S$ falls more slowly than any power",
    "regularly_varying": "$S$ falls like $y^{-a}$, with index $a$: $S(2y)/S(y) \\to 2^{-a}$",
    "lognormal_type": "$\\log S$ falls like $-(\\log y)^k$, with $k > 1$",
    "weibull_type": "$\\log S$ falls like $-y^k$, with shape $k$",
    "exponential": "$\\log S$ falls in proportion to $y$",
    "gumbel": "$\\log S$ itself falls exponentially",
}
_CLOCK_SYMBOLS = {p.name for family in INTENSITIES.values() for p in family.parameters}


class Captions(NamedTuple):
    """What the clock makes of the chain's exponential tail, and what Θ then makes of that."""

    intensity: str
    scaling: str


def tail_words(model: Model) -> str:
    """The class of the tail with its index or shape, to follow "the tail is"."""
    tail = model.tail()
    if tail.kind == "cure":
        return f"level, at a cured share of {100 * model.cure_fraction:.3g}%"
    name = tail.label if tail.kind in ("weibull_type", "gumbel") else tail.label.lower()
    word = {"regularly_varying": "index", "weibull_type": "shape"}.get(tail.kind)
    return f"{name} with {word} {tail.index:.3g}" if word else name


def captions_for(model: Model) -> Captions:
    """Add the ingredients of `model` in turn. Only the last sentence speaks of its own tail."""
    unscaled = replace(model, scaling=NoScaling())
    chain, clocked, whole = map(tail_words, (replace(unscaled, intensity=Constant()), unscaled, model))
    return Captions(
        f"Without Θ, this clock {'leaves' if clocked == chain else 'makes'} the tail {clocked}.",
        f"{_near_zero(model)} The tail {'stays' if whole == clocked else 'becomes'} {whole}.",
    )


def _near_zero(model: Model) -> str:
    scaling = model.scaling.effective()
    if scaling.cure_fraction:
        return "Θ can be exactly 0."
    if scaling.generalises is None:
        return "Θ is the same for everyone."
    if isinstance(scaling.decay(), PowerDecay):
        return "Θ often comes near 0."
    return "Θ seldom comes near 0." if scaling.spread(1.0) else "Θ keeps away from 0."


def shared_symbols(family: Family) -> dict[str, str]:
    """A scaling's symbols that intensities use too, in LaTeX, each with the form that tells it apart."""
    own = family.parameters if isinstance(family, Frailty) else ()
    return {p.latex: rf"{p.latex}_\Theta" for p in own if p.name in _CLOCK_SYMBOLS}


def marked(latex: str, family: Family) -> str:
    """`latex`, which holds only the symbols of `family`, with those of `shared_symbols` told apart."""
    for plain, distinct in shared_symbols(family).items():
        latex = latex.replace(plain, f"{{{distinct}}}")
    return latex
