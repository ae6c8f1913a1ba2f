"""From a file to Lifetimes: the one reader behind the library, the command line and the dashboard."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.limits import MAX_BYTES, check_bytes
from siph.io.questions import quoted

if TYPE_CHECKING:
    from siph.io.tables.table import Table

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]


def read_lifetimes(source: Source, time: str | Sequence[str] | None = None, **choices: Any) -> Lifetimes:
    """Read lifetimes or losses from a CSV, TSV, text or Excel file.

    The result's `notes` say how the file was understood and which rows were left out. A column is
    given by its name, in any letter case, or by its position from 1.

    Args:
        source: A path, the file's bytes, or an open file.
        time: The lifetime column, or several for joint lifetimes. Without it, the roles are guessed.

    Keyword Args:
        event: The status column; for joint lifetimes one each, None for one that is never censored.
        limit: A column of policy limits. A value that reaches its limit is right-censored.
        upper, entry, weights: Columns with the meanings they have in `Lifetimes`.
        covariates: Columns of numbers, or of text, which becomes indicators named "column=level".
        start: A column to measure from, when `time` holds end dates. Lifetimes are then in days.
        pair, member: For a long table: the column that links rows, and the one that tells them apart.
        excess_over: Keep the rows above this threshold and subtract it.
        event_values: The values of the status that mean an event.
        categorical: Covariates whose numbers are codes for levels.
        baselines: A dict from covariate to baseline level; by default the first alphabetically.
        open_until: The date at which rows without an end date are censored, or "drop".
        zeros: "censor" takes an exact 0 as left-censored; "drop" leaves it out.
        drop_bad_rows: Leave out rows with negative or unreadable values instead of raising.
        decimal: "point" or "comma", for columns that do not settle it themselves.
        date_order: "dmy", "mdy" or "ymd".
        sheet, encoding: The sheet of a workbook; the encoding of a text file.
        separator: "comma", "semicolon", "tab", "pipe", "space" or "none".
        header_row: The row with the column names, counted from 1, or 0 if there is none.
        one_list: Whether every number in a text file belongs to one list.

    Raises:
        AmbiguityError: The file can be read in several ways. The error names the keyword that decides.
        DataError: The file cannot be used.

    Examples:
        >>> read_lifetimes(b"days;status\\n12,5;dead\\n40;alive\\n7;dead\\n")
        Lifetimes(3 rows: 2 exact, 1 right)
    """
    # The parsers are imported on first use, which keeps `import siph` quick.
    from siph.io.meaning.building import build_reading

    chosen = Choices.from_keywords({"time": time, **choices})
    return build_reading(read_table(_content(source), chosen), chosen).lifetimes


def read_table(content: bytes, choices: Choices) -> Table:
    """Cut a file into named columns of text. Only `choices.layout()` matters here."""
    from siph.io.tables.delimited import read_text
    from siph.io.tables.workbooks import is_workbook, read_workbook

    check_bytes(len(content))
    return read_workbook(content, choices) if is_workbook(content) else read_text(content, choices)


def _content(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            check_bytes(path.stat().st_size)
            with path.open("rb") as file:
                return file.read(MAX_BYTES + 1)
        except OSError as cause:
            raise DataError(
                f"Cannot open {quoted(str(path), 200)}: {cause.strerror}. Check the path."
            ) from None
    if not hasattr(source, "read"):
        raise DataError(
            f"Cannot read a {type(source).__name__}. Give a path, bytes or an open file; "
            "for numbers in memory, use siph.Lifetimes."
        )
    try:
        content = source.read(MAX_BYTES + 1)
    except UnicodeError:
        raise DataError("The file was opened with the wrong encoding. Give its path instead.") from None
    return content.encode(errors="replace") if isinstance(content, str) else content
