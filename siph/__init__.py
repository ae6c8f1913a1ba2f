"""Heavy-tailed phase-type distributions: evaluate, fit and compare them."""

from siph.data.lifetimes import Lifetimes
from siph.data.questions import AmbiguityError
from siph.data.reading import read_lifetimes
from siph.errors import DataError, FitError, ModelError, SiphError
from siph.fitting.approximation import approximate
from siph.fitting.driver import fit
from siph.fitting.result import FitResult
from siph.models.joint import JointModel
from siph.models.phase_type import PhaseType
from siph.models.saving import from_dict, load
from siph.models.univariate import Model

__all__ = [
    "AmbiguityError",
    "DataError",
    "FitError",
    "FitResult",
    "JointModel",
    "Lifetimes",
    "Model",
    "ModelError",
    "PhaseType",
    "SiphError",
    "approximate",
    "fit",
    "from_dict",
    "load",
    "read_lifetimes",
]
