"""How far a fit's figures can be trusted: intervals from the likelihood, and the bootstrap."""

from siph.uncertainty.estimates import Estimate, intervals
from siph.uncertainty.resampling import Bootstrap, bootstrap

__all__ = ["Bootstrap", "Estimate", "bootstrap", "intervals"]
