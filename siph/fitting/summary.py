"""A report on a fit that reads well in a terminal and in a notebook."""

from __future__ import annotations

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

_WIDTH = 100


class Table(NamedTuple):
    """Rows of text under `titles`. The first column names the row."""

    titles: Sequence[str]
    rows: Sequence[Sequence[str]]


Part = tuple[str, str] | Table


class Summary(str):
    """Labelled paragraphs and tables. It is its own plain text, and a notebook shows it as HTML."""

    parts: tuple[Part, ...]

    def __new__(cls, parts: Sequence[Part]) -> Self:
        blocks = [
            "\n".join(["", *aligned([part.titles, *part.rows]), ""])
            if isinstance(part, Table)
            else labelled(*part)
            for part in parts
        ]
        summary = super().__new__(cls, "\n".join(blocks).replace("\n\n\n", "\n\n").strip("\n"))
        summary.parts = tuple(parts)
        return summary

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.parts,)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        # The class names keep MathJax from reading a dollar sign in a column's name as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_html, self.parts))}</div>'


def _html(part: Part) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    if isinstance(part, Table):
        return f"<table>{row(part.titles, 'th')}{''.join(row(cells, 'td') for cells in part.rows)}</table>"
    return f"<p><b>{html.escape(part[0])}</b> {html.escape(part[1])}</p>"


def number(value: float) -> str:
    """Five significant digits, or a word."""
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
