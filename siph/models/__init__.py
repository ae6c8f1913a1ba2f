"""The distributions: their contract, the phase-type models of one lifetime or several, and saving them."""

from siph.models.background import excess_of
from siph.models.compound import Compound
from siph.models.distribution import Distribution
from siph.models.grouped import Grouped
from siph.models.joint import AnyModel, JointModel, known_to_be
from siph.models.minimum import Minimum
from siph.models.mixture import Mixture
from siph.models.named import NAMED_MODELS
from siph.models.phase_type import MAX_PHASES, PhaseType
from siph.models.population import Population
from siph.models.residual import Residual
from siph.models.saving import from_dict, from_json, load
from siph.models.scaled_tail import tail_classes
from siph.models.spliced import Spliced
from siph.models.structures import STRUCTURES
from siph.models.tail_text import LABELS as TAIL_LABELS
from siph.models.tail_text import sentence as tail_sentence
from siph.models.tails import Tail
from siph.models.univariate import Model

__all__ = [
    "MAX_PHASES",
    "NAMED_MODELS",
    "STRUCTURES",
    "TAIL_LABELS",
    "Compound",
    "Distribution",
    "JointModel",
    "Minimum",
    "Mixture",
    "Model",
    "PhaseType",
    "Residual",
    "Spliced",
    "Tail",
    "excess_of",
    "from_dict",
    "from_json",
    "load",
    "tail_classes",
    "tail_sentence",
]
