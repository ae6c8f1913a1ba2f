"""How far a fit's figures can be trusted: ways to draw plausible models, and intervals from them."""

from siph.uncertainty.bands import Band, Bands, bootstrap_bands
from siph.uncertainty.draws import Draws
from siph.uncertainty.estimates import Estimate, estimate, intervals
from siph.uncertainty.resampling import USUAL_REPLICATES, Bootstrap, bootstrap

__all__ = ["Bootstrap", "Estimate", "bootstrap", "estimate", "intervals"]
