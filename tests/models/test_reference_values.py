import json
from pathlib import Path

import pytest

import siph
from tests.oracles import assert_logs_match

CASES = json.loads((Path(__file__).parents[1] / "reference" / "values.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_values_match_220_digit_arithmetic(case):
    model = siph.from_dict(case["model"])
    for method in {"logpdf", "logsf", "logcdf"} & set(case):
        assert_logs_match(getattr(model, method)(case["y"]), case[method])
    assert model.to_dict() == case["model"]
