"""Work out what separates the columns of a text file."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice

from siph.data.cells import MISSING, PADDING
from siph.data.choices import SEPARATORS
from siph.data.header import HEAD_ROWS, RULE, Row, filled, is_comment, is_value, usual_width
from siph.data.questions import AmbiguityError, quoted

# A character that decoding has ruled out, so that a line stays whole.
NO_SEPARATOR = "\x1e"
_PREFERENCE = ("tab", "semicolon", "pipe", "comma", "space")


def delimiter(separator: str) -> str:
    return SEPARATORS[separator] or NO_SEPARATOR


def split_line(line: str, separator: str) -> list[str]:
    if separator == "space":
        line = " ".join(filter(None, re.split("[ \t]+", line)))
    try:
        cells = next(csv.reader([line], delimiter=delimiter(separator), skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter(separator))
    return [cell.strip(PADDING) for cell in cells]


def find_separator(head: str) -> tuple[str, list[str]]:
    """The name of the separator, judged from the opening text, and a note if it was a close call."""
    lines = [line.strip("\n") for line in islice(io.StringIO(head), HEAD_ROWS)]
    lines = [line for line in lines if line.strip() and not re.match(RULE, line)]
    lines = [line for line in lines if not is_comment([line])] or lines
    whole = [split_line(line, "none")[0] if re.fullmatch('"[^"]*"', line) else line.strip() for line in lines]
    single = [is_value(cell) and "\t" not in line for cell, line in zip(whole, lines, strict=True)]
    first = single.index(True) if any(single) else len(lines)
    with_digits = sum(any(map(str.isdigit, line)) for line in lines[first:])
    title = lines[first - 1] if first else None
    one_number_a_line = sum(single) > 0.7 * with_digits and sum(single) >= first / 2
    if one_number_a_line and not re.search("[;\t|]", title or ""):
        return _one_column_or_two(title, [line.strip() for line in lines[first:]])
    scores = {name: _score([split_line(line, name) for line in lines]) for name in _PREFERENCE}
    best = max(scores, key=scores.__getitem__)
    return (best if scores[best] > 0 else "none"), []


def _score(rows: Sequence[Row]) -> float:
    """High when the rows are equally wide, their cells are values, and a header of that width leads."""
    values = [sum(len(cell) + 1 for cell in row if is_value(cell)) for row in rows]
    body = [row for row, found in zip(rows, values, strict=True) if found]
    width = usual_width(body)
    above = rows[: next((index for index, found in enumerate(values) if found), 0)]
    wide_header = any(filled(row) > 1 and len(row) >= width - 1 for row in above)
    if not body or (width == 1 and all(len(row) == 1 for row in body)):
        return 0
    regular = sum(len(row) == width > 1 for row in body) / len(body)
    share = sum(values) / sum(len(cell) + 1 for row in rows for cell in row if cell not in MISSING)
    exact_header = any(len(row) == width > 1 for row in above)
    return regular / 2 + share + (exact_header + wide_header) / 4


def _one_column_or_two(title: str | None, lines: Sequence[str]) -> tuple[str, list[str]]:
    """Decide for lines such as `1,5` or `12 500`, each of which reads as one number and as two."""
    unquoted = [line for line in lines if not line.startswith('"') and any(map(str.isdigit, line))]
    numbers = [line for line in unquoted if is_value(line)]
    for separator in ("comma", "space"):
        sign = SEPARATORS[separator]
        cut = [line for line in unquoted if re.fullmatch(rf"[^a-zA-Z]*[0-9+]{sign}(?:[0-9].*|NA|)", line)]
        if not cut or (separator == "space" and not all(re.fullmatch("[0-9. ]+", line) for line in cut)):
            continue
        names = split_line(title, separator) if title else []
        pairs = [line.split(sign, 1) for line in cut]
        ragged = any(sign not in line for line in numbers)
        only_as_two = any(not is_value(line) for line in cut)
        padded = any(re.match("0[0-9]", second) for _, second in pairs)
        if len(names) > 1 and separator == "comma":
            # "Loss, EUR" is one name, whereas a program writes "time,status".
            decided = "comma" if only_as_two or not (", " in (title or "") or (ragged and padded)) else None
        elif ragged or padded:
            decided = None if only_as_two and not padded and not names else "none"
        elif only_as_two or (not names and _is_status([second for _, second in pairs])):
            decided = separator
        else:
            decided = "none" if separator == "comma" and _like_decimals(pairs, bool(names)) else None
            if separator == "space" and len(names) == 1:
                decided = "none"
        if decided is None:
            raise AmbiguityError(
                f"A line such as {quoted(cut[0])} could be one number or two columns.",
                "separator",
                {"none": f"{cut[0]} is one number", separator: f"{cut[0]} is two columns"},
            )
        reading = "one number" if decided == "none" else "two columns"
        return decided, [] if names else [f"A line such as {quoted(cut[0])} is read as {reading}."]
    return "none", []


def _is_status(cells: Sequence[str]) -> bool:
    return len(cells) >= 4 and (set(cells) <= {"0", "1"} or (set(cells) == {"1", "2"} and len(cells) >= 8))


def _like_decimals(pairs: Sequence[Sequence[str]], one_name: bool) -> bool:
    """Whether the parts after the comma look like fractions rather than a column of their own."""
    firsts, seconds = zip(*pairs, strict=True)
    several = len(pairs) >= 6
    counting = any(list(firsts) == [str(i) for i in range(base, base + len(pairs))] for base in (0, 1))
    if several and (counting or _is_status(seconds)):
        return False
    if one_name:
        return True
    bounds = several and all(a.isdigit() and b.isdigit() and float(a) <= float(b) for a, b in pairs)
    lengths = set(map(len, seconds))
    return (
        len(lengths) == 1 or (max(lengths) <= 2 and not bounds) or not any(b.endswith("0") for b in seconds)
    )
