"""Amounts written short, such as 7.47K, 3.38M and $1.2bn."""

import re

import numpy as np
import pyarrow.compute as pc

from siph.arrays import Array
from siph.io.tables.cells import Cells, distinct, matches
from siph.io.tables.numerals import is_number

FACTORS = {
    **dict.fromkeys(("k", "thousand", "tsd"), 1e3),
    **dict.fromkeys(("m", "mn", "mio", "million"), 1e6),
    **dict.fromkeys(("b", "bn", "mrd", "billion"), 1e9),
}
_SIGN = "[$€£¥]"
_SUFFIXED = rf"(?i)^(?P<number>.*[0-9]) ?(?P<suffix>{'|'.join(FACTORS)})\.?(?P<end> ?(?:{_SIGN}|\+)?)$"


def is_multiple(cell: str) -> bool:
    """Whether one cell is a number with such a suffix."""
    found = re.match(_SUFFIXED, cell) if len(cell) < 40 else None
    return found is not None and is_number(found["number"] + found["end"])


def split_multiples(cells: Cells) -> tuple[Cells, Array] | None:
    """The cells without their suffixes, and what each must be multiplied by; None if they are no amounts.

    A single suffix is more likely a slip, and an m or a b with no other may mean months, metres or bytes.
    """
    suffixed = matches(cells, _SUFFIXED)
    if suffixed.sum() < 2:
        return None
    written = pc.utf8_lower(pc.replace_substring_regex(cells.filter(suffixed), _SUFFIXED, r"\2"))
    labels, codes = distinct(written)
    suffixes = labels.to_pylist()
    if suffixes in (["m"], ["b"]) and not matches(cells, _SIGN).any():
        return None
    factors = np.ones(len(cells))
    factors[suffixed] = np.array([FACTORS[suffix] for suffix in suffixes])[codes]
    return pc.replace_substring_regex(cells, _SUFFIXED, r"\1\3"), factors
