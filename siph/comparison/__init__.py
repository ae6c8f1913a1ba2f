"""Ranking fits of the same data, and fitting a grid of models to rank."""

from siph.comparison.driver import compare
from siph.comparison.grid import (
    USUAL_INTENSITIES,
    USUAL_PHASES,
    USUAL_SCALINGS,
    baseline_specs,
    each_once,
    grid_specs,
)
from siph.comparison.result import Comparison, rank
from siph.comparison.rows import USUAL_LEVEL, Row, describe, ranking
from siph.comparison.scoring import scored
from siph.report.verdict import RUNNING, TIE, Verdict, judge

__all__ = ["Comparison", "compare"]
