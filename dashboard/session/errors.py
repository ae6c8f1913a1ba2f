"""What to tell the user about an error."""

import logging

from siph import SiphError

logger = logging.getLogger("siph.dashboard")


def explain(error: Exception) -> str:
    """Plain text for an error. One that the user cannot put right is also logged with its traceback."""
    if isinstance(error, SiphError):
        return str(error)
    logger.error("Unexpected error", exc_info=error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Use fewer rows or fewer phases. Your data and fits are kept."
    return (
        f"Something went wrong inside siph ({type(error).__name__}). Your data and fits are kept: "
        "try another setting. The details are in the terminal that runs the dashboard."
    )
