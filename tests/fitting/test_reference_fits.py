import json
from pathlib import Path

import numpy as np
import pytest

import siph
from tests.oracles import Climb

ROOT = Path(__file__).parents[2]
CASES = json.loads((ROOT / "tests" / "reference" / "fits.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_default_fit_reaches_the_reference(case):
    data = siph.read_lifetimes(ROOT / "sample_data" / case["file"], **case["columns"])
    result = siph.fit(data, **case["fit"], callback=(climb := Climb()))
    if "loglik" in case:
        assert result.loglik == pytest.approx(case["loglik"], abs=0.01)
    else:
        assert result.loglik > case["at_least"] - 0.05
    margin = result.model.margins[0]
    found = margin.intensity.values | result.model.scaling.values
    found |= {name.split("=")[-1]: value for name, value in margin.coefficients.items()}
    for name, value in case.get("estimates", {}).items():
        assert found[name] == pytest.approx(value, rel=1e-3)
    assert result.status in ("converged", "limit")
    assert np.all(np.diff(result.history) >= 0)
    climb.assert_rises(data, result)
    assert result.history[-1] == result.loglik == pytest.approx(result.model.loglik(data), abs=1e-8)
