"""What a fit found, in plain text, for the page and the report."""

from siph import report
from ..session.state import SavedFit
from . import derived


def headline(fit: SavedFit) -> list[str]:
    """Its lines on the tail. They may take seconds to work out, and so are saved with the fit."""
    if not isinstance(fit.extras.get("sentence"), str):
        fit.extras["sentence"] = "\n".join(fit.result.headline)
    return str(fit.extras["sentence"]).split("\n")


@derived.remembered
def extrapolation_notes(fit: SavedFit) -> list[str]:
    """For each lifetime whose tail takes on its form only beyond the data, a sentence."""
    margins = range(fit.dataset.lifetimes.dimension)
    return [
        note
        for margin in margins
        for note in report.extrapolation_notes(fit.result, margin, derived.estimate(fit.dataset, margin))
    ]
