"""Tables whose columns have types: DataFrames, Arrow tables and NumPy's structured arrays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from siph.errors import DataError
from siph.io.limits import check_bytes, check_shape
from siph.io.tables.cells import Cells, as_cells, trimmed
from siph.io.tables.durations import spell_durations
from siph.io.tables.header import column_names
from siph.io.tables.table import Table


def read_frame(frame: Any) -> Table:
    """The table in a pandas DataFrame or Series, an Arrow table, a Polars frame or a structured array."""
    if isinstance(frame, np.ndarray):
        fields = {name: frame.ravel()[name] for name in frame.dtype.names or ()}
        frame = pd.DataFrame({name: values for name, values in fields.items() if values.ndim == 1})
    if not isinstance(frame, pd.DataFrame | pd.Series):
        arrow = pa.table(frame)
        check_shape(*arrow.shape)
        return typed_table(arrow.column_names, (_text(column) for column in arrow.columns))
    frame = pd.DataFrame(frame)
    check_shape(*frame.shape)
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    return typed_table(names, (frame_cells(frame.iloc[:, i]) for i in range(len(names))))


def frame_cells(values: pd.Series) -> Cells:
    """One column of a DataFrame as text."""
    return _text(_arrow(values))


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
    if pa.types.is_nested(getattr(array.type, "storage_type", array.type)):
        return pa.repeat("", len(array))  # lists and structures can have no role
    if pa.types.is_string_view(array.type):  # older versions of Arrow cannot cast these
        return trimmed(as_cells(array.to_pylist()).fill_null(""))
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_dictionary(array.type):
        labels = _text(array.dictionary)
        check_bytes(pc.sum(pc.binary_length(labels).take(array.indices)).as_py() or 0, "The table holds")
        return labels.take(array.indices).fill_null("")
    if pa.types.is_duration(array.type):
        return spell_durations(array.cast(pa.duration("us"), safe=False).cast(pa.int64()).to_pylist())
    try:
        cells = array.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # raw bytes, which can have no role
        return pa.repeat("", len(array))
    if pa.types.is_floating(array.type) or pa.types.is_decimal(array.type):
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return pc.replace_substring_regex(cells, r"^(-?[1-9][0-9]{0,2}\.[0-9]{3})$", r"\10")
    return trimmed(cells)


def typed_table(given: list[str], columns: Iterable[Cells], notes: Iterable[str] = ()) -> Table:
    """A table of columns that are already text, within the limit on its size."""
    names, renamed = column_names(given)
    cells, size = {}, 0
    for name, column in zip(names, columns, strict=True):
        cells[name], size = column, size + pc.sum(pc.binary_length(column), min_count=0).as_py()
        check_bytes(size, "The table holds")
    if not (rows := len(cells[names[0]]) if names else 0):
        raise DataError("The table has no rows of data. Put one lifetime or loss on each row.")
    return Table(cells, np.arange(1, rows + 1), np.zeros(rows, bool), named=True, notes=(*notes, *renamed))
