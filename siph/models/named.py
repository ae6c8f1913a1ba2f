"""Well-known members of the class, as keywords for `siph.fit`."""

from typing import Any

NAMED_MODELS: dict[str, dict[str, Any]] = {
    "Phase-type": {"intensity": "constant", "scaling": "none"},
    "Matrix-Pareto": {"intensity": "pareto", "scaling": "none"},
    "Matrix-Weibull": {"intensity": "weibull", "scaling": "none"},
    "Matrix-Burr": {"intensity": "weibull", "scaling": "gamma"},
    "Gamma-Gompertz": {"intensity": "gompertz", "scaling": "gamma"},
    "Matrix Mittag-Leffler": {"intensity": "fractional", "scaling": "mittag_leffler"},
    "Cure model": {"intensity": "weibull", "scaling": "compound_poisson"},
}

BASELINES: dict[str, dict[str, Any]] = {
    "Exponential": {"intensity": "constant", "scaling": "none", "phases": 1},
    "Weibull": {"intensity": "weibull", "scaling": "none", "phases": 1},
    "Gompertz": {"intensity": "gompertz", "scaling": "none", "phases": 1},
    "Lomax": {"intensity": "constant", "scaling": "gamma", "phases": 1},
    "Burr": {"intensity": "weibull", "scaling": "gamma", "phases": 1},
}
