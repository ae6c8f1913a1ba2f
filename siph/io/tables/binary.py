"""Tell Parquet, Stata, SAS and SPSS files by their first bytes, and read them."""

import re

from siph.errors import DataError
from siph.io.questions import quoted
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
    """Whether the bytes begin as one of these formats does."""
    return any(re.match(start, content) for start in _FORMATS)


def read_typed_file(content: bytes, encoding: str | None) -> Table:
    """The table in such a file."""
    # Each library is imported only for a file that needs it.
    kind, reader = next(found for start, found in _FORMATS.items() if re.match(start, content))
    try:
        if reader:
            from siph.io.tables.statistical import read_statistical

            return read_statistical(content, reader, encoding)
        from siph.io.tables.parquet import read_parquet

        return read_parquet(content)
    except (DataError, MemoryError):
        raise
    except Exception as cause:  # each library has errors of its own, and damage can raise any of them
        raise DataError(
            f"The {kind} file cannot be read ({quoted(str(cause))}). Set its encoding, or save it as CSV."
        ) from None
