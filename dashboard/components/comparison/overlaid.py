"""Which fits are drawn over the data: the user's ticks or, until there are any, the telling ones."""

from collections.abc import Iterable

import streamlit as st

from ...palette import PALETTE
from ...session import state
from ...session.state import SavedFit
from .standings import Standings

USUAL_COUNT = 4
MOST = len(PALETTE)


def choices() -> dict[str, frozenset[int]]:
    """The ids that the user has ticked, by the fingerprint of their data."""
    ticked: dict[str, frozenset[int]] = st.session_state.setdefault("compare_ticked", {})
    return ticked


def choose(fingerprint: str, ids: Iterable[int] | None) -> None:
    """None goes back to the automatic choice."""
    if ids is None:
        choices().pop(fingerprint, None)
    else:
        choices()[fingerprint] = frozenset(ids)


def shown(standings: Standings) -> list[SavedFit]:
    """From the best down."""
    ids = choices().get(standings.dataset.lifetimes.fingerprint)
    # Ticks that are all on other fits were made for another file with the same observations.
    if ids is None or (ids and ids.isdisjoint(fit.id for fit in standings.fits)):
        competing = [fit for fit in standings.most_telling() if not standings.is_set_aside(fit)]
        ids = frozenset(fit.id for fit in competing[:USUAL_COUNT])
    return [fit for fit in standings.fits if fit.id in ids][:MOST]


def tell_apart(fits: list[SavedFit]) -> bool:
    """Where two of `fits` share a colour, give the later one a free colour for good. Says whether it did."""
    free = [colour for colour in PALETTE if all(fit.colour != colour for fit in fits)]
    clashing = [fit for i, fit in enumerate(fits) if any(fit.colour == other.colour for other in fits[:i])]
    for fit, colour in zip(clashing, free, strict=False):
        state.fits().recolour(fit.id, colour)
    return bool(clashing)
