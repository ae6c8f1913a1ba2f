"""What a fit found, in plain text, for the page and the report."""

import math

from siph import diagnostics
from siph.diagnostics import TailCheck
from siph.models import tail_sentence
from ..session.state import SavedFit
from ..text import number
from . import derived


def headline(fit: SavedFit) -> list[str]:
    """One sentence on the tail, or one for each lifetime whose tail reads differently."""
    if fit.automatic:
        if not isinstance(fit.extras.get("sentence"), str):
            fit.extras["sentence"] = fit.result.sentence  # which takes seconds, and so is saved
        return [fit.extras["sentence"]]
    names: dict[str, list[str]] = {}
    for margin, name in enumerate(fit.dataset.lifetimes.names):
        names.setdefault(_tail_sentence(fit, margin), []).append(name)
    lines = [f"{', '.join(shared)}: {text}" for text, shared in names.items()]
    if fit.dataset.lifetimes.dimension > 1:
        return [f"If this model ({fit.result.spec.label}) is right:", *lines]
    (text,) = names
    return [f"If this model ({fit.result.spec.label}) is right, {text[0].lower()}{text[1:]}"]


@derived.remembered
def tail_check(fit: SavedFit) -> TailCheck:
    """The fit's own check, or a new one for a fit that was saved without."""
    return fit.result.tail_check or diagnostics.tail_check(fit.dataset.lifetimes, fit.result.model)


def doubts(fit: SavedFit) -> list[str]:
    """Why not to trust it, if anything."""
    return list(dict.fromkeys([*fit.result.doubts, *["fails the tail check"] * (not tail_check(fit).passed)]))


def own_notes(fit: SavedFit) -> list[str]:
    """The fit's notes, without those on how the data were read, how it ended and how the check went."""
    said = (*fit.dataset.lifetimes.notes, getattr(fit.result, "reason", ""))
    check = tail_check(fit)
    notes = dict.fromkeys([*fit.result.notes, *check.notes])
    return [note for note in notes if note not in said and check.sentence not in note]


def is_extrapolated(fit: SavedFit, margin: int) -> bool:
    """Whether a single model takes on its tail's form only beyond the data."""
    return not fit.automatic and derived.tail(fit, margin).onset > derived.estimate(fit.dataset, margin).end


def _tail_sentence(fit: SavedFit, margin: int) -> str:
    found = derived.tail(fit, margin)
    text = found.sentence
    if len(parts := derived.curve(fit, margin).law.models) > 1:
        indices = sorted(part.tail().index or 0 for part in (parts[0], parts[-1]))
        if not math.isclose(*indices, rel_tol=1e-3):
            return (
                f"At the average covariates, {text[0].lower()}{text[1:]} Across the rows the index runs from "
                f"about {number(indices[0], 2)} to {number(indices[1], 2)}."
            )
    cured = derived.curve(fit, margin).law.up_to(math.inf).cure_fraction
    return tail_sentence(found.kind, found.index, cured) if found.kind == "cure" else text
