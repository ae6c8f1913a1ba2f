"""The contract of a fit, and the fit of one model."""

from siph.fits.contract import Fit, Recipe
from siph.fits.single import FitResult
