"""Matching a typed question against the forms: all its readings, or a refusal that names what is wrong."""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from itertools import count
from typing import NamedTuple

from siph.answers.amounts import Column, amount_readings, in_data_unit
from siph.answers.forms import CLOSING, FORMS, OPENING, Form
from siph.answers.kinds import checked_numbers, takes
from siph.answers.tokens import HOURS, Number, Token, Word, cuttings
from siph.answers.year_forms import MARKED, MARKERS, UNMARKED, Marked, marked
from siph.errors import ModelError

LONGEST_TEXT = 200
_NEAREST = 3
_LONGEST_SPARE = 4  # so many tokens in a row are tried as the ones too many
_AMOUNTS = ("low", "high", "a", "b", "c", "d")
_PIECE = re.compile(r"[][()|]|[^][()|\s]+")
_BRACKETS = {"(": "(?:", ")": ")", "[": "(?:", "]": ")?", "|": "|"}
_USUAL_EXAMPLES = (
    *("VaR 99.5%", "survival at 5", "layer 50 xs 100"),
    *("annual VaR 99.5%", "annual layer 5m xs 5m limit 10m"),
)
_PER_YEAR = (
    "A level is a share of the values, not of years. For one value in 200 years, give the events a year too: "
    "'return level 200 years at 20 a year'. For a year's total, ask for 'annual VaR 99.5%'."
)


class Reading(NamedTuple):
    """What a text may ask. With a `doubt` it is not to be taken without asking, even if there is no other."""

    kind: str
    numbers: tuple[float, ...]
    doubt: str = ""
    annual: bool = False
    per_year: float | None = None


def readings(text: str, column: Column) -> list[Reading]:
    """The different questions that `text` may be. If there is none, a `ModelError` says why."""
    if len(text) > LONGEST_TEXT:
        raise ModelError(
            f"The question is too long: it has {len(text):,} characters, and the limit is {LONGEST_TEXT}. "
            "Write one figure and its numbers, such as 'VaR 99.5%'."
        )
    counted = {word for word in column.words - _vocabulary() if word.endswith("s")}  # as in "500 copies"
    ways = [_without_own_unit(tokens, column.unit) for tokens in cuttings(text, counted)]
    misfits: list[ModelError] = []  # a number is not of the sort that its place takes
    invalid: list[ModelError] = []  # all are, and still they make no question
    # A text is about a year only if it is about nothing else.
    for attempt in ([Marked(tokens, FORMS, None) for tokens in ways], map(marked, ways)):
        found: dict[tuple[str, tuple[float, ...]], Reading] = {}
        for way in attempt:
            for reading in _readings(way, column, misfits, invalid):
                found.setdefault((reading.kind, reading.numbers), reading)
        if found:
            return list(found.values())
    raise next(iter([*invalid, *misfits]), None) or _refusal(text, ways[0])


def _readings(
    way: Marked, column: Column, misfits: list[ModelError], invalid: list[ModelError]
) -> Iterator[Reading]:
    """Those of one way to cut the text. What keeps a form from being one is added to the two lists."""
    for form, slots in _matches(way.tokens, way.forms):
        try:
            filled = list(_values(slots, column))
        except ModelError as error:
            misfits.append(error)
            continue
        for values, doubt in filled:
            try:
                numbers = checked_numbers(form.kind, form.numbers(**values))
            except ModelError as error:
                invalid.append(error)
            else:
                yield Reading(form.kind, numbers, doubt, way.forms is not FORMS, way.per_year)


def _without_own_unit(tokens: list[Token], unit: str) -> list[Token]:
    """A closing "in hours" asks for nothing more if the data are in hours."""
    return tokens[:-2] if [one.typed for one in tokens[-2:]] == ["in", unit] else tokens


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """It matches the tokens' spellings, each with a space after it. A number is # or ~ and its position."""
    serial = count()

    def translated(piece: str) -> str:
        if piece.isupper():
            sign = "~" if piece in ("PER", "PERIOD") else "#"
            return rf"{sign}(?P<{piece.lower()}_{next(serial)}>\d+) "
        return _BRACKETS.get(piece) or re.escape(piece) + " "

    return re.compile("".join(map(translated, _PIECE.findall(pattern))))


@cache
def _words_of(*patterns: str) -> frozenset[str]:
    pieces = _PIECE.findall(" ".join(patterns))
    return frozenset(piece for piece in pieces if not piece.isupper() and piece not in _BRACKETS)


@cache
def _vocabulary() -> frozenset[str]:
    return _words_of(OPENING, CLOSING, *(pattern for form in FORMS for pattern in form.patterns))


@cache
def _year_words() -> frozenset[str]:
    return _words_of(*MARKERS, *(pattern for form in (*MARKED, *UNMARKED) for pattern in form.patterns))


def _matches(
    tokens: Sequence[Token], forms: Sequence[Form] = FORMS
) -> Iterator[tuple[Form, dict[str, Number]]]:
    """Each form that the tokens match, with its numbers by name."""
    numbers = {str(place): one for place, one in enumerate(tokens) if isinstance(one, Number)}
    spelt = "".join(
        f"{one.spelling} " if isinstance(one, Word) else f"{'~' if one.is_period else '#'}{place} "
        for place, one in enumerate(tokens)
    )
    for form, pattern in ((each, one) for each in forms for one in each.patterns):
        if found := _compiled(f"{OPENING} ({pattern}) {CLOSING}").fullmatch(spelt):
            places = found.groupdict().items()
            yield form, {name.partition("_")[0]: numbers[place] for name, place in places if place}


def _values(slots: Mapping[str, Number], column: Column) -> Iterator[tuple[dict[str, float], str]]:
    """Each reading of the numbers, by name, with any doubt."""
    if "rate" in slots and "period" not in slots:
        slots = {**slots, "period": Number("a year", 1, unit="years", is_period=True)}
    others = {name: _value(name, one, column) for name, one in slots.items() if name not in _AMOUNTS}
    if "share" in slots and not slots["share"].share:
        share = slots["share"]
        if share.is_bare and column.may_be_probability(share.value):
            yield others, f"'{share.typed}' may be an amount or a probability."
        return
    names = [name for name in _AMOUNTS if name in slots]
    for amounts in amount_readings([slots[name] for name in names], column, is_range="low" in slots):
        yield others | dict(zip(names, amounts.values, strict=True)), amounts.doubt
    if (small := slots.get("percentile")) and small.is_bare and small.value < 1:
        yield {"percentile": small.value}, f"'{small.typed}' may be a percentage or a fraction."


def _value(name: str, number: Number, column: Column) -> float:
    """A number that is not an amount, in the place called `name`."""
    if name in ("years", "per", "period") and number.scale == "m" and not number.unit:
        raise ModelError(f"The m of '{number.typed}' may be months or million. Write it out.")
    if name == "period":
        return _discount_period(number, column)
    if name in ("years", "per"):
        if number.share or number.label or not number.value > 0 or (name == "per" and not number.unit):
            raise ModelError(f"'{number.typed}' is not a length of time. Write one like '100 years'.")
        return number.value * HOURS[number.unit or "years"] / HOURS["years"]
    if name == "share" and not number.share:
        return number.value
    if name in ("n", "m"):
        if number.unit and name == "m":
            raise ModelError(_PER_YEAR)
        if number.share or number.unit or number.label:
            raise ModelError(f"'{number.typed}' is not a count. Write one like '1 in 200' or '20 a year'.")
        return number.value
    if number.unit or number.label or number.scale:
        remedy = _PER_YEAR if number.unit else "Write one like '99.5%'."
        raise ModelError(f"'{number.typed}' is not a percentage. {remedy}")
    if name == "rate" and not number.share and number.value > 0.2:
        raise ModelError(
            f"'{number.typed}' may be a rate or a time. Write a rate with its sign, as in '3.5%'."
        )
    # No percentage has thousands, so its comma is a decimal one.
    value = number.value / 1000 if re.fullmatch("[1-9][0-9]?,[0-9]{3}", number.digits) else number.value
    is_fraction = number.is_bare and name in ("level", "rate") and value <= 1
    return value if is_fraction else value / 100


def _discount_period(number: Number, column: Column) -> float:
    if number.unit and not column.unit:
        raise ModelError(
            "The data do not say their unit of time, so the rate cannot be applied. Give its period in the "
            "unit of your file: 'discounted mean at 3.5% per 12' for months, or 'per 365.25' for days."
        )
    return in_data_unit(number, column)


def _refusal(text: str, tokens: Sequence[Token]) -> ModelError:
    tokens, forms, _ = way if (way := marked(tokens)).forms is not UNMARKED else (tokens, FORMS, None)
    nearest = _nearest(tokens, forms)
    cause = _cause(tokens, nearest[0], forms) if tokens else "It names no figure." if text else "It is empty."
    examples = ", ".join(f"'{form.example}'" for form in nearest)
    return ModelError(
        f"{text!r:.70} is not a question that siph knows. {cause} The nearest forms are {examples}."
    )


def _cause(tokens: Sequence[Token], nearest: Form, forms: Sequence[Form]) -> str:
    words = [one for one in tokens if isinstance(one, Word)]
    if unknown := [one.typed for one in words if one.spelling not in _vocabulary() | _year_words()]:
        return f"It does not understand {_listed(unknown)}."
    for added in ([Number("", 1)], [Number("", 1)] * 2):
        if short := next(_matches([*tokens, *added], forms), None):
            return f"A number is missing: such a question {takes(short[0].kind)}."
    for length in range(1, _LONGEST_SPARE + 1):
        starts = range(len(tokens) - length, -1, -1)
        if spare := [at for at in starts if any(_matches([*tokens[:at], *tokens[at + length :]], forms))]:
            runs = [" ".join(one.typed for one in tokens[at : at + length]) for at in spare]
            return f"It has no place for {_listed(runs, 'or')} there."
    if foreign := [one.typed for one in words if one.spelling not in _words_of(OPENING, *nearest.patterns)]:
        return f"It has no place for {_listed(foreign)} there."
    if not words:
        return "It names no figure."
    return f"It cannot tell how {_listed([one.typed for one in tokens])} belong together."


def _listed(texts: Sequence[str], link: str = "and") -> str:
    *first, last = list(dict.fromkeys(f"{text!r:.40}" for text in texts))[:6]
    return f"{', '.join(first)} {link} {last}" if first else last


def _nearest(tokens: Sequence[Token], forms: Sequence[Form]) -> list[Form]:
    """Those that share the rarest words with the text, allowing for slips in spelling."""
    typed, known = {one.spelling for one in tokens if isinstance(one, Word)}, _vocabulary() | _year_words()
    meant = typed & known | {
        close for word in typed - known for close in get_close_matches(word, known, 1, 0.75)
    }
    scores = dict.fromkeys(forms, 0.0)
    for word in sorted(meant):
        holders = [form for form in forms if word in _words_of(*form.patterns)]
        for form in holders:
            is_shown = word in form.example.lower().split()
            scores[form] += (2 if is_shown else 1) / len(holders)
    if not any(scores.values()):
        return [form for form in forms if form.example in _USUAL_EXAMPLES]
    return [form for form in sorted(forms, key=lambda form: -scores[form])[:_NEAREST] if scores[form]]
