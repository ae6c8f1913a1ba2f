"""Well-known members of the class, as keywords for `siph.fit`."""

from typing import NamedTuple

NAMED_MODELS: dict[str, dict[str, str]] = {
    "Phase-type": {"intensity": "constant", "scaling": "none"},
    "Matrix-Pareto": {"intensity": "pareto", "scaling": "none"},
    "Matrix-Weibull": {"intensity": "weibull", "scaling": "none"},
    "Matrix-Burr": {"intensity": "weibull", "scaling": "gamma"},
    "Gamma-Gompertz": {"intensity": "gompertz", "scaling": "gamma"},
    "Matrix Mittag-Leffler": {"intensity": "fractional", "scaling": "mittag_leffler"},
    "Cure model": {"intensity": "weibull", "scaling": "compound_poisson"},
}


class Twin(NamedTuple):
    """The classical law that a one-phase model is, or is a part of.

    Attributes:
        usual_form: Whether this is the plainest way to write the law, which then lends the model its name.
        same_effects: Whether covariates also act alike in both.
    """

    law: str
    usual_form: bool = True
    same_effects: bool = True


ONE_PHASE_LAWS: dict[tuple[str, str], Twin] = {
    ("constant", "none"): Twin("exponential"),
    ("weibull", "none"): Twin("weibull"),
    ("gompertz", "none"): Twin("gompertz"),
    ("constant", "gamma"): Twin("lomax"),
    ("weibull", "gamma"): Twin("burr"),
    ("constant", "stable"): Twin("weibull", usual_form=False),
    ("weibull", "stable"): Twin("weibull", usual_form=False),
    ("pareto", "none"): Twin("lomax", usual_form=False, same_effects=False),
    ("loglogistic", "none"): Twin("burr", usual_form=False, same_effects=False),
}
