"""An answer without a choice of model: many fits, weighed and combined into one distribution."""

from siph.automatic.driver import fit_auto
from siph.automatic.result import AutoFit
from siph.fits.contract import Contender

__all__ = ["AutoFit", "Contender", "fit_auto"]
