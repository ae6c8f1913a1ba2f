"""Whether work is kept, how much of it, and for how long."""

import os

from siph.io import MEGABYTE

DAYS = 7
MOST_BYTES = 200 * MEGABYTE
# Files that were replaced without a fit are kept up to this, so that they cannot crowd out the work.
EARLIER_BYTES = 50 * MEGABYTE


def is_on() -> bool:
    """`siph dashboard --no-keep` turns keeping off."""
    return os.environ.get("SIPH_KEEP") != "0"


def whereabouts(briefly: bool = False) -> str:
    """Tells the user where their data are, and for how long."""
    if not is_on():
        where = "" if briefly else "Your data and fits are in the server's memory only. "
        return f"{where}Nothing is kept after a refresh."
    if briefly:
        return f"Kept in this browser for {DAYS} days."
    return (
        f"Your data and fits are kept in this browser, on this computer, for {DAYS} days after their last "
        "use, or until you start afresh. The server has them in memory only, while you work."
    )
