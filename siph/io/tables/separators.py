"""Work out what separates the columns of a text file."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice

from siph.io.choices import SEPARATORS
from siph.io.questions import AmbiguityError, quoted
from siph.io.tables.cells import MISSING, PADDING
from siph.io.tables.header import HEAD_ROWS, RULE, Row, filled, is_comment, is_datum, is_value, usual_width

# A character that decoding has ruled out, so that a line stays whole.
NO_SEPARATOR = "\x1e"
_TWO_PARTS = {"comma": r"[^a-zA-Z]*[0-9+],(?:[0-9].*|NA|)", "space": r"[0-9.]+ [0-9. ]+"}
# Unlike commas and spaces, these occur in no number and in few titles.
_UNMISTAKABLE = ("tab", "semicolon", "pipe")
_PREFERENCE = (*_UNMISTAKABLE, "comma", "space")


def delimiter(separator: str) -> str:
    """The character that a separator's name stands for."""
    return SEPARATORS[separator] or NO_SEPARATOR


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator == "space":
        line = " ".join(filter(None, re.split("[ \t]+", line)))
    try:
        cells = next(csv.reader([line], delimiter=delimiter(separator), skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter(separator))
    return [cell.strip(PADDING) for cell in cells]


def find_separator(head: str, first_version: bool = False) -> tuple[str, list[str]]:
    """The name of the separator, judged from the opening text, and a note if it was a close call."""
    lines = [line.strip("\n") for line in islice(io.StringIO(head), HEAD_ROWS)]
    lines = [line for line in lines if line.strip() and not re.match(RULE, line)]
    lines = [line for line in lines if not is_comment([line])] or lines
    for name in _UNMISTAKABLE:
        if _divides_evenly([split_line(line, name) for line in lines[len(lines) // 3 :]]):
            return name, []
    whole = [split_line(line, "none")[0] if re.fullmatch('"[^"]*"', line) else line.strip() for line in lines]
    spans = sum(is_datum(cell) and not is_value(cell) for cell in whole)
    if (
        spans > len(lines) / 4
        and sum(map(is_datum, whole)) > len(lines) / 2
        and (is_datum(whole[0]) or "," not in whole[0])
        and not all("," in line and line[0] not in '(["' for line in lines[1:])
    ):
        return "none", []  # bands or durations, with spaces and commas of their own
    single = [is_value(cell) and "\t" not in line for cell, line in zip(whole, lines, strict=True)]
    first = single.index(True) if any(single) else len(lines)
    with_digits = sum(any(map(str.isdigit, line)) for line in lines[first:])
    with_digits += sum(not any(map(str.isalpha, line)) for line in lines[:first])
    # Of the lines above the numbers, one such as "time,status" is the header whatever follows it.
    titles = [line for line in lines[:first] if re.fullmatch(r"[^,]*\S,\S[^,]*", line)] or lines[:first]
    title = titles[-1] if titles else ""
    one_number_a_line = sum(single) > 0.7 * with_digits and sum(single) >= first / 2
    if one_number_a_line and not re.search("[;\t|]", title):
        return _one_column_or_two(title, [line.strip() for line in lines[first:]])
    # "Clinic 1,819" under "Name,People affected" is no pair of words around a number with a comma.
    rows = [split_line(line, "comma") for line in lines]
    heads = re.search(r"[^\W\d],[^\W\d]", lines[0]) and len(rows[0]) == usual_width(rows) if lines else False
    if heads and not first_version and _divides_evenly(rows[1:]):
        return "comma", []
    scores = {name: _score([split_line(line, name) for line in lines]) for name in _PREFERENCE}
    best = max(scores, key=scores.__getitem__)
    return (best if scores[best] > 0 else "none"), []


def _divides_evenly(rows: Sequence[Row]) -> bool:
    width = usual_width(rows)
    fitting = [row for row in rows if len(row) == width and any(map(is_value, row))]
    return len(fitting) > 0.9 * len(rows) and any(filled(row) > 1 for row in fitting)


def _score(rows: Sequence[Row]) -> float:
    """High when the rows are equally wide, their cells are values, and a header of that width leads."""
    values = [sum(len(cell) + 1 for cell in row if is_datum(cell)) for row in rows]
    body = [row for row, found in zip(rows, values, strict=True) if found]
    width = usual_width(body)
    above = rows[: next((index for index, found in enumerate(values) if found), 0)]
    wide_header = any(filled(row) > 1 and len(row) >= width - 1 for row in above)
    if not body or (width == 1 and all(len(row) == 1 for row in body)):
        return 0
    regular = sum(len(row) == width > 1 for row in body) / (len(rows) - len(above))
    share = sum(values) / sum(len(cell) + 1 for row in rows for cell in row if cell not in MISSING)
    exact_header = any(len(row) == width > 1 for row in above)
    return regular / 2 + share + (exact_header + wide_header) / 4


def _one_column_or_two(title: str, lines: Sequence[str]) -> tuple[str, list[str]]:
    """Decide for lines such as `1,5` or `12 500`, each of which reads as one number and as two."""
    unquoted = [line for line in lines if not line.startswith('"') and any(map(str.isdigit, line))]
    for separator, pattern in _TWO_PARTS.items():
        cut = [line for line in unquoted if re.fullmatch(pattern, line)]
        if not cut:
            continue
        ragged = any(SEPARATORS[separator] not in line and is_value(line) for line in unquoted)
        two = _is_two_columns(separator, title, cut, ragged)
        if two is None:
            raise AmbiguityError(
                f"A line such as {quoted(cut[0])} could be one number or two columns.",
                "separator",
                {"none": f"{cut[0]} is one number", separator: f"{cut[0]} is two columns"},
            )
        note = f"A line such as {quoted(cut[0])} is read as {'two columns' if two else 'one number'}."
        return separator if two else "none", [] if title else [note]
    return "none", []


def _is_two_columns(separator: str, title: str, cut: Sequence[str], ragged: bool) -> bool | None:
    """None if the lines do not say. `ragged` tells that other lines are numbers without the separator."""
    names = len(split_line(title, separator)) if title else 0
    firsts, seconds = zip(*(line.split(SEPARATORS[separator], 1) for line in cut), strict=True)
    not_all_numbers = not all(map(is_value, cut))
    like_status = set(seconds) <= {"0", "1"} or set(seconds) == {"1", "2"}
    surely_status = like_status and len(cut) >= (8 if "2" in seconds else 4)
    padded = any(re.match("0[0-9]", second) for second in seconds)
    if names > 1 and separator == "comma":
        # "Loss, EUR" may be one name, whereas a program writes "time,status".
        return not_all_numbers or surely_status or not (", " in title or (ragged and padded)) or None
    if ragged or padded:
        return None if not_all_numbers and not padded and not names else False
    if not_all_numbers or (surely_status and not names):
        return True
    if separator == "space":
        return False if names == 1 else None
    counting = any(firsts == tuple(map(str, range(base, base + len(cut)))) for base in (0, 1))
    if surely_status or (like_status and not names) or (counting and len(cut) >= 6):
        return None
    return False if names or _like_fractions(firsts, seconds) else None


def _like_fractions(firsts: Sequence[str], seconds: Sequence[str]) -> bool:
    """Whether the parts after the comma look like decimals rather than a column of their own."""
    pairs = list(zip(firsts, seconds, strict=True))
    like_bounds = len(pairs) >= 6 and all(
        a.isdecimal() and b.isdecimal() and int(a) <= int(b) for a, b in pairs
    )
    lengths = set(map(len, seconds))
    if len(lengths) == 1:
        return True
    # A writer that drops trailing zeros leaves none; whole numbers often end in one.
    return not like_bounds and (max(lengths) <= 2 or not any(second.endswith("0") for second in seconds))
