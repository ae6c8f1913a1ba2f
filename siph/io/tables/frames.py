"""Tables whose columns have types: DataFrames, and Parquet, Stata, SAS and SPSS files."""

from __future__ import annotations

import datetime
import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from siph.errors import DataError
from siph.io.limits import MAX_CELLS, MAX_ROWS, check_bytes, check_shape
from siph.io.questions import listing, quoted
from siph.io.tables.cells import Cells, as_cells, trimmed
from siph.io.tables.header import column_names
from siph.io.tables.table import Table

# How each format begins, and the function of pyreadstat that reads it.
_FORMATS = {
    rb"PAR1\x15": ("Parquet", ""),
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": ("Stata", "read_dta"),
    rb"\$FL[23]": ("SPSS", "read_sav"),
    rb"\x00{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"HEADER RECORD\*{7}LIB": ("SAS transport", "read_xport"),
}


def is_typed_file(content: bytes) -> bool:
    """Whether the bytes begin as a Parquet, Stata, SAS or SPSS file does."""
    return any(re.match(start, content) for start in _FORMATS)


def read_typed_file(content: bytes, encoding: str | None) -> Table:
    """The table in such a file, with value labels in place of the codes that have them."""
    kind, reader = next(found for start, found in _FORMATS.items() if re.match(start, content))
    try:
        return _statistical(content, reader, encoding) if reader else _parquet(content)
    except (DataError, MemoryError):
        raise
    except Exception as cause:  # each library has errors of its own, and damage can raise any of them
        raise DataError(
            f"The {kind} file cannot be read ({quoted(str(cause))}). Set its encoding, or save it as CSV."
        ) from None


def read_frame(frame: Any) -> Table:
    """The table in a pandas DataFrame or Series, or in an Arrow table or Polars frame."""
    if not isinstance(frame, pd.DataFrame | pd.Series):
        arrow = pa.table(frame)
        check_shape(*arrow.shape)
        return _table(arrow.column_names, (_text(column) for column in arrow.columns))
    frame = pd.DataFrame(frame)
    check_shape(*frame.shape)
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    return _table(names, (_text(_arrow(frame.iloc[:, i])) for i in range(len(names))))


def _parquet(content: bytes) -> Table:
    import pyarrow.parquet as parquet

    about = parquet.ParquetFile(pa.BufferReader(content)).metadata
    check_shape(about.num_rows, about.num_columns)
    check_bytes(
        sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)), "The file unpacks to"
    )
    # Text stays in its dictionary until its full size is known.
    arrow = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=about.schema.names).read()
    return read_frame(
        arrow.select([name for name in arrow.column_names if not name.startswith("__index_level_")])
    )


def _statistical(content: bytes, reader: str, encoding: str | None) -> Table:
    import pyreadstat

    read = getattr(pyreadstat, reader)
    about = read(io.BytesIO(content), metadataonly=True, encoding=encoding)[1]
    check_shape(about.number_rows or 0, about.number_columns)
    # Some files do not state their length.
    most = min(MAX_ROWS + 101, MAX_CELLS // max(about.number_columns, 1) + 1)
    frame, about = read(io.BytesIO(content), encoding=encoding, row_limit=0 if about.number_rows else most)
    check_shape(*frame.shape)
    labels = {
        name: found for name, found in about.variable_value_labels.items() if frame[name].isin(found).any()
    }
    notes = [f"The value labels of {listing(map(quoted, labels))} are used."] if labels else []
    columns = (_labelled(frame[name], labels.get(name, {})) for name in frame.columns)
    return _table(list(frame.columns), columns, notes)


def _labelled(values: pd.Series, labels: Mapping[Any, str]) -> Cells:
    cells = _text(_arrow(values))
    return (
        pc.coalesce(pa.array(values.map(labels), pa.string(), from_pandas=True), cells) if labels else cells
    )


def _arrow(values: pd.Series) -> pa.Array:
    """A column as Arrow has it; as text if it mixes types or has one that Arrow cannot spell."""
    try:
        array = pa.array(values, from_pandas=True)
        plain = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
        if not isinstance(plain, pa.BaseExtensionType):
            return array
    except (pa.ArrowException, OverflowError):
        pass
    return as_cells(
        ["" if missing else str(value) for value, missing in zip(values, values.isna(), strict=True)]
    )


def _text(array: pa.Array | pa.ChunkedArray) -> Cells:
    """Spell a column so that it reads back exactly."""
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_dictionary(array.type):
        labels = _text(array.dictionary)
        check_bytes(pc.sum(pc.binary_length(labels).take(array.indices)).as_py() or 0, "The table holds")
        return labels.take(array.indices).fill_null("")
    if pa.types.is_duration(array.type):
        spans = array.cast(pa.duration("us"), safe=False).cast(pa.int64()).to_pylist()
        return as_cells(
            ["" if span is None else str(datetime.timedelta(microseconds=span)) for span in spans]
        )
    try:
        cells = array.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # lists, structures and raw bytes, which can have no role
        return pa.repeat("", len(array))
    if pa.types.is_floating(array.type) or pa.types.is_decimal(array.type):
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return pc.replace_substring_regex(cells, r"^(-?[1-9][0-9]{0,2}\.[0-9]{3})$", r"\10")
    return trimmed(cells)


def _table(given: list[str], columns: Iterable[Cells], notes: Iterable[str] = ()) -> Table:
    names, renamed = column_names(given)
    cells, size = {}, 0
    for name, column in zip(names, columns, strict=True):
        cells[name], size = column, size + pc.sum(pc.binary_length(column), min_count=0).as_py()
        check_bytes(size, "The table holds")
    if not (rows := len(cells[names[0]]) if names else 0):
        raise DataError("The table has no rows of data. Put one lifetime or loss on each row.")
    return Table(cells, np.arange(1, rows + 1), np.zeros(rows, bool), named=True, notes=(*notes, *renamed))
