"""How large a file may be. Each limit is checked before the work it guards."""

from siph.errors import DataError

MEGABYTE = 2**20
MAX_BYTES = 500 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 150_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_LEVELS = 50
MAX_COVARIATES = 100
MAX_COVARIATE_CELLS = 100_000_000
MAX_MEMBERS = 10


def check_bytes(size: int, what: str = "The file holds") -> None:
    """Refuse more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise DataError(
            f"{what} more than the limit of {MAX_BYTES // MEGABYTE} MB. "
            "Save only the columns you need, as CSV."
        )


def check_shape(rows: int, columns: int, most_cells: int | None = None) -> None:
    """Refuse a table with too many rows, columns or cells."""
    # The allowance is for titles and a header above a table of exactly the limit.
    if rows > MAX_ROWS + 100:
        raise DataError(
            f"The file has {rows:,} rows and the limit is {MAX_ROWS:,}. "
            "Take a sample, or merge equal rows and give their counts as weights."
        )
    if columns > MAX_COLUMNS:
        raise DataError(
            f"The file has {columns:,} columns and the limit is {MAX_COLUMNS:,}. Keep only those you need."
        )
    if rows * columns > (limit := most_cells or MAX_CELLS):
        raise DataError(
            f"The table spans {rows:,} rows by {columns:,} columns and the limit is {limit:,} cells. "
            "Save only the columns you need, as CSV."
        )
