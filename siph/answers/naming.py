"""The causes that a typed question names, as in "B10 without Surge" and "share of Wear by 300"."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import NamedTuple

from siph.data.causes import cause_named
from siph.errors import DataError, ModelError

_QUOTED = r'"(?:[^"\\]|\\["\\])*"'
_GONE = "(?:is |are |was |were )?(?:removed|eliminated|excluded|fixed|prevented|censored)"
_LONGEST_TEXT = 2000


class Named(NamedTuple):
    """The `rest` of a text, and the causes that it is about: `of` one, `alone`, or `without` some."""

    rest: str
    of: str = ""
    alone: str = ""
    without: tuple[str, ...] = ()


def written(label: str) -> str:
    """A cause as a question's text has it, which reads back without the data."""
    return '"' + label.replace("\\", "\\\\").replace('"', '\\"') + '"'


def named_causes(text: str, labels: Sequence[str] | None) -> Named:
    """`labels` are the data's causes. Without the data, only names in quotes are known."""
    if len(text) > _LONGEST_TEXT:
        return Named(text)
    # A number is a cause only after the word for one, since "of 2" may as well be a time.
    words = [re.escape(one) for one in sorted(labels or (), key=len, reverse=True)]
    bare = [one for one in words if not one[0].isdigit()]
    known = "|".join(
        [_QUOTED, *(rf"(?:(?:cause|mode) ){one}(?!\w)" for one in words), *(rf"{one}(?!\w)" for one in bare)]
    )
    one = rf"(?:the )?(?:{known})(?: (?:failures|deaths|events|mode))?"
    several = rf"{one}(?:(?:,| and| or|, and) {one})*"

    def causes(found: str) -> list[str]:
        return [_label(name, labels) for name in re.findall(known, found, re.IGNORECASE)]

    removal = rf"(?:without|excluding|ignoring|with no) ({several})|(?:with|if) ({several}) {_GONE}"
    if found := re.search(rf",? (?:{removal})[ .?]*$", text, re.IGNORECASE):
        return Named(text[: found.start()], without=tuple(sorted(set(causes(found[1] or found[2])))))
    only = rf"(?:(?:of|for|from|with) )?({one}) (?:alone|only)|(?:with |for )?only ({one})"
    if found := re.search(rf",? (?:{only})[ .?]*$", text, re.IGNORECASE):
        return Named(text[: found.start()], alone=causes(found[1] or found[2])[0])
    if found := re.search(rf" (?:of|for|from|due to|caused by) ({one})", text, re.IGNORECASE):
        return Named(text[: found.start()] + text[found.end() :], of=causes(found[1])[0])
    if labels and (found := re.search(r"\bwithout (.+)", text, re.IGNORECASE)):
        raise ModelError(
            f"There is no cause {found[1]!r:.60}. The data have: {', '.join(labels):.400}. Put it last, as "
            f"in 'mean without cause {labels[0]:.60}'."
        )
    return Named(text)


def _label(name: str, labels: Sequence[str] | None) -> str:
    if name.startswith('"'):
        name = json.loads(name, strict=False)
    elif name.casefold() not in map(str.casefold, labels or ()):
        name = name.partition(" ")[2]
    try:
        return name if labels is None else cause_named(name, labels)
    except DataError as error:
        raise ModelError(str(error)) from None
