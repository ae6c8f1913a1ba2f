"""How far a fit's figures can be trusted: intervals from the likelihood, and the bootstrap."""

from siph.uncertainty.bands import TAIL_DEPENDENCE, Band, Bands, bootstrap_bands
from siph.uncertainty.estimates import CURED_SHARE, EFFECT, TAIL_INDEX, Estimate, intervals
from siph.uncertainty.figures import estimate
from siph.uncertainty.resampling import USUAL_REPLICATES, Bootstrap, bootstrap

__all__ = ["Bootstrap", "Estimate", "bootstrap", "estimate", "intervals"]
