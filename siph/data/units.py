"""Units of time, and the words for them."""

HOURS_IN = {
    "seconds": 1 / 3600,
    "minutes": 1 / 60,
    "hours": 1.0,
    "days": 24.0,
    "weeks": 7 * 24.0,
    "months": 365.25 * 2,
    "years": 365.25 * 24,
}
_SHORT = {
    "secs": "seconds",
    "mins": "minutes",
    "hrs": "hours",
    "wks": "weeks",
    "mos": "months",
    "yrs": "years",
}
_PLURALS = {unit: unit for unit in HOURS_IN} | _SHORT
_AFTER_A_NUMBER = {word[:-1]: unit for word, unit in _PLURALS.items()} | {unit[0]: unit for unit in HOURS_IN}


def unit_named(word: str, after_a_number: bool = False) -> str:
    """The unit that a word in lower case names, or "". Alone, "year" and "min" usually mean other things."""
    return _PLURALS.get(word) or (_AFTER_A_NUMBER.get(word, "") if after_a_number else "")
