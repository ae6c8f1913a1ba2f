"""The covariates' effects in one line, since they are what a trial is fitted for."""

import math

from siph.uncertainty import EFFECT
from ...components.findings import findings_of
from ...session.state import SavedFit
from ...text import markdown_text, ratio

MOST_SHOWN = 6
EFFECTS_HELP = (
    "One unit more multiplies a row's intensity by exp(β). Above 1, the event comes sooner. "
    "With one phase and no scaling this is Cox's hazard ratio. Otherwise it is the effect on an individual, "
    "given its hidden phase and Θ, which is usually not the ratio of two groups' hazards."
)


def effects_line(fit: SavedFit) -> str:
    """Markdown for a fit of one lifetime, with the intervals once they are known."""
    coefficients = fit.result.model.margins[0].coefficients
    intervals = {
        one.name: f" ({ratio(one.low)} to {ratio(one.high)})"
        for one in findings_of(fit).estimates or ()
        if one.kind == EFFECT and not math.isnan(one.low)
    }
    parts = [
        f"{markdown_text(name)} **×{ratio(beta)}**{intervals.get(name, '')}"
        for name, beta in list(coefficients.items())[:MOST_SHOWN]
    ]
    if len(coefficients) > MOST_SHOWN:
        parts.append(f"{len(coefficients) - MOST_SHOWN} more below")
    return f"Effects on the intensity{' (95% intervals)' if intervals else ''}: {' · '.join(parts)}"
