"""Heavy-tailed phase-type distributions: evaluate, fit and compare them."""

from siph import laws
from siph.answers import answer
from siph.automatic import AutoFit, fit_auto
from siph.comparison import Comparison, compare
from siph.data.lifetimes import Lifetimes
from siph.errors import ConvergenceWarning, DataError, DataWarning, FitError, ModelError, SiphError
from siph.fits.approximation import approximate
from siph.fits.contract import Fit
from siph.fits.driver import fit
from siph.fits.single import FitResult
from siph.io.questions import AmbiguityError
from siph.io.reading import read_lifetimes
from siph.models.joint import JointModel
from siph.models.phase_type import PhaseType
from siph.models.saving import from_dict, load
from siph.models.univariate import Model
from siph.uncertainty import Bootstrap, Estimate, bootstrap, estimate, intervals
from siph.version import __version__ as __version__

__all__ = [
    "AmbiguityError",
    "AutoFit",
    "Bootstrap",
    "Comparison",
    "ConvergenceWarning",
    "DataError",
    "DataWarning",
    "Estimate",
    "Fit",
    "FitError",
    "FitResult",
    "JointModel",
    "Lifetimes",
    "Model",
    "ModelError",
    "PhaseType",
    "SiphError",
    "answer",
    "approximate",
    "bootstrap",
    "compare",
    "estimate",
    "fit",
    "fit_auto",
    "from_dict",
    "intervals",
    "laws",
    "load",
    "read_lifetimes",
]
