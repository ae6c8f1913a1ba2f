"""Ranking fits of the same data, and fitting a grid of models to rank."""

from siph.comparison.driver import compare
from siph.comparison.result import Comparison

__all__ = ["Comparison", "compare"]
