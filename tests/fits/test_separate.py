"""A fit in which each level of a covariate has its own parameters."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import siph
from siph.cli import main

RNG = np.random.default_rng(4)
SHAPES = {"a": 0.8, "b": 3.0, "c": 1.5}
TABLE = pd.concat(
    pd.DataFrame(
        {"plant": name, "load": (x := RNG.normal(size=150)), "hours": RNG.weibull(shape, 150) * np.exp(x / 2)}
    )
    for name, shape in SHAPES.items()
)
PLANTS = siph.read_lifetimes(TABLE, time="hours", covariates="plant")
LOADED = siph.read_lifetimes(TABLE, time="hours", covariates=["plant", "load"])


def test_each_level_gets_what_scipy_fits_to_its_rows():
    fit = siph.fit(PLANTS, law="weibull", separate="plant")
    total = 0
    for name, rows in TABLE.groupby("plant"):
        shape, _, scale = stats.weibull_min.fit(rows.hours, floc=0)
        own = fit.model.given({"plant": name})
        assert (own.shape, own.scale) == pytest.approx((shape, scale), rel=1e-3)
        total += stats.weibull_min.logpdf(rows.hours, shape, 0, scale).sum()
    assert (fit.loglik, fit.model.loglik(PLANTS)) == pytest.approx((total, total), abs=1e-3)
    assert (fit.n_params, fit.label) == (6, "Weibull, separate by plant")


def test_other_covariates_act_within_each_level():
    fit = siph.fit(LOADED, law="weibull", separate="plant")
    assert fit.n_params == 9
    for name, rows in TABLE.groupby("plant"):
        alone = siph.fit(siph.read_lifetimes(rows, time="hours", covariates="load"), law="weibull")
        assert fit.model.sf(1.3, {"plant": name, "load": 0.4}) == pytest.approx(
            alone.model.sf(1.3, [0.4]), rel=1e-5
        )
    assert not fit.doubts
    assert "misses the data for plant = " in siph.fit(LOADED, law="weibull").doubts[-1]


def test_it_is_ranked_saved_and_continued_like_any_fit():
    apart, common = (siph.fit(PLANTS, "weibull", "none", 2, separate=by) for by in ("plant", None))
    ranked = siph.compare(
        PLANTS, intensities="weibull", scalings="none", phases=[1, 2], models=[apart, common]
    )
    assert apart in ranked.results
    assert siph.from_dict(json.loads(json.dumps(apart.model.to_dict()))) == apart.model
    stopped = siph.fit(PLANTS, "weibull", "none", 2, separate="plant", callback=lambda progress: True)
    assert stopped.can_continue
    again = siph.fit(PLANTS, init=stopped)
    assert again.spec == apart.spec
    assert stopped.loglik < again.loglik <= apart.loglik + 1


def test_a_difference_has_the_interval_of_independent_groups():
    fit = siph.fit(PLANTS, law="exponential", separate="plant")
    row = next(one for one in siph.answer(PLANTS, fit, "mean") if one.whose == "plant = b minus a")
    means = TABLE.groupby("plant").hours.mean()
    assert row.value == pytest.approx(means.b - means.a, rel=1e-4)
    assert row.high - row.low == pytest.approx(2 * 1.96 * np.hypot(means.a, means.b) / 150**0.5, rel=0.15)


@pytest.mark.parametrize(
    ("by", "message"),
    [("shift", "no covariate 'shift'"), ("load", "at most 50"), (True, "no covariate True")],
)
def test_what_cannot_separate_is_refused(by, message):
    with pytest.raises(siph.ModelError, match=message):
        siph.fit(LOADED, law="weibull", separate=by)


def test_the_command_line_separates_and_answers_for_a_profile(tmp_path):
    TABLE.to_csv(path := tmp_path / "plants.csv", index=False)
    options = "--time hours --covariate plant --covariate load --law weibull --separate plant --ask median"
    arguments = ["fit", str(path), *options.split(), "--no-intervals", "--json", "--profile", "plant=b"]
    printed = json.loads(CliRunner().invoke(main, [*arguments, "--profile", "load=1"]).stdout)
    own = siph.fit(LOADED, law="weibull", separate="plant").model.given({"plant": "b", "load": 1})
    assert printed["answers"]["rows"][0]["value"] == pytest.approx(own.ppf(0.5))
    assert (
        "needs a number for load" in CliRunner().invoke(main, [*arguments, "--profile", "load=high"]).stderr
    )
