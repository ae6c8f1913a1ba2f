"""The contract of a fit, and the fit of one model."""

from siph.fits.contract import KINDS, Fit, Recipe
from siph.fits.separate import SeparateFit
from siph.fits.single import FitResult
