"""Heavy-tailed phase-type distributions: evaluate, fit and compare them."""

from siph.data.lifetimes import Lifetimes
from siph.data.questions import AmbiguityError
from siph.data.reading import read_lifetimes
from siph.errors import DataError, FitError, ModelError, SiphError

__all__ = [
    "AmbiguityError",
    "DataError",
    "FitError",
    "Lifetimes",
    "ModelError",
    "SiphError",
    "read_lifetimes",
]
