import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import siph
from siph import scalings as s
from siph.intensities import Weibull
from siph.models.saving import from_json
from tests.oracles import COXIAN, CYCLIC, ONE_PHASE

SAVED = Path(__file__).parents[1] / "saved"


def test_a_version_1_file_opens_whole():
    path = SAVED / "model-v1.json"
    model = siph.load(path)
    assert model.to_dict() == json.loads(path.read_text())
    # S(y) = (1 + 0.7 y² exp(βx))^-1.5 in the first margin, where βx = 0.5 · 1800 is offset by log_factor.
    assert model.marginal(0).given({"year": 1800}).sf(2) == pytest.approx(3.8**-1.5)


def test_a_version_2_file_opens_whole():
    """It holds a residual lifetime of a mixture of a phase-type model and every classical law."""
    path = SAVED / "model-v2.json"
    model = siph.load(path)
    assert model.to_dict() == json.loads(path.read_text())
    assert (model.age, len(model.base.components)) == (0.5, 11)
    weibull = model.base.components[2].given({"arm": "Obs"})
    assert weibull.sf(2) == pytest.approx(np.exp(-((2 / np.exp(0.25)) ** 1.5)))


def test_a_version_3_file_opens_whole():
    """One arm has a Weibull law, and the other 10 plus a Lomax value that exceeds 1."""
    path = SAVED / "model-v3.json"
    model = siph.load(path)
    assert model.to_dict() == json.loads(path.read_text())
    assert model.sf(4, {"arm": "Lev+5FU"}) == pytest.approx(np.exp(-16 / 9))
    assert model.sf(13, {"arm": "Obs"}) == pytest.approx(1 / 4)


@pytest.mark.parametrize("name", s.JOINT_SCALINGS)
def test_round_trip(name, tmp_path):
    margins = [
        siph.Model(CYCLIC, Weibull(np.pi), coefficients={"ä <b>": 0.1}),
        siph.Model(COXIAN, coefficients={"ä <b>": -2}),
    ]
    joint = siph.JointModel(margins, s.JOINT_SCALINGS[name]())
    for model in (joint, joint.marginal(0)):
        model.save(tmp_path / "model.json")
        assert siph.load(tmp_path / "model.json") == model == pickle.loads(pickle.dumps(model))


def test_models_are_immutable():
    model = siph.Model(COXIAN, coefficients={"x": 1})
    with pytest.raises(AttributeError):
        model.scaling = s.Gamma()
    with pytest.raises(ValueError, match="read-only"):
        model.phase_type.T[0, 0] = -1
    with pytest.raises(TypeError):
        model.coefficients["x"] = 2


def test_covariates_scale_the_rates():
    model = siph.Model(ONE_PHASE, coefficients={"a": 0.5, "b": -1})
    assert (
        model.given({"b": 1, "a": 4}).sf(1) == model.given([4, 1]).sf(1) == pytest.approx(np.exp(-0.7 * np.e))
    )
    np.testing.assert_allclose(model.logsf([1, 2], covariates=[[0, 0], [2, 1]]), [-0.7, -1.4])
    single = siph.Model(ONE_PHASE, coefficients={"a": 1})
    np.testing.assert_allclose(single.logsf([1, 2], covariates=[1, 0]), [-0.7 * np.e, -1.4])
    with pytest.raises(siph.ModelError, match="the model has"):
        model.given({"a": 1})


@pytest.mark.parametrize(
    ("pi", "T", "message"),
    [
        ([0.5, 0.4], [[-1, 0], [0, -1]], "adds up to 0.9"),
        ([1, 0], [[-1, 2], [0, -1]], "Row 1 of T adds up to 1"),
        ([1, 0], [[-1, 1], [1, -1]], "never absorbed"),
        ([1, 0], [[-1, -1], [0, -1]], "row 1, column 2"),
        ([1], [[0]], "diagonal"),
        ([1], [[np.nan]], "missing"),
        ([1, 0], [[-1]], "shape"),
        (np.eye(31)[0], -np.eye(31), "at most 30"),
    ],
)
def test_invalid_matrices_name_the_fault(pi, T, message):
    with pytest.raises(siph.ModelError, match=message):
        siph.PhaseType(pi, T)


JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers(-(10**400), 10**400) | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.data(), JSON, st.sampled_from(["model-v1.json", "model-v2.json", "model-v3.json"]))
def test_a_damaged_file_gives_a_model_or_our_own_error(data, junk, name):
    spec = holder = json.loads((SAVED / name).read_text())
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (isinstance(holder[key], dict | list) and holder[key]) or data.draw(st.integers(0, 3)) == 0:
            break
        holder = holder[key]
    holder[key] = junk
    try:
        model = from_json(json.dumps(spec))
    except siph.ModelError:
        return
    assert siph.from_dict(model.to_dict()) == model
