"""The mathematics behind the Tails, Dependence and Lessons pages. Nothing here draws."""

from siph.teaching.averages import Running, pareto_mean, rare_share_of_mean, running_averages
from siph.teaching.captions import TAIL_DEFINITIONS, captions_for, marked, shared_symbols, tail_words
from siph.teaching.climbs import PHASES, Ascent, Iteration, ascent, iteration, random_start, summits
from siph.teaching.extremes import one_phase, pareto_pairs
from siph.teaching.frailty import HAZARD_RATIO, Estimates, Population
from siph.teaching.imitation import imitate_pareto, pareto, parting_point
from siph.teaching.ingredients import SLOW_SHARE, Ingredients
from siph.teaching.jumps import WorstYears, worst_years
from siph.teaching.paper import FIGURE_TAIL_DEPENDENCE
from siph.teaching.paths import WAYS, Path, lifetime_histogram, sample_paths
from siph.teaching.presets import PHASE_PRESETS, resized
from siph.teaching.references import REFERENCES, LogCurves, decades_of_rarity, log_curves, typical_value
from siph.teaching.rivals import CLAIM_LAW, CLAIM_MODELS, PAIR_MODELS, Rivals, claim_rivals
from siph.teaching.sampling import recorded_pairs, recorded_sample
from siph.teaching.special_cases import SPECIAL_CASES
from siph.teaching.studies import (
    bivariate_verdict,
    drawn,
    mittag_leffler_verdict,
    mortality_verdict,
    resampled,
    weibull_verdict,
)
from siph.teaching.table import Cell, as_csv, as_latex, tail_table
