"""Read a Parquet file as a table."""

import pyarrow as pa
import pyarrow.parquet as parquet

from siph.io.limits import check_bytes, check_shape
from siph.io.tables.frames import read_frame
from siph.io.tables.table import Table


def read_parquet(content: bytes) -> Table:
    """The table in the file, whose size is checked before it is unpacked."""
    about = parquet.ParquetFile(pa.BufferReader(content)).metadata
    check_shape(about.num_rows, about.num_columns)
    unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    check_bytes(unpacked, "The file unpacks to")
    file = parquet.ParquetFile(
        pa.BufferReader(content),
        # Text stays in its dictionary until its full size is known.
        read_dictionary=[column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"],
        # Nanoseconds would overflow after the year 2262.
        coerce_int96_timestamp_unit="us",
    )
    names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
    nested = [
        field.name
        for field in file.schema_arrow
        if pa.types.is_nested(getattr(field.type, "storage_type", field.type))
    ]
    arrow = file.read([name for name in names if name not in nested])
    # Lists and structures can have no role. They stand empty, so that the others keep their positions.
    for position, name in enumerate(names):
        if name in nested:
            arrow = arrow.add_column(position, name, pa.nulls(about.num_rows, pa.string()))
    return read_frame(arrow)
