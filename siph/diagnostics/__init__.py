"""Numbers that judge a fit against the data. Nothing here draws."""

from siph.diagnostics.agreement import LEVELS, QQPoints, distance, extreme_quantiles, qq_points, tail_table
from siph.diagnostics.covariates import (
    at_profile,
    average_profile,
    factors,
    groups,
    residuals,
    typical,
    usual_groups,
)
from siph.diagnostics.curve_check import CurveCheck, curve_check
from siph.diagnostics.estimate import Empirical, empirical
from siph.diagnostics.fitted import FittedLaw
from siph.diagnostics.hazards import (
    BACKGROUND,
    Hazards,
    aalen_johansen,
    expected,
    has_hazards,
    with_population,
)
from siph.diagnostics.levels import MAX_LEVELS, level_count, members_of
from siph.diagnostics.pairs import Pair, cell_centres, model_density, select_pair
from siph.diagnostics.paper import B10_SURVIVAL, PAPERS, b10_life, on_paper
from siph.diagnostics.shapes import (
    Hill,
    Histogram,
    hazard,
    hill,
    histogram,
    mean_excess,
    round_width,
    spans_decades,
    value_range,
)
from siph.diagnostics.tail_check import TailCheck, tail_check
from siph.diagnostics.thinning import thin, thin_rows

__all__ = [
    "Empirical",
    "FittedLaw",
    "Pair",
    "TailCheck",
    "distance",
    "empirical",
    "extreme_quantiles",
    "hazard",
    "hill",
    "histogram",
    "mean_excess",
    "qq_points",
    "residuals",
    "tail_check",
    "tail_table",
]
