"""Printing results: strict JSON, and aligned text."""

import json
import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

_WIDTH = 100


def strict_json(value: Any) -> str:
    """JSON has no NaN or infinity, so both become null."""
    return json.dumps(_plain(value), indent=1, allow_nan=False)


def number(value: float) -> str:
    if not math.isfinite(value):
        return "infinite" if value > 0 else "unknown"
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:,.5g}"


def labelled(label: str, text: str) -> str:
    """A paragraph that hangs from a label."""
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=f"{label:<12}",
        subsequent_indent=" " * 12,
        break_on_hyphens=False,
    )


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines with the first column flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        printable("  " + "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])).rstrip()
        for row in rows
    ]


def printable(text: str) -> str:
    """Names come from the user's file, and must not carry control codes to the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
