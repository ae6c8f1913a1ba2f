"""Every way to write a question. A text must match one from its first word to its last.

In a pattern, (a|b) is a choice and [a|b] may be left out. A word in capitals stands for a number:

    A, B        amounts, on the scale of the data
    LOW, HIGH   amounts that are the ends of a range
    LEVEL       0.995, 99.5 or 99.5%
    PERCENT     10 or 10%, and PERCENTILE the same, but in doubt below 1
    SHARE       only with its percent sign, or else in doubt
    RATE        of interest, such as 3.5%
    N, M        plain numbers
    YEARS       a time in years
    PER         how often, in years; PERIOD is the same on the scale of the data
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from siph.errors import ModelError


class Form(NamedTuple):
    """Some `patterns` for one `kind` of question, and an `example` to show.

    `numbers` gives the question's numbers from those of a pattern, which it gets by name in lower case.
    """

    kind: str
    example: str
    numbers: Callable[..., tuple[float, ...]]
    patterns: tuple[str, ...]


def _form(kind: str, example: str, numbers: Callable[..., tuple[float, ...]], *patterns: str) -> Form:
    return Form(kind, example, numbers, patterns)


def width_and_start(low: float, high: float) -> tuple[float, float]:
    """The width and the start."""
    if not high > low:
        raise ModelError(f"The range runs from {low:,.12g} to {high:,.12g}. Put its lower end first.")
    return float(f"{high - low:.13g}"), low


def _odds(n: float, m: float) -> tuple[float]:
    if not 0 < n < m:
        raise ModelError(f"{n:g} in {m:g} is no chance. Write the smaller number first, as in '1 in 200'.")
    return (1 - n / m,)


OPENING = "[what is|what are|give me|give|show me|show|estimate|estimated|calculate|compute|find]"
CLOSING = "[please]"

_OF_ALL = "[of (loss|losses|claims|a loss|a claim)|per (loss|claim)|loss|losses|claim]"
_VAR = "(var|value at risk)"
_QUANTILE = f"({_VAR}|quantile)"
_TVAR = (
    "(tvar|cvar|tailvar|(t|c|tail|conditional) (var|value at risk)|expected shortfall|es|cte|tce"
    "|conditional tail expectation|tail conditional expectation)"
)
_AT_LEVEL = "[at|of|for] [level|confidence [level]|p|q|alpha]"
_LEVEL_WORD = "[level|confidence [level]|quantile|percentile]"
_CHANCE = "(probability|prob|chance|risk)"
_ENDPOINT = "([overall|progression free|disease free|event free|relapse free] survival|os|pfs|dfs|efs|rfs)"
_SURVIVAL = f"(({_ENDPOINT}|reliability) [probability|rate|function]|{_CHANCE} of (survival|surviving))"
_EXCEEDANCE = f"((exceedance|exceedence) [probability]|{_CHANCE} of (exceedance|exceeding))"
_LIFE = f"(life|lifetime|{_ENDPOINT} [time]|time to (failure|event|death)|loss|claim|severity|value)"
_AT = "(at|at (time|age|t))"
_VALUE = "(x|y|t|loss)"
_FAILING = "(failure|failing|death|dying|event|an event)"
_CDF = f"({_CHANCE} of {_FAILING}|{_FAILING} {_CHANCE}|unreliability|cdf|cumulative (incidence|probability))"
_FAILED = f"({_CDF}|{_CHANCE}|[fraction|share|proportion] (failed|failing))"
_RESTRICTED = "(restricted mean [survival [time]|life]|rmst)"
_LIMITED = "(limited (mean|expected value|average severity)|lev|las)"
_UP_TO = "(to|up to|until|at|over|within|of|for|[at|with] (tau|horizon))"
_RANGE = "([from] LOW to HIGH|between LOW and HIGH)"
_LAYER = "([cost of|price of|price] layer [cost] [of])"
_EXCESS = "([in] (xs|excess) [of]|xol)"
_ATTACHING = "(attachment [point]|attaching|retention|deductible) [at|of]"
_PER_LOSS = "[layer] [cost|price] [per (loss|claim)]"
_ILF = "(ilf|increased (limit|limits) factor) [at|of|for] [limit]"
_BASIC = "(base|basic) [limit] [of]"
_EVENTS = "[events|event|losses|loss|claims|claim|failures|times]"
_RATE = f"[at|with|given|for|assuming|and] [[a] (rate|frequency) [of]|lambda] N {_EVENTS} [PER]"
_RETURN = "(return (level|value))"
_REACHED = "[at|of|over|above|beyond|after|given|>] [age|time|[a] (retention|threshold|deductible) [of]] A"
_REMAINING = "(remaining|residual) (life|lifetime|useful life)"
_CONDITIONAL = f"(conditional [{_SURVIVAL}|probability])"
_SURVIVING = f"({_CONDITIONAL}|{_SURVIVAL})"
_ALIVE = "[[survival|survived|surviving|alive] [to|at]|reached|age]"
_GIVEN = f"(given|having|conditional on) {_ALIVE}"
_SINCE = f"(after [age|surviving|reaching]|from [age]|at age|{_GIVEN})"
_MORE = "(more|further|additional|extra)"
_FURTHER = (
    f"((for|over|in|of) [next|another|[a] {_MORE}] A|[for] A {_MORE}|(next|another|[a] {_MORE}|mission) A)"
)
_COUNTED = "(failures|events|deaths)"
_SOON = (
    f"[to come] [in|within|over|for|during] [next|another|[a] {_MORE}] A [more] [of (operation|service|use)]"
)
_PREDICTED = (
    f"((predicted|actual) [(number|count) of] {_COUNTED}|(failure|event) count|count of {_COUNTED}"
    f"|prediction interval [(for|of) [number of] {_COUNTED}]|{_COUNTED} prediction [interval])"
)
_DISCOUNTED = f"discounted ((mean|expected) [{_LIFE}]|{_RESTRICTED}|life (expectancy|years))"
_DISCOUNT = "[at|with] [[a] [discount] rate [of]] RATE [PERIOD]"
_GAINED = "[expected|mean] ((life years|life months|life|time|years [of life]|months [of life]) gained|lyg)"
_OF_EACH = "[(of|for|from) [each] (cause|causes|mode|modes)]"

FORMS = (
    _form(
        "quantile",
        "VaR 99.5%",
        lambda level: (level,),
        f"{_QUANTILE} {_AT_LEVEL} LEVEL {_LEVEL_WORD} {_OF_ALL}",
        f"LEVEL {_QUANTILE} {_OF_ALL}",
    ),
    _form(
        "quantile",
        "99th percentile",
        lambda percentile: (percentile,),
        f"(PERCENTILE (percentile|centile)|(percentile|centile|p) PERCENTILE) {_OF_ALL}",
    ),
    _form("quantile", "B10", lambda percent: (percent,), "(b|l) PERCENT [life|lifetime]"),
    _form(
        "quantile", "time to 10% failed", lambda share: (share,), "time to SHARE (failed|failure|failures)"
    ),
    _form(
        "quantile",
        "1 in 200",
        _odds,
        f"[{_QUANTILE} [at|of]] N in M [loss|claim|event]",
        f"N in M {_QUANTILE}",
        f"{_VAR} [at|of] N (/|:) M",
    ),
    _form("quantile", "median", lambda: (0.5,), f"median [{_LIFE}]"),
    _form("quantile", "lower quartile", lambda: (0.25,), "(lower|first) quartile"),
    _form("quantile", "upper quartile", lambda: (0.75,), "(upper|third) quartile"),
    _form(
        "tvar",
        "TVaR 99%",
        lambda level: (level,),
        f"({_TVAR} {_AT_LEVEL} LEVEL {_LEVEL_WORD}|LEVEL {_TVAR}) {_OF_ALL}",
    ),
    _form("tvar", "TVaR 1 in 200", _odds, f"{_TVAR} [at|of] N (in|/|:) M", f"N in M {_TVAR}"),
    _form(
        "return_level",
        "return level 100 years at 20 a year",
        lambda years, n, per=1: (years, n / per),
        f"{_RETURN} [at|of|for|in|over] YEARS {_RATE}",
        f"YEARS ({_RETURN}|loss|event) {_RATE}",
        f"{_RETURN} {_RATE} (for|in|over) YEARS",
        f"{_RETURN} [at|with] N {_EVENTS} PER YEARS",
    ),
    _form(
        "beyond",
        "survival at 5",
        lambda a: (a,),
        f"{_SURVIVAL} [{_AT}|of|to|for|in|within|over|above|beyond|past|after|>] A [probability]",
        f"{_SURVIVAL} (for|in|within|over) (first|next) A",
        f"A {_SURVIVAL}",
        f"({_EXCEEDANCE} [at|of|for|over|above|beyond|>]|beyond|s|r) A [probability]",
        f"A {_EXCEEDANCE}",
        f"(p|pr|{_CHANCE} [of|that]) [a] [{_VALUE}] (>|above|over|beyond|exceeds) A",
    ),
    _form(
        "quantile",
        "reliability 90%",
        lambda share: (1 - share,),
        f"[(time|life) (at|to|for)] ({_SURVIVAL}|{_EXCEEDANCE}) [of] SHARE",
        f"[(time|life) (at|to|for)] SHARE ({_SURVIVAL}|{_EXCEEDANCE})",
    ),
    _form(
        "probability_by",
        "probability of failure by 1000",
        lambda a: (a,),
        f"{_FAILED} (by|within|before|up to|in first) [time|age] A",
        f"({_CDF} [{_AT}]|f) A",
        f"A {_CDF}",
        f"(p|pr|{_CHANCE} [of|that]) [a] [{_VALUE}] (<|below|under) A",
    ),
    _form(
        "hazard",
        "hazard at 5",
        lambda a: (a,),
        f"(hazard [rate|function]|[instantaneous] failure rate|force of mortality) [{_AT}] A",
        "h A",
    ),
    _form(
        "return_period",
        "return period 50 at 20 a year",
        lambda a, n, per=1: (a, n / per),
        f"return period [at|of|for|above|over|beyond] [[a] loss [of]] A {_RATE}",
        f"return period [at|with] N {_EVENTS} PER [of|for|above] A",
    ),
    _form(
        "mean",
        "mean",
        lambda: (),
        f"((mean|average) [{_LIFE}]|expected {_LIFE}|life expectancy|mttf|mtbf|mean time between failures)",
    ),
    _form(
        "limited_mean",
        "restricted mean 5",
        lambda a: (a,),
        f"{_RESTRICTED} [{_UP_TO}|in|tau] [first] A [horizon]",
        f"{_LIMITED} [{_UP_TO}|with] [[a] limit [of]] A [limit]",
        f"A ({_RESTRICTED}|{_LIMITED})",
        f"mean [{_LIFE}] (limited to|restricted to|capped at) A",
    ),
    # The gain is the difference between the groups' means, which every answer by group has.
    _form(
        "limited_mean",
        "life years gained to 10",
        lambda a: (a,),
        f"{_GAINED} [{_UP_TO}|in|by] [first] A [horizon]",
        f"A {_GAINED}",
    ),
    _form("mean", "life years gained", lambda: (), _GAINED),
    _form(
        "mean_between",
        "restricted mean from 2 to 5",
        lambda low, high: (width_and_start(low, high)[1], high),
        f"({_RESTRICTED}|limited mean|mean time lived) {_RANGE}",
        f"{_RESTRICTED} to HIGH from LOW",
    ),
    _form(
        "discounted_mean",
        "discounted mean at 3.5% a year to 20",
        lambda rate, period, a=math.inf: (rate, period, a),
        f"{_DISCOUNTED} {_DISCOUNT} [{_UP_TO} A]",
        f"{_DISCOUNTED} [{_UP_TO}] A {_DISCOUNT}",
        f"(mean [{_LIFE}]|life expectancy) discounted {_DISCOUNT} [{_UP_TO} A]",
        f"{_RESTRICTED} [{_UP_TO}] A discounted {_DISCOUNT}",
    ),
    _form(
        "layer",
        "layer 50 xs 100",
        lambda a, b: (a, b),
        f"{_LAYER} A [{_EXCESS}|x|ex|/|over|above|after] B {_PER_LOSS}",
        f"A {_EXCESS} B {_PER_LOSS}",
        "xs A B",
        f"{_LAYER} [with] [limit|width] A [and|with] {_ATTACHING} B",
        f"{_LAYER} [with] {_ATTACHING} B [and|with] (limit|width) A",
    ),
    _form("layer", "layer 100 to 150", width_and_start, f"{_LAYER} {_RANGE} {_PER_LOSS}", f"{_RANGE} layer"),
    _form(
        "ilf",
        "ILF 100 over 10",
        lambda a, b: (a, b),
        f"{_ILF} A [over|/|vs|versus|against|relative to|on|with] [[a] {_BASIC}] B",
        f"{_ILF} ({_BASIC} B [to] [limit] A|from B to A|A from B)",
    ),
    _form("ilf", "ILF 10 to 100", lambda low, high: (max(low, high), min(low, high)), f"{_ILF} LOW to HIGH"),
    _form(
        "mean_excess",
        "mean excess over 10",
        lambda a: (a,),
        f"(mean excess [loss]|[mean|expected] {_REMAINING}|residual|mrl) {_REACHED}",
    ),
    _form(
        "median_excess",
        "median remaining life at 10",
        lambda a: (a,),
        f"median (excess [loss]|{_REMAINING}) {_REACHED}",
    ),
    _form(
        "conditional",
        "conditional survival for 500 after 1000",
        lambda a, b: (a, b),
        f"{_SURVIVING} ({_FURTHER} {_SINCE} B|{_SINCE} B {_FURTHER})",
        f"{_SURVIVING} at A after B",
        f"{_CONDITIONAL} (A [{_SINCE}|at|beyond]|{_FURTHER} at) B",
        f"{_CONDITIONAL} [at] B {_FURTHER}",
        f"A {_CONDITIONAL} {_SINCE} B",
    ),
    # "Conditional survival 60 given 24" matches both this form and the last, and so is asked about.
    _form(
        "conditional",
        "conditional survival to 60 given 24",
        lambda a, b: width_and_start(b, a),
        f"{_SURVIVING} ((to|until|at|beyond|past) [age] A {_SINCE} B|{_SINCE} B (to|until) [age] A)",
        f"({_CONDITIONAL} A|A {_CONDITIONAL}) {_GIVEN} B",
    ),
    _form(
        "failures",
        "failures in the next 1000",
        lambda a: (a,),
        f"([expected] {_COUNTED}|expected number of {_COUNTED}|{_COUNTED} expected) {_SOON}",
    ),
    _form(
        "failure_count",
        "predicted failures in the next 1000",
        lambda a: (a,),
        f"({_PREDICTED}|number of {_COUNTED}|how many {_COUNTED}) {_SOON}",
        f"{_COUNTED} {_SOON} [with [a]] prediction interval",
    ),
    _form(
        "cause_share",
        "share of each cause by 5",
        lambda a=math.inf: (a,),
        f"(share|shares|incidence|proportion|fraction) {_OF_EACH} (by|at|within|up to) [time|age] A",
        "(cause|mode) (share|shares) [(by|at|within|up to) A]",
        f"[eventual] (share|shares) {_OF_EACH}",
    ),
    _form(
        "relative_survival",
        "relative survival at 5",
        lambda a: (a,),
        f"(relative survival [ratio|rate] [{_AT}|to] A|A relative survival)",
    ),
    _form(
        "years_lost",
        "life years lost",
        lambda a=math.inf: (a,),
        "[expected|mean] (life years lost|years [of life] lost|loss (in|of) life expectancy|lyl|yll) "
        f"[{_UP_TO} A]",
    ),
    _form(
        "cured_share",
        "cured share",
        lambda: (),
        "((cure|cured) (share|fraction|rate|proportion)|(share|fraction|proportion) cured)",
    ),
)
