"""From a file to Lifetimes: the one reader behind the library, the command line and the dashboard."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, cast

from siph.data.lifetimes import Lifetimes
from siph.data.tables import censored_bounds, is_structured
from siph.errors import DataError, DataWarning
from siph.io.choices import Choices
from siph.io.limits import MAX_BYTES, check_bytes
from siph.io.questions import AmbiguityError, quoted

if TYPE_CHECKING:
    from pandas import DataFrame

    from siph.io.building import Reading
    from siph.io.tables.table import Table

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]


def read_lifetimes(
    source: Source | Any, time: str | Sequence[str] | None = None, **choices: Any
) -> Lifetimes:
    """Read lifetimes or losses from a text, Excel, Parquet, Stata, SAS or SPSS file, or a DataFrame.

    The result's `notes` say how the file was understood and which rows were left out. A column is
    given by its name, in any letter case, or by its position from 1.

    Tables other than one row for each unit become lifetimes as follows. A unit counts once, however many
    rows it has.

    - `periods`: Events happen at the row's time, or within its band. Times that are named as ages, or run
      from a 0 with events, begin their periods. Whoever else leaves is censored at the row's end, and a rise
      in the number at risk is a late entry. The table may have a part for each group.
    - `inspections`: Those found failed are left-censored, and the others right-censored. Such a table can
      look like `periods`, so it is asked about unless a name says "inspected".
    - `warranty`: The returns fill a triangle, by calendar or by age, in which a blank is 0. A return in a
      shipment's k-th period failed between the ages k - 1 and k.
    - `spans`: A unit's spans are joined, except across a gap or where a covariate changes. Spans of dates are
      measured from the unit's first. Recurring events stay on one clock.
    - `snapshots`: A unit fails at the reading that reports it. It is observed from one usual step before its
      first reading; `entry=0.0` says that all were followed from new.

    A column without a role is used, or else warned of, if it could be:

    - A status. Used if its name or values say so, or one of its two values occurs only at the largest
      lifetime. Warned of if nothing is censored, the lifetimes are not money, and it has 2 to 10 values.
    - A count. Used if named `Freq` or `Qty`, named `N` or `claims` in a summary table, or alone beside bands.
      Warned of if it has such a name elsewhere, or looks like frequencies.
    - A bound. Used if named as a pair (`from`, `to`), or if the rows adjoin. Warned of if `start` and `end`
      could also be an entry and an exit.
    - An entry or a cutoff. Used if named `entry`, `_t0` or `cutoff`. Warned of if no value crosses it,
      although their ranges overlap.
    - A policy limit. Used if named so, unless the status already censors the values that reach it. Warned of
      if values reach it, whatever its name.
    - A deductible. Used if its name and the values agree on whether the amounts are net.
    - The end of follow-up. Used if named so, and filled where `time` is blank.
    - A label of stacked endpoints, or an identifier that repeats without one of the layouts. Only warned of.

    In Stata, SPSS and SAS files, a column's format says whether it holds dates or durations. Value labels
    replace their codes, except in a column of measurements, where "90 or older" stays 90 and only a label
    such as "refused" is a bad row. `event_values`, `where` and `baselines` take a code or a label. SAS keeps
    its labels in a separate catalogue, which is not read. In a mostly empty xlsx sheet, up to 100 stray cells
    far from the rest are skipped, with a note. Thousands separators without quotes are mended if one column
    explains every row that is too long.

    Args:
        source: A path, the file's bytes, an open file, a DataFrame, a structured array, or SciPy's
            `CensoredData`.
        time: The lifetime column, or several for joint lifetimes. Without it, the roles are guessed.
            Its cells may be numbers, durations, or bands such as "0-25" and "over 500".

    Keyword Args:
        layout: The kind of table, which is otherwise decided from its values: "units", "bands", "periods",
            "inspections", "warranty", "spans", "snapshots", "repeats" or "curve".
        event: The status column; for joint lifetimes one each, None for one that is never censored.
            "column=value" also says which value is an event, and "column!=value" which is censored.
        censoring: "left" if the status marks values below a limit, "right" if it marks lives that went on,
            or "none" if the table has no status.
        limit: A column of policy limits. A value that reaches its limit is right-censored.
        upper, entry, cutoff, weights, cluster: Columns with the meanings they have in `Lifetimes`.
        deductible: The lifetime column holds payments net of this: the loss is their sum, truncated at it.
            It may be a number, and so may `limit`, `entry` and `cutoff`.
        censored_weights: In a life table, the number censored in each row, beside the events in `weights`.
        at_risk: In a table of counts, the number at risk, inspected or shipped.
        returns: In a warranty chart, the columns of returns, in the order of their periods.
        subject: Where a unit has several rows, the column that says whose each is.
        last_seen: The column with the date or time at which a row without a lifetime is censored.
        date: The column with the date or the year of each loss, which gives the number a year.
        years: The period that the losses cover: a number of years, or "2012 to 2023", or two dates. By
            default the dates show it.
        trend: Yearly inflation, such as 0.04. Amounts, thresholds, deductibles and limits are brought to
            the last year, or to the year `trend_to`.
        cause: The column that says how each event came about. It may be the status too. Each cause then
            gets its own distribution. `pool_causes` says that this is not wanted.
        mortality: A population's mortality table, as a file or a DataFrame, or "us" for that of the United
            States. Its hazard is added to the model's, which then describes the excess.
        age, sex, calendar_year: The columns by which the table knows each row, at time 0. In place of one,
            give a number, or "male", "female" or "either". `male_value` is the code for male, if unclear.
        mortality_rates: What the table holds, if unclear: "hazard", "probability", "group_probability",
            "survivors", "per_1000", "per_100000" or "daily".
        outside_table: For an age or a sex that the table lacks: the "nearest" rates, or "drop" the rows.
        unit: The unit of time, such as "years" or "days", if the file does not give it.
        where: The rows to keep: a dict from column to a value, or to a list of values.
        ignore: Columns that are to have no role, and to raise no question.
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
        unquoted: Whether numbers in a CSV file have thousands separators without quotes around them.

    Raises:
        AmbiguityError: The file can be read in several ways. The error names the keyword that decides.
        DataError: The file cannot be used.

    Warns:
        DataWarning: A column that is not used may change the meaning. The message names the keyword.

    Examples:
        >>> read_lifetimes(b"days;status\\n12,5;dead\\n40;alive\\n7;dead\\n")
        Lifetimes(3 rows: 2 exact, 1 right)
    """
    reading = read_source(source, choices_from({"time": time, **choices}))
    for doubt in reading.doubts:
        warnings.warn(str(doubt), DataWarning, stacklevel=2)
    return reading.lifetimes


def choices_from(keywords: Mapping[str, Any]) -> Choices:
    """The choices with these keywords of `read_lifetimes`. A mortality table is read from wherever it is."""
    source = keywords.get("mortality")
    return Choices.from_keywords(
        {**keywords, "mortality": None if source is None else mortality_text(source)}
    )


def mortality_text(source: Source | DataFrame, name: str = "") -> str:
    """A mortality table as `Choices` keeps it. A text with several lines is one already."""
    from siph.io.mortality.source import SHIPPED, as_text, hmd_parts

    if isinstance(source, str) and ("\n" in source or source.lower() in SHIPPED):
        return source if "\n" in source else source.lower()
    name = name or (Path(source).name if isinstance(source, str | os.PathLike) else "as given")
    try:
        if _is_frame(source):
            is_indexed = any(getattr(getattr(source, "index", None), "names", ()))
            return as_text(
                _table_of(cast("DataFrame", source).reset_index() if is_indexed else source, Choices()), name
            )
        content = _content(source)
        name, content = hmd_parts(content) or (name, content)
        return as_text(read_table(content, Choices()), name)
    except DataError as error:
        cause = error.question if isinstance(error, AmbiguityError) else error
        raise DataError(f"The mortality table cannot be read. {cause}") from None


def read_source(source: Source | Any, choices: Choices) -> Reading:
    """Read as `read_lifetimes` does, and return the doubts beside the lifetimes in place of warning."""
    from siph.io.building import build_reading

    return build_reading(_table_of(source, choices), choices)


def _table_of(source: Source | Any, choices: Choices) -> Table:
    # The parsers are imported on first use, which keeps `import siph` quick.
    import pyarrow as pa

    from siph.io.tables.frames import read_frame

    if bounds := censored_bounds(source):
        source = pa.table({"lower": bounds[0], "upper": bounds[1]})
    return read_frame(source) if _is_frame(source) else read_table(_content(source), choices)


def _is_frame(source: object) -> bool:
    arrow = hasattr(source, "__arrow_c_stream__") and hasattr(source, "columns")
    return arrow or hasattr(source, "iloc") or is_structured(source)


def read_table(content: bytes, choices: Choices) -> Table:
    """Cut a file into named columns of text. Only `choices.cutting()` matters here."""
    from siph.io.tables.binary import is_typed_file, read_typed_file
    from siph.io.tables.delimited import read_text
    from siph.io.tables.workbooks import is_workbook, read_workbook

    check_bytes(len(content))
    if is_typed_file(content):
        return read_typed_file(content, choices.encoding)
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
            f"Cannot read a {type(source).__name__}. Give a path, bytes, an open file or a DataFrame; "
            "for numbers in memory, use siph.Lifetimes."
        )
    try:
        content = source.read(MAX_BYTES + 1)
    except UnicodeError:
        raise DataError("The file was opened with the wrong encoding. Give its path instead.") from None
    return content.encode(errors="replace") if isinstance(content, str) else content
