"""Writing a value so that it can be typed after a flag."""

import re
import shlex
import sys

_BARE = re.compile(r"[\w+=:./-]+")
_READ_WITHIN_DOUBLE_QUOTES = re.compile(r'[$`\\"!]')


def quoted(value: str) -> str:
    """In double quotes where it needs any: cmd.exe takes no others, and every shell takes those."""
    if _BARE.fullmatch(value):
        return value
    if sys.platform == "win32":
        # Backslashes are doubled only before a quote. A doubled quote keeps cmd.exe within the text.
        return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", value).replace('"', '""') + '"'
    return shlex.quote(value) if _READ_WITHIN_DOUBLE_QUOTES.search(value) else f'"{value}"'
