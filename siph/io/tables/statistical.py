"""Read a Stata, SPSS or SAS file, in which a column's format says what its stored numbers mean."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyreadstat

from siph.io.limits import MAX_CELLS, MAX_ROWS, check_shape
from siph.io.questions import listing, quoted
from siph.io.tables.cells import Cells
from siph.io.tables.dates import DAY
from siph.io.tables.durations import spell_durations
from siph.io.tables.frames import frame_cells, typed_table
from siph.io.tables.table import Table


class _Clock(NamedTuple):
    """Under the `formats`, a stored 1 is so many `seconds` after `origin`, or else a duration."""

    formats: str
    seconds: float
    origin: str | None


_SAS = (
    _Clock(r"(?:time|timeampm|tod|hhmm|hour|mmss|[be]8601t[mz]|is8601t[mz]|nltime?)[0-9.]*", 1, None),
    _Clock(r"(?:datetime|dateampm|mdyampm|dt[a-z]+|(?:[be]|is)8601d[tnzx]|nldatm[a-z]*)[0-9.]*", 1, "1960"),
    _Clock(
        r"(?:date|(?:ddmmyy|mmddyy|yymmdd|mmyy|yymm|yyq|yyqr)[bcdnps]?|monyy|yymon|worddat[ex]|weekdat[ex]"
        r"|julian|(?:[be]|is)8601da|nldate[a-z]*|eurdf(?:dd|de|my|wdx|wkx))[0-9.]*",
        DAY,
        "1960",
    ),
)
_CLOCKS = {
    "read_dta": (
        _Clock(r"%-?tc(?:hh|mm|ss|\.s+|am|a\.m\.|[:._ ]|!.)+", 1e-3, None),
        _Clock(r"%-?tc.*", 1e-3, "1960"),
        _Clock(r"%-?t?d.*", DAY, "1960"),
    ),
    "read_sav": (
        _Clock(r"[dm]?time[0-9.]*", 1, None),
        _Clock(r"(?:[aejs]?date|datetime|ymdhms|moyr|qyr|wkyr)[0-9.]*", 1, "1582-10-14"),
    ),
    "read_sas7bdat": _SAS,
    "read_xport": _SAS,
}
_LONGEST_DURATION = 20 * 365 * DAY  # seconds; more is a moment of which the format shows only the clock
_LONGEST_SPAN = 10_000 * 365 * DAY  # seconds; more is no date
_NO_ANSWER = re.compile(r"\b(?:missing|unknown|refus|declin|don.?t know|not |no answer|n/?a\b|dk\b)", re.I)


def read_statistical(content: bytes, reader: str, encoding: str | None) -> Table:
    """The table in the file, by the function of pyreadstat that is called `reader`."""
    read = getattr(pyreadstat, reader)
    about = read(io.BytesIO(content), metadataonly=True, encoding=encoding)[1]
    check_shape(about.number_rows or 0, about.number_columns)
    # Some files do not state their length.
    most = min(MAX_ROWS + 101, MAX_CELLS // max(about.number_columns, 1) + 1)
    frame, about = read(
        io.BytesIO(content),
        encoding=encoding,
        row_limit=0 if about.number_rows else most,
        # Its conversion knows few formats, and wraps durations at 24 hours.
        disable_datetime_conversion=True,
    )
    check_shape(*frame.shape)
    labels = {
        name: found for name, found in about.variable_value_labels.items() if frame[name].isin(found).any()
    }
    shown = {name: _shown_labels(frame[name], found) for name, found in labels.items()}

    def cells(name: str) -> Cells:
        values = frame[name]
        if about.readstat_variable_types[name] == "float":
            values = values.astype(np.float32)  # so that it is spelt 40.1, as it was typed
        texts = _formatted(values, about.original_variable_types.get(name) or "", _CLOCKS[reader])
        if not shown.get(name):
            return texts
        return pc.coalesce(pa.array(frame[name].map(shown[name]), pa.string(), from_pandas=True), texts)

    used = [quoted(name) for name in labels if shown[name]]
    notes = [f"The value labels of {listing(used)} are used."] if used else []
    for name, found in labels.items():
        if kept := [code for code in found if code not in shown[name] and (frame[name] == code).any()]:
            codes = listing(f"{_spelt(code)} ({quoted(found[code])})" for code in kept)
            notes.append(f"In {quoted(name)}, labelled values are read as their numbers: {codes}.")
    table = typed_table(list(frame.columns), map(cells, frame.columns), notes)
    names = dict(zip(frame.columns, table.names, strict=True))
    spelt = {
        names[name]: {_spelt(code): text for code, text in found.items()} for name, found in labels.items()
    }
    return replace(table, labels=spelt)


def _formatted(values: pd.Series, form: str, clocks: tuple[_Clock, ...]) -> Cells:
    clock = next((each for each in clocks if re.fullmatch(each.formats, form, re.IGNORECASE)), None)
    if clock is None or not (pd.api.types.is_numeric_dtype(values) or values.dtype == object):
        return frame_cells(values)
    seconds = pd.to_numeric(values, errors="coerce").to_numpy(float) * clock.seconds
    absent = np.isnan(seconds)
    if absent.all() or np.nanmax(np.abs(seconds)) > _LONGEST_SPAN:
        return frame_cells(values)
    microseconds = np.round(np.nan_to_num(seconds) * 1e6).astype(np.int64)
    origin = clock.origin
    if origin is None:
        if np.nanmin(seconds) < _LONGEST_DURATION:
            return spell_durations(pa.array(microseconds, mask=absent).to_pylist())
        origin = next(each.origin for each in clocks if each.origin)
    moments = pa.array(np.datetime64(origin, "us") + microseconds.astype("timedelta64[us]"), mask=absent)
    texts = moments.cast(pa.string()).fill_null("")
    return pc.replace_substring_regex(texts, r"(?: 00:00:00)?\.0+$", "")


def _shown_labels(values: pd.Series, labels: Mapping[float | str, str]) -> dict[float | str, str]:
    """The labels that replace their codes. In a column of measurements, those are the ones for no answer."""
    unlabelled = pd.to_numeric(values[~values.isin(labels)], errors="coerce").dropna()
    if unlabelled.nunique() < 2:
        return dict(labels)

    def is_measurement(code: float | str, label: str) -> bool:
        if isinstance(code, str) or _NO_ANSWER.search(label):
            return False
        stated = _spelt(code) in re.findall(r"[0-9]+(?:\.[0-9]+)?", label.replace(",", ""))
        special = re.fullmatch(r"-.*|9+[6-9]", _spelt(code)) is not None
        return stated or code == 0 or (not special and code <= unlabelled.max() + 1)

    return {code: label for code, label in labels.items() if not is_measurement(code, label)}


def _spelt(code: float | str) -> str:
    return code.casefold() if isinstance(code, str) else f"{code:.12g}"
