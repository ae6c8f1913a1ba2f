import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import siph
from siph import laws
from siph.automatic.tails import censored_below, curve_for

SAVED = Path(__file__).parents[1] / "saved"


@pytest.fixture(scope="module")
def danish(sample):
    return sample("danish_fire", time="loss", excess_over=1)


@pytest.fixture(scope="module")
def auto(danish):
    return siph.fit_auto(danish)


def test_the_answer_on_the_danish_losses_covers_both_maxima(danish, auto):
    assert auto.sentence.startswith("Heavy-tailed: the index is probably between 1.")
    assert "the mean is finite and the variance may not be" in auto.sentence
    assert (auto.tail_check.passed, auto.doubts) == (True, ())
    assert sum(auto.weights.values()) == pytest.approx(1)
    index = siph.estimate(danish, auto, lambda model: model.tail().moment_limit)
    assert index.low < 1.31
    assert index.high > 2.12
    far = siph.estimate(danish, auto, lambda model: model.ppf([0.5, 0.999]))
    assert (far.low < np.quantile(danish.time, [0.5, 0.999])).all()
    assert (far.high > np.quantile(danish.time, [0.5, 0.999])).all()
    assert all(word in auto.summary() for word in ("95% interval", "Tail check", next(iter(auto.weights))))


def test_the_reporting_threshold_does_not_make_it_sure_of_an_infinite_variance(sample):
    sentence = siph.fit_auto(sample("danish_fire", time="loss", entry="threshold")).sentence
    assert "the mean is finite and the variance may not be" in sentence


def test_a_combination_is_no_start_for_one_fit(danish, auto):
    with pytest.raises(siph.ModelError, match="combines several fits"):
        siph.fit(danish, init=auto.model)


def test_another_seed_and_unit_hardly_move_it(danish, auto):
    other = siph.fit_auto(danish.time * 1e6, seed=5)
    assert other.model.ppf(0.999) / 1e6 == pytest.approx(auto.model.ppf(0.999), rel=0.05)


def test_it_is_saved_whole(danish, auto, tmp_path):
    auto.model.save(tmp_path / "model.json")
    assert siph.load(tmp_path / "model.json") == auto.model == pickle.loads(pickle.dumps(auto.model))
    back = siph.AutoFit.from_dict(json.loads(json.dumps(auto.to_dict(), allow_nan=False)), danish)
    assert (back.model, back.weights, back.sentence) == (auto.model, auto.weights, auto.sentence)
    with pytest.raises(siph.DataError, match="other data"):
        siph.AutoFit.from_dict(auto.to_dict(), siph.Lifetimes([1, 2, 3]))
    with pytest.raises(siph.ModelError, match="damaged"):
        siph.AutoFit.from_dict(auto.to_dict() | {"thresholds": []}, danish)


def test_flat_amounts_do_not_bend_the_tail(case):
    data = case("flat_amounts")
    auto = siph.fit_auto(data)
    assert 12 < data.n_obs * auto.model.sf(131_852) < 30
    assert any("flat amounts: 600" in note for note in auto.notes)
    assert not any(one.result.flaws for one in auto.contenders)


def test_a_light_tail_is_called_that(case):
    parts = case("light_tail")
    assert siph.fit_auto(parts.replace(field="losses")).sentence.startswith("No sign of a heavy tail")
    assert siph.fit_auto(parts).sentence == "Half last beyond about 790, and one in ten beyond 960."


@pytest.mark.parametrize("seed", range(3))
def test_an_infinite_variance_is_not_declared_finite(seed):
    sentence = siph.fit_auto(stats.lomax(1.5).rvs(300, random_state=seed)).sentence
    assert "heavy-tailed" in sentence.lower()
    assert "variance are" not in sentence


@pytest.mark.parametrize(("name", "most"), [("bands", 6), ("units_in_state", 3), ("tied_failures", 5)])
def test_thin_data_get_no_model_that_they_cannot_determine(name, most, case):
    auto = siph.fit_auto(case(name))
    assert max(one.result.n_params for one in auto.contenders) <= most
    assert not any(one.result.flaws for one in auto.contenders)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("net_payments", {}),
        ("level_signs", {}),
        ("reporting_delays", {"time": "delay", "cutoff": "elapsed"}),
        ("clinics", {"cluster": "clinic", "covariates": ["treated"]}),
    ],
)
def test_it_takes_every_design_and_fits_about_as_well_as_the_best_model(name, columns, case):
    data = case(name, **columns)
    auto = siph.fit_auto(data, **({"phases": 1} if name == "clinics" else {}))
    assert auto.model.loglik(data) > auto.comparison.best.loglik - 6
    assert auto.tail_check.passed
    profile = dict.fromkeys(data.covariate_names, 0)
    median = siph.estimate(data, auto, lambda model: (model.given(profile) if profile else model).median())
    assert median.low < median.value < median.high


def test_it_says_when_joint_models_disagree_on_joint_extremes(sample):
    data = sample("loss_alae", time=["loss", "alae"], event=["uncapped", None])
    auto = siph.fit_auto(data, intensities="weibull", scalings=["gamma", "pvf"], phases=2)
    assert "disagree on joint extremes" in auto.sentence
    assert "0.375" in auto.sentence
    assert auto.model.upper_tail_dependence() == 0


def test_choices_narrow_the_search_and_any_executor_gives_the_same():
    y = stats.lomax(2).rvs(200, random_state=0)
    narrowed = siph.fit_auto(y, scalings="gamma", phases=[1, 2])
    assert {(one.spec.scaling, one.spec.law) for one in narrowed.comparison.results} == {("gamma", None)}
    two = siph.fit_auto(y, laws=["lognormal", "lomax"])
    assert {one.result.spec.law for one in two.contenders} == {"lognormal", "lomax"}
    with ThreadPoolExecutor(1) as single:
        assert siph.fit_auto(y, laws=["lognormal", "lomax"], executor=single).model == two.model
    for options, message in (
        ({"laws": "normal"}, "Choose one of"),
        ({"phases": 0}, "from 1 to 30"),
        ({"scalings": []}, "nothing to fit"),
    ):
        with pytest.raises(siph.ModelError, match=message):
            siph.fit_auto(y, **options)
    with pytest.raises(siph.DataError, match="no spread"):
        siph.fit_auto([2, 2, 2])


def test_it_can_be_stopped_and_says_so(danish):
    auto = siph.fit_auto(danish, callback=lambda so_far: so_far.finished >= 2)
    assert auto.stopped
    assert auto.finished < auto.total
    assert "stopped" in auto.notes[-1]
    assert "stopped early" in siph.estimate(danish, auto, lambda model: model.median()).note


def test_censoring_the_body_keeps_the_empirical_share_beyond():
    rng = np.random.default_rng(0)
    y, limit, entry = rng.exponential(size=(3, 40_000)) * np.array([[1], [3], [0.3]])
    kept = np.minimum(y, limit) > entry
    data = siph.Lifetimes(np.minimum(y, limit)[kept], (y < limit)[kept], entry=entry[kept])
    upper = censored_below(data, 2.0, curve_for(data))
    assert len(upper) == (data.time > 2).sum() + 1
    assert siph.fit(upper, law="weibull").model.values == pytest.approx({"shape": 1, "scale": 1}, abs=0.04)


def test_a_saved_average_opens():
    model = siph.load(SAVED / "model-v2-spliced.json")
    assert model.to_dict() == json.loads((SAVED / "model-v2-spliced.json").read_text())
    # Up to 1 it is the middle one of three exponential laws, and beyond that a Lomax law.
    assert model.sf(3) == pytest.approx(np.exp(-2) * laws.Lomax(1.5).sf(3) / laws.Lomax(1.5).sf(1))
