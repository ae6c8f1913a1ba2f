"""Cutting a typed question into words, signs and numbers. Only punctuation that means nothing is dropped."""

import math
import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from siph.data.units import HOURS_IN, unit_named

SCALES = {
    **dict.fromkeys(("k", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("m", "mm", "mn", "mln", "mio", "mil", "mill", "million", "millions"), 1e6),
    **dict.fromkeys(("b", "bn", "bln", "billion", "billions"), 1e9),
    **dict.fromkeys(("tn", "trillion", "trillions"), 1e12),
}
HOURS = HOURS_IN | {"quarters": HOURS_IN["years"] / 4, "decades": HOURS_IN["years"] * 10}

_DOLLARS, _CROWNS = ("usd", "cad", "aud", "nzd", "hkd", "sgd"), ("dkk", "sek", "nok")
_CODES = (*_DOLLARS, *_CROWNS, "eur", "gbp", "chf", "jpy", "cny", "inr", "zar", "brl", "pln")
# Each name, and the currencies that it may stand for.
CURRENCIES = {
    **{code: frozenset([code]) for code in _CODES},
    **dict.fromkeys(("$", "dollar", "dollars"), frozenset(_DOLLARS)),
    **dict.fromkeys(("kr", "kroner", "kronor"), frozenset(_CROWNS)),
    **dict.fromkeys(("€", "euro", "euros"), frozenset(["eur"])),
    **dict.fromkeys(("£", "pound", "pounds"), frozenset(["gbp"])),
    **dict.fromkeys(("¥", "yen", "yuan"), frozenset(["jpy", "cny"])),
    **dict.fromkeys(("₹", "rupees"), frozenset(["inr"])),
    "francs": frozenset(["chf"]),
}
USAGES = {
    name: frozenset(names[:1])
    for names in (
        ("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"),
        ("miles", "mile", "mi", "mileage"),
        ("cycles", "cycle"),
        ("revolutions", "revs"),
        ("operations", "actuations"),
        ("starts",),
        ("landings",),
        ("flights",),
    )
    for name in names
}

_SPELLED = {
    word: float(value)
    for value, word in enumerate(
        ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven")
    )
} | {"twelve": 12.0, "fifteen": 15.0, "twenty": 20.0, "thirty": 30.0, "fifty": 50.0}
_ENDLESS = dict.fromkeys(("inf", "infinity", "infinite", "unlimited", "∞"), math.inf)
_PERCENT, _ORDINAL = ("%", "percent", "pct", "pc"), ("th", "st", "nd", "rd")
_EACH = ("per", "a", "an", "each", "every", "/")
_HOW_OFTEN = {
    **dict.fromkeys(("annually", "yearly", "pa"), "years"),
    "quarterly": "quarters",
    "monthly": "months",
    "weekly": "weeks",
    "daily": "days",
    "hourly": "hours",
}
_RESPELT = (
    (r"[‐‑‒–—−]", "-"),
    (r"’", "'"),
    (r"\bp\.a\b\.?", "pa"),
    (r"\bper annum\b", "per year"),
    (r"\bper cent\b", "percent"),
    (r"\bus\$", "usd "),
    (r"\bwhat's\b", "what is"),
    (r"\bx/s\b", "xs"),
    (r"(?<=[a-z])\.(?= )|[.?]+ *$", ""),
)
_SIGNS = {"@": "at", "|": "given", "≥": ">", ">=": ">", "≤": "<", "<=": "<", "&": "and"}
_MUTE = frozenset("()[]\"'“”‘`,;:=_") | {"the"}
_DIGITS = r"""(?:
    [1-9][0-9]{0,2} (?P<mark>[,'GAP]) [0-9]{3} (?:(?P=mark)[0-9]{3})* (?![0-9]) (?:\.[0-9]+)?
  | [1-9][0-9]{0,2} (?:\.[0-9]{3}){2,} (?![0-9])
  | [0-9]+ COMMA | [0-9]+ (?:\.(?!\.)[0-9]*)? | \.[0-9]+
) (?:e[-+]?[0-9]+)?"""


class Word(NamedTuple):
    """A word or a sign, in its usual `spelling`."""

    typed: str
    spelling: str


class Number(NamedTuple):
    """A number and all that is attached to it.

    Attributes:
        digits: As they were typed, or "" for a number in words.
        figure: Their value, before any scale.
        scale: Such as "k" or "million".
        share: "%" or "th".
        unit: One of time, from `HOURS`.
        label: A currency, or a measure of use such as "km".
        is_period: Whether it says how often, as "per month" does.
    """

    typed: str
    figure: float
    digits: str = ""
    scale: str = ""
    share: str = ""
    unit: str = ""
    label: str = ""
    is_period: bool = False

    @property
    def value(self) -> float:
        """With its scale."""
        return self.figure * SCALES.get(self.scale, 1)

    @property
    def is_bare(self) -> bool:
        """Whether nothing is attached."""
        return not (self.scale or self.share or self.unit or self.label)


Token = Word | Number


def cuttings(text: str, labels: Collection[str] = ()) -> list[list[Token]]:
    """The ways to cut `text`: in "100 500" and "50,50" there may be one number or two.

    `labels` are further words that may follow a number, as the name of what it counts.
    """
    # A superscript or a fraction would turn into digits of the number before it.
    plain = "".join(
        sign if unicodedata.category(sign) == "No" else unicodedata.normalize("NFKC", sign) for sign in text
    ).lower()
    for pattern, spelling in _RESPELT:
        plain = re.sub(pattern, spelling, plain)
    ways = [_pieces(plain, joined=True)]
    apart = _pieces(plain, joined=False)
    if apart != ways[0] and not any(re.match("0[0-9]", piece) for piece in apart):
        ways.append(apart)
    return [_Cutter(pieces, labels).tokens() for pieces in ways]


def _pieces(plain: str, joined: bool) -> list[str]:
    digits = _DIGITS.replace("GAP", r"\ " if joined else "").replace("COMMA", ",[0-9]+" if joined else "(?!)")
    pattern = re.compile(rf"\.\. | {digits} | [^\W\d_]+ | [<>]= | \S", re.VERBOSE)
    pieces = []
    for found in pattern.finditer(plain):
        before, after = plain[: found.start()][-1:], plain[found.end() :][:1]
        if found[0] == "-" and before in " (=:" and re.fullmatch("[0-9.$£€¥₹]", after):
            pieces.append("−")
        elif found[0] not in _MUTE or (found[0] == ":" and before.isdigit() and after.isdigit()):
            pieces.append(found[0])
    return pieces


def _figure(piece: str) -> float | None:
    if not re.match(r"\.?[0-9]", piece):
        return (_SPELLED | _ENDLESS).get(piece)
    if piece.count(".") > 1:
        piece = piece.replace(".", "")
    elif has_decimal_comma(piece):
        piece = piece.replace(",", ".")
    return float(re.sub("[,' ]", "", piece))


def has_decimal_comma(digits: str) -> bool:
    """Whether they hold a comma that cannot be there to mark thousands."""
    return "," in digits and not re.match(r"[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", digits)


def _time_unit(word: str) -> str:
    plural = word.removesuffix("s") + "s"
    return plural if plural in HOURS else {"mths": "months"}.get(plural) or unit_named(word, True)


class _Cutter:
    """Gathers each number's pieces."""

    def __init__(self, pieces: list[str], labels: Collection[str]) -> None:
        self._pieces, self._at = pieces, 0
        self._labels = {*CURRENCIES, *USAGES, *labels}

    def tokens(self) -> list[Token]:
        found: list[Token] = []
        while self._peek():
            start, follows_number = self._at, bool(found) and isinstance(found[-1], Number)
            if self._peek() in ("-", "−", "..") and follows_number and self._number_starts(1):
                found.append(Word(self._take(), "to"))
            elif number := self._period() or self._number():
                found.append(number._replace(typed=self._typed(start)))
            elif (word := self._take()) != "-":
                found.append(Word(word, _SIGNS.get(word, word)))
                if word == "next" and len(self._peek()) > 1 and not self._number_starts(0):
                    found += self._lone_unit()
        return found

    def _period(self) -> Number | None:
        if self._peek() in _HOW_OFTEN:
            return Number("", 1, unit=_HOW_OFTEN[self._take()], is_period=True)
        if self._peek() in _EACH and _time_unit(self._peek(1)):
            self._take()
            return Number("", 1, unit=_time_unit(self._take()), is_period=True)
        if self._peek() in ("per", "every") and _figure(self._peek(1)) is not None:
            self._take()
            return self._amount()._replace(is_period=True)
        return None

    def _lone_unit(self) -> list[Token]:
        """The year of "next year"."""
        word = self._peek()
        return (
            [Number(self._take(), 1, unit=_time_unit(word))] if _time_unit(word) and word[-1] != "s" else []
        )

    def _number_starts(self, ahead: int) -> bool:
        first = self._peek(ahead)
        leads = first == "−" or first in CURRENCIES or (len(first) > 1 and bool(_time_unit(first)))
        return _figure(self._peek(ahead + 1) if leads else first) is not None

    def _number(self) -> Number | None:
        if not self._number_starts(0):
            return None
        if _figure(self._peek()) is not None:
            return self._amount()
        if (lead := self._take()) == "−":
            number = self._amount()
            return number._replace(figure=-number.figure)
        if lead in CURRENCIES:
            return self._scaled()._replace(label=lead)
        return self._plain()._replace(unit=_time_unit(lead))

    def _plain(self) -> Number:
        piece = self._take()
        return Number("", _figure(piece) or 0.0, digits="" if piece in _SPELLED | _ENDLESS else piece)

    def _scaled(self) -> Number:
        number = self._plain()
        return number._replace(scale=self._take()) if self._peek() in SCALES else number

    def _amount(self) -> Number:
        number = self._scaled()
        if not number.scale and self._peek() in (*_PERCENT, *_ORDINAL):
            return number._replace(share="%" if self._take() in _PERCENT else "th")
        skipped = int(self._peek() == "-" and not self._number_starts(1))
        word = self._peek(skipped)
        if _time_unit(word) or word in self._labels:
            self._at += skipped + 1
            return number._replace(unit=_time_unit(word), label="" if _time_unit(word) else word)
        return number

    def _peek(self, ahead: int = 0) -> str:
        return "".join(self._pieces[self._at + ahead : self._at + ahead + 1])

    def _take(self) -> str:
        self._at += 1
        return self._pieces[self._at - 1]

    def _typed(self, start: int) -> str:
        spaced = " ".join(self._pieces[start : self._at])
        return re.sub(r"(?<=[$£€¥₹−-]) |(?<=[0-9]) (?=-|%|[a-z]{1,2}\b)", "", spaced)
