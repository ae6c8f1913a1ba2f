"""Columns of text. They are Arrow arrays, so that millions of cells need no Python loop."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siph.arrays import Indices, Mask

Cells: TypeAlias = pa.Array

SAMPLE_ROWS = 2_000
PADDING = " \t\n\v\f\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_MISSING_WORDS = ("", ".", "..", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "#na", "#nv", "nan")
MISSING = frozenset(
    spelling
    for word in (*_MISSING_WORDS, "<na>", "null", "(null)", "missing", "NaN", "NaT", "\\N")
    for spelling in (word, word.upper(), word.title())
)


def as_cells(texts: Iterable[str]) -> Cells:
    """Texts as a column of cells."""
    return pa.array(texts, pa.string())


def trimmed(cells: Cells) -> Cells:
    """Cells without the space around them."""
    return pc.utf8_trim(cells, PADDING)


def matches(cells: Cells, pattern: str) -> Mask:
    """Where the regular expression is found, in any letter case."""
    return pc.match_substring_regex(cells, pattern, ignore_case=True).to_numpy(zero_copy_only=False)


def among(cells: Cells, texts: Iterable[str]) -> Mask:
    """Which cells are one of the given words."""
    return pc.is_in(cells, as_cells(list(texts))).to_numpy(zero_copy_only=False)


def is_blank(cells: Cells) -> Mask:
    """Which cells are empty."""
    return pc.binary_length(cells).to_numpy() == 0


def is_missing(cells: Cells) -> Mask:
    """Which cells are empty or spell a missing value."""
    return among(cells, MISSING)


def distinct(cells: Cells) -> tuple[Cells, Indices]:
    """The different texts in order of appearance, and each cell's position among them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy().astype(np.intp)


def spread_sample(cells: Cells, size: int = SAMPLE_ROWS) -> Cells:
    """Cells from the whole length of the column, in order."""
    if len(cells) <= size:
        return cells
    return cells.take(np.linspace(0, len(cells) - 1, size).astype(np.intp))
