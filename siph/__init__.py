"""Heavy-tailed phase-type distributions: evaluate, fit and compare them."""

from siph.data.lifetimes import Lifetimes
from siph.data.questions import AmbiguityError
from siph.data.reading import read_lifetimes
from siph.errors import DataError, FitError, ModelError, SiphError
from siph.models.joint import JointModel
from siph.models.phase_type import PhaseType
from siph.models.saving import from_dict, load
from siph.models.univariate import Model

__all__ = [
    "AmbiguityError",
    "DataError",
    "FitError",
    "JointModel",
    "Lifetimes",
    "Model",
    "ModelError",
    "PhaseType",
    "SiphError",
    "from_dict",
    "load",
    "read_lifetimes",
]
