"""Numbers that judge a fit against the data. Nothing here draws."""

from siph.diagnostics.agreement import distance, extreme_quantiles, qq_points, tail_table
from siph.diagnostics.covariates import residuals
from siph.diagnostics.estimate import Empirical, empirical
from siph.diagnostics.fitted import FittedLaw
from siph.diagnostics.pairs import Pair
from siph.diagnostics.shapes import hazard, hill, histogram, mean_excess

__all__ = [
    "Empirical",
    "FittedLaw",
    "Pair",
    "distance",
    "empirical",
    "extreme_quantiles",
    "hazard",
    "hill",
    "histogram",
    "mean_excess",
    "qq_points",
    "residuals",
    "tail_table",
]
