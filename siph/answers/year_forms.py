"""The ways to write a question about a year of losses, in the notation of `forms`.

C and D are two more amounts. A word such as "annual" may stand anywhere, so `marked` takes it out first.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from siph.answers.forms import FORMS, Form, width_and_start
from siph.answers.kinds import OF_A_TOTAL
from siph.answers.tokens import Number, Token, Word
from siph.errors import ModelError

MARKERS = ("annual", "yearly", "aggregate", "total")
_TERMS = ("limit", "deductible", "retention")
_REINSTATEMENTS = ("reinstatement", "reinstatements")
_PRICED = ("layer", "xs", "var", "tvar")  # after these, a closing "a year" makes the figure annual

_LAYER = "({})".format("|".join(one for form in FORMS if form.kind == "layer" for one in form.patterns))
_A_YEAR = "[with|and] [an|a] [annual|yearly] [aggregate]"
_LIMIT = (
    f"({_A_YEAR} (limit|aal) [of] C|[with|and] N [free] (reinstatement|reinstatements)"
    "|[with|and] reinstatements N)"
)
_DEDUCTIBLE = f"{_A_YEAR} (deductible|aad|retention) [of] D"
_TREATY = f"{_LAYER} [{_LIMIT} [{_DEDUCTIBLE}]|{_DEDUCTIBLE} [{_LIMIT}]]"
_CHANCE = "(chance|probability)"
_LOSSES = "[expected|mean] [number of] (losses|claims|events)"
_ABOVE = "(above|over|beyond|>) A"
_RETURN = "return (level|value)"
_LEVELS = (f"{_RETURN} [at|of|for|in|over] YEARS", f"YEARS ({_RETURN}|loss|event)")
_PERIOD = ("return period [at|of|for|above|over|beyond] [[a] loss [of]] A",)


def _layer(**amounts: float) -> tuple[float, float]:
    """The width and the attachment, from these or from the two ends."""
    return (
        width_and_start(amounts["low"], amounts["high"]) if "low" in amounts else (amounts["a"], amounts["b"])
    )


def _treaty(c: float = math.inf, d: float = 0, n: float | None = None, **amounts: float) -> tuple[float, ...]:
    width, attachment = _layer(**amounts)
    if n is not None and not (n >= 0 and (math.isinf(n) or n.is_integer())):
        raise ModelError(f"There are {n:g} reinstatements. Use a whole number, or give an annual limit.")
    return width, attachment, c if n is None else (n + 1) * width, d


def _stop_loss(**amounts: float) -> tuple[float, float]:
    width, attachment = _layer(**amounts)
    return attachment, attachment + width


def _count(a: float = 0, per: float = 1) -> tuple[float]:
    if per != 1:
        raise ModelError("Losses are counted by the year. Ask for 'losses a year'.")
    return (a,)


def _once_in(years: float, n: float = 1) -> tuple[float]:
    if not years > n:
        raise ModelError(f"A year's total comes once a year. Use more than {n:g} years.")
    return (1 - n / years,)


_ANNUAL_LAYER = Form("annual_layer", "annual layer 5m xs 5m limit 10m", _treaty, (_TREATY,))
_STOP_LOSS = Form(
    "mean_between",
    "stop loss 20m xs 60m",
    _stop_loss,
    ("stop loss (A (xs|excess [of]) B|[from] LOW to HIGH)",),
)
# These are about a year without saying so.
_ALWAYS = (
    _STOP_LOSS,
    Form(
        "layer_hit",
        "chance of hitting 5m xs 5m",
        _treaty,
        (f"{_CHANCE} of hitting {_TREATY}", f"{_CHANCE} that {_TREATY} is hit"),
    ),
    Form(
        "layer_used_up",
        "chance of using up 5m xs 5m limit 10m",
        _treaty,
        (f"{_CHANCE} of (using up|exhausting) {_TREATY}", f"{_CHANCE} that {_TREATY} is (used up|exhausted)"),
    ),
    Form("rate_on_line", "rate on line 5m xs 5m", _treaty, (f"(rate on line|rol) [of|for] {_TREATY}",)),
    Form("count", "losses a year above 5m", _count, (f"{_LOSSES} (PER [{_ABOVE}]|{_ABOVE} PER)",)),
)
UNMARKED = (
    *_ALWAYS,
    Form("loss_level", "return level 200 years", lambda years: (years,), _LEVELS),
    Form("loss_period", "return period 50m", lambda a: (a,), _PERIOD),
)
MARKED = (
    *(form._replace(example=f"annual {form.example}") for form in FORMS if form.kind in OF_A_TOTAL),
    _ANNUAL_LAYER,
    *_ALWAYS,
    Form(
        "count", "annual frequency", _count, (f"(frequency|[expected] number of (losses|claims)) [{_ABOVE}]",)
    ),
    Form("quantile", "annual 1 in 200 years", _once_in, (*_LEVELS, "[var] N in YEARS [loss|var]")),
    Form("total_period", "annual return period 100m", lambda a: (a,), _PERIOD),
)
# An "aggregate layer" may as well be one on the year's total.
_AGGREGATE = (*MARKED, _STOP_LOSS._replace(patterns=(_LAYER,)))


class Marked(NamedTuple):
    """A question's own `tokens`, the `forms` that they may have, and the losses a year if it gives them."""

    tokens: list[Token]
    forms: tuple[Form, ...]
    per_year: float | None


def marked(tokens: Sequence[Token]) -> Marked:
    """Take out what makes a question annual, and a closing "at 20 a year"."""
    rest, per_year = _without_rate([_respelt(tokens, at) for at in range(len(tokens))])
    words = [one.spelling if isinstance(one, Word) else "" for one in rest]
    if rest and _is_a_year(rest[-1]) and set(words) & set(_PRICED):
        rest[-1], words[-1] = Word("", "annual"), "annual"

    def names_a_term(at: int) -> bool:
        return next((word for word in words[at:] if word not in MARKERS), "") in _TERMS

    kept = [one for at, one in enumerate(rest) if words[at] not in MARKERS or names_a_term(at)]
    if {"aggregate", "total"} & {word for at, word in enumerate(words) if not names_a_term(at)}:
        return Marked(kept, _AGGREGATE, per_year)
    is_annual = set(words) & {*MARKERS, *_REINSTATEMENTS, "aad", "aal"}
    return Marked(kept, MARKED if is_annual else UNMARKED, per_year)


def _respelt(tokens: Sequence[Token], at: int) -> Token:
    one = tokens[at]
    if one.typed == "yearly":
        return Word("yearly", "yearly")
    counts = any(later.typed in _REINSTATEMENTS for later in tokens[at + 1 : at + 2])
    return Number("no", 0.0) if one.typed in ("no", "nil") and counts else one


def _is_a_year(token: Token) -> bool:
    return isinstance(token, Number) and token.is_period and (token.value, token.unit) == (1, "years")


def _without_rate(tokens: list[Token]) -> tuple[list[Token], float | None]:
    if not (tokens and _is_a_year(tokens[-1])):
        return tokens, None
    rest = tokens[:-1]
    if rest and rest[-1].typed in ("losses", "loss", "claims", "claim", "events", "event"):
        rest = rest[:-1]
    if len(rest) > 2 and rest[-2].typed in ("at", "@", "with", "assuming"):
        count = rest[-1]
        if isinstance(count, Number) and not (count.share or count.unit or count.label):
            return rest[:-2], count.value
    return tokens, None
