"""Maximum likelihood: the likelihood and its score, the solvers, and the search over starts."""

from siph.fitting.preparation import prepare
from siph.fitting.progress import Callback, Progress
from siph.fitting.record import Record
from siph.fitting.spec import (
    DEFAULT_STRUCTURE,
    MAX_FITTED_ATOMS,
    MAX_PHASES,
    AnySpec,
    LawSpec,
    Spec,
)
from siph.numerics.compiling import NOTICE as COMPILING_NOTICE
from siph.numerics.compiling import is_compiling
