"""Tables and paragraphs, and how they read in a terminal and in a notebook."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple, Self

_WIDTH = 100
_POWER_OF_TEN = re.compile("×10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)")
_PLAIN_DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


class Table(NamedTuple):
    """Rows of text under `titles`, of which the first names the row, with a `caption` and `remarks`."""

    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    remarks: Sequence[str] = ()

    def without(self, *titles: str) -> Table:
        """The table less these columns."""
        kept = [index for index, title in enumerate(self.titles) if title not in titles]
        rows = [[row[index] for index in kept] for row in self.rows]
        return self._replace(titles=[self.titles[index] for index in kept], rows=rows)

    def without_empty_columns(self) -> Table:
        """The table less the columns that have nothing in them."""
        columns = enumerate(self.titles)
        return self.without(*(title for index, title in columns if not any(row[index] for row in self.rows)))

    def html(self) -> str:
        """The titles and rows as an HTML table, escaped."""

        def row(cells: Sequence[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        return f"<table>{row(self.titles, 'th')}{''.join(row(cells, 'td') for cells in self.rows)}</table>"


class Phrase(NamedTuple):
    """Some words, a figure to stress, and what follows it."""

    before: str
    figure: str = ""
    after: str = ""


Part = tuple[str, str] | Table


class Summary(str):
    """Labelled paragraphs and tables. It is its own plain text, and a notebook shows it as HTML."""

    parts: tuple[Part, ...]

    def __new__(cls, parts: Sequence[Part]) -> Self:
        blocks = [_table_text(part) if isinstance(part, Table) else labelled(*part) for part in parts]
        summary = super().__new__(cls, "\n".join(blocks).replace("\n\n\n", "\n\n").strip("\n"))
        summary.parts = tuple(parts)
        return summary

    def __getnewargs__(self) -> tuple[tuple[Part, ...]]:  # type: ignore[override]
        return (self.parts,)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        # The class names keep MathJax from reading a dollar sign in a column's name as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_html, self.parts))}</div>'


def note_parts(notes: Sequence[str], label: str = "Notes") -> list[Part]:
    """The notes, under one label."""
    return [("" if index else label, note) for index, note in enumerate(notes)]


def _html(part: Part) -> str:
    if not isinstance(part, Table):
        return f"<p><b>{html.escape(part[0])}</b> {html.escape(part[1])}</p>"
    caption = f"<p><b>{html.escape(part.caption)}</b></p>" if part.caption else ""
    return caption + part.html() + "".join(f"<p>{html.escape(remark)}</p>" for remark in part.remarks)


def _table_text(table: Table) -> str:
    caption = [printable(table.caption)] if table.caption else []
    remarks = textwrap.wrap(
        printable(" ".join(table.remarks)), _WIDTH, initial_indent="  ", subsequent_indent="  "
    )
    return "\n".join(["", *caption, *aligned([table.titles, *table.rows]), *remarks, ""])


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
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        ("  " + "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])).rstrip()
        for row in rows
    ]


def printable(text: str) -> str:
    """For a terminal: numbers in plain signs, and none of the control codes of a user's file."""
    text = _POWER_OF_TEN.sub(lambda found: "e" + found[1].translate(_PLAIN_DIGITS), text)
    text = text.replace("−", "-").replace("∞", "infinite")
    return "".join(letter if letter.isprintable() else " " for letter in text)
