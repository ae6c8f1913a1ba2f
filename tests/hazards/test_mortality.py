"""A population's hazard beside the model's, against formulas written out with SciPy."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import integrate, optimize, stats
from scipy.linalg import expm

import siph
from siph.cli import main
from siph.fitting.job import PreparedData, objective_for
from siph.io.mortality.rates import read_rates

ROOT = Path(__file__).parents[2]
ELDERLY = ROOT / "sample_data" / "elderly.csv"
ROWS = pd.read_csv(ELDERLY)
US = pd.read_csv(ROOT / "siph" / "io" / "mortality" / "us.csv", comment="#")
TABLE = US[US.year == 1990].drop(columns="year")
RATES = {"M": TABLE.hazard_male.to_numpy(), "F": TABLE.hazard_female.to_numpy()}


def read(rows=ROWS, **choices):
    return siph.read_lifetimes(rows, **{"time": "years", "event": "died", "mortality": TABLE} | choices)


def population(rows, years):
    """Each row's hazard, and its cumulative hazard, after so many years."""
    rates = np.array([RATES[sex] for sex in rows.sex])
    ages, reached = rows.age.to_numpy()[:, None], (rows.age.to_numpy() + years)[:, None]
    starts, ends = np.arange(110), np.append(np.arange(1, 110), np.inf)
    lived = np.maximum(np.minimum(ends, reached) - np.maximum(starts, ages), 0)
    return rates[np.arange(len(rows)), np.minimum(reached[:, 0], 109).astype(int)], (lived * rates).sum(
        axis=1
    )


def direct(rows, pdf, sf, multiplier=1.0):
    years = rows.years.to_numpy()
    hazard, cumulative = (multiplier * one for one in population(rows, years))
    return np.sum(np.log(np.where(rows.died, pdf(years) + hazard * sf(years), sf(years))) - cumulative)


@pytest.fixture(scope="module")
def weibull():
    return siph.fit(read(), law="weibull")


def test_a_weibull_excess_has_the_values_that_scipy_finds(weibull):
    assert (weibull.model.shape, weibull.model.scale) == pytest.approx((0.53334, 27.814), rel=1e-3)
    law = stats.weibull_min(weibull.model.shape, scale=weibull.model.scale)
    assert weibull.loglik == pytest.approx(direct(ROWS, law.pdf, law.sf), abs=1e-8)
    found = siph.answer(weibull.data, weibull, ["survival at 20", "mean"])
    assert [row.value for row in found] == pytest.approx([0.041227, 6.3879], rel=1e-3)
    assert found[0].low < 0.04285 < found[0].high  # the truth behind the sample
    assert "Background mortality owns the tail" in weibull.headline[0]
    assert not weibull.doubts


def test_three_phases_agree_with_the_matrix_exponential():
    rows = ROWS[:300]
    fit = siph.fit(read(rows), "constant", "none", 3, starts=2)
    law = fit.model.phase_type

    def through(closing):
        return lambda years: np.array([law.pi @ expm(law.T * year) @ closing for year in years])

    assert fit.loglik == pytest.approx(direct(rows, through(law.exit_rates), through(np.ones(3))), abs=1e-6)
    assert fit.status == "converged"


@pytest.mark.parametrize(
    "choice", [{"law": "loglogistic"}, {"intensity": "weibull", "scaling": "gamma", "phases": 2}]
)
def test_the_search_climbs_the_same_likelihood_for_every_kind_of_row(choice):
    data = read(ROWS[:200].assign(x=np.arange(200) % 3), covariates="x")
    kind, ended = np.arange(200) % 5, data.event
    data = data.replace(
        time=np.where(ended & (kind == 0), 0, data.time),
        upper=np.where(ended & (kind == 1), data.time + 1.5, data.upper),
        entry=np.where(kind == 2, data.time / 2, 0),
        cutoff=np.where(ended & (kind == 3), 6, np.inf),
        weights=1 + kind,
    )
    fit = siph.fit(data, **choice, **({} if "law" in choice else {"starts": 1, "max_iter": 5}))
    objective = objective_for(fit.spec, PreparedData(data).terms(fit.spec)[2])
    x = objective.coordinates(fit.model) + 0.1
    found = objective(x)
    assert found.loglik == pytest.approx(objective.distribution(x).loglik(data), abs=1e-3)
    slopes = optimize.approx_fprime(x, lambda place: objective.distribution(place).loglik(data), 1e-6)
    assert found.gradient == pytest.approx(slopes, rel=1e-3, abs=0.02)

    model, rows = objective.distribution(x), ROWS[:200]

    def alive(years):
        finite = np.where(np.isinf(years), 0, years)
        return np.isfinite(years) * model.sf(finite, data.covariates) * np.exp(-population(rows, finite)[1])

    density = alive(data.time) * (
        model.hazard(data.time + 1e-300, data.covariates) + population(rows, data.time)[0]
    )
    chances = np.where(data.event, density, alive(data.time) - alive(data.upper))
    assert model.loglik(data) == pytest.approx(
        data.weights @ np.log(chances / (alive(data.entry) - alive(data.cutoff)))
    )


def test_a_multiplier_is_estimated_or_held():
    fit = siph.fit(read(), law="exponential", fixed={"multiplier": None})

    def loss(logs):
        law = stats.expon(scale=np.exp(-logs[0]))
        return -direct(ROWS, law.pdf, law.sf, np.exp(logs[1]))

    best = optimize.minimize(loss, [-2.0, 0.0], method="Nelder-Mead", options={"xatol": 1e-5})
    assert (fit.model.rate, fit.model.multiplier) == pytest.approx(np.exp(best.x), rel=1e-3)
    assert (fit.loglik, fit.n_params) == (pytest.approx(-best.fun, abs=1e-5), 2)
    assert list(fit.parameters().index) == ["rate", "multiplier"]
    alive = np.exp(-fit.model.multiplier * population(ROWS, 12)[1]).mean() * fit.model.sf(12)
    assert fit.distribution().sf(12) == pytest.approx(alive, rel=1e-3)
    assert siph.from_dict(fit.model.to_dict()) == fit.model
    assert siph.fit(read(), law="exponential", fixed={"multiplier": 0.5}).model.multiplier == 0.5
    with pytest.raises(siph.DataError, match="mortality table"):
        siph.fit(ROWS.years, law="exponential", fixed={"multiplier": None})


def test_figures_against_the_population(weibull):
    def expected(years):
        return np.exp(-population(ROWS, years)[1]).mean()

    asked = ["relative survival at 4", "life years lost up to 10", "cured share", "failures in the next 2"]
    relative, lost, cured, deaths = siph.answer(weibull.data, weibull, asked)
    assert relative.value == pytest.approx(weibull.model.sf(4))
    assert relative.observed == pytest.approx(np.mean(ROWS.years > 4) / expected(4))
    years = np.linspace(0, 10, 201)
    gap = [expected(one) * weibull.model.cdf(one) for one in years]
    assert lost.value == pytest.approx(integrate.simpson(gap, x=years), rel=1e-3)
    assert lost.low < lost.value < lost.high
    assert (cured.value, cured.low, cured.high) == (0, 0, pytest.approx(weibull.model.sf(5)))
    alive = ROWS[ROWS.died == 0]
    kept = (
        np.exp(population(alive, 5)[1] - population(alive, 7)[1]) * weibull.model.sf(7) / weibull.model.sf(5)
    )
    assert deaths.value == pytest.approx(np.sum(1 - kept))


def test_covariates_and_profiles_keep_each_row_with_its_own_age():
    fit = siph.fit(read(covariates=["age", "sex"]), law="weibull")
    each = fit.model.sf(9, fit.data.covariates) * np.exp(-population(ROWS, 9)[1])
    assert fit.distribution().sf(9) == pytest.approx(each.mean(), rel=5e-3)
    whole, female, male = (row.value for row in siph.answer(fit.data, fit, "survival 9", level=None)[:3])
    assert (female, male) == pytest.approx([each[ROWS.sex == sex].mean() for sex in "FM"], rel=5e-3)
    profile = {"age": 70, "sex": "M"}
    one = fit.model.given(profile).sf(9) * np.exp(-RATES["M"][70:79].sum())
    assert fit.distribution(profile=profile).sf(9) == pytest.approx(one)
    assert whole == pytest.approx(fit.distribution().sf(9))


def test_the_same_lives_in_days_or_by_age_give_the_same_fit(weibull):
    days = siph.fit(read(ROWS.assign(t=ROWS.years * 365.25), time="t", unit="days"), law="weibull")
    assert days.model.scale == pytest.approx(weibull.model.scale * 365.25, rel=1e-4)
    lost = [siph.answer(fit.data, fit, "life years lost", level=None)[0].value for fit in (days, weibull)]
    assert lost[0] == pytest.approx(lost[1], rel=1e-4)
    by_age = read(
        ROWS.assign(exit=ROWS.age + ROWS.years + 1e-9), time="exit", entry="age", age="age", unit="years"
    )
    constant = siph.laws.Exponential(rate=0.05)
    assert constant.loglik(by_age) == pytest.approx(
        constant.loglik(read(ROWS.assign(years=ROWS.years + 1e-9)))
    )


def test_the_automatic_fit_finds_a_healthy_cohort():
    rng, rows = np.random.default_rng(1), pd.concat([ROWS] * 2, ignore_index=True)
    grid = np.linspace(0, 8, 33)
    hazards = np.array([0.5 * population(rows, one)[1] + 0.01 * one for one in grid]).T
    years = np.array([np.interp(rng.exponential(), own, grid) for own in hazards])
    data = read(rows.assign(years=years, died=(years < 8) * 1))
    auto = siph.fit_auto(data, laws=["exponential", "weibull", "lognormal"])
    (row,) = siph.answer(data, auto, "survival at 20")
    truth = np.exp(-0.5 * population(rows, 20)[1] - 0.2).mean()
    assert row.value == pytest.approx(truth, abs=0.03)
    assert row.low < truth < row.high
    assert "times the table's rate" in auto.sentence
    assert type(auto).from_dict(json.loads(json.dumps(auto.to_dict())), data).model == auto.model


def test_a_saved_model_has_the_population_with_it(weibull, tmp_path):
    TABLE.to_csv(tmp_path / "table.csv", index=False)
    words = [
        str(ELDERLY),
        "--mortality",
        str(tmp_path / "table.csv"),
        "--law",
        "weibull",
        "--ask",
        "survival 20",
    ]
    result = CliRunner().invoke(main, ["fit", *words, "--save", str(tmp_path / "model.json")])
    assert "4.12%" in result.stdout
    for path in (tmp_path / "model.json", ROOT / "tests" / "saved" / "model-v4-mortality.json"):
        loaded = siph.load(path)
        assert (loaded.sf(20), loaded.to_dict()["version"]) == (pytest.approx(0.041227, rel=1e-3), 4)
        assert siph.compare(weibull.data, loaded).best.loglik == pytest.approx(weibull.loglik)
    assert weibull.model.to_dict()["version"] == 2
    assert siph.Lifetimes.from_dict(weibull.data.to_dict()).fingerprint == weibull.data.fingerprint
    assert weibull.data.fingerprint != read(mortality=None).fingerprint


AGES = np.arange(110)
LONG = pd.DataFrame(
    {"Sex": ["Men"] * 110 + ["Women"] * 110, "Age": [*AGES, *AGES], "mx": [*RATES["M"], *RATES["F"]]}
)
HMD = (
    "Somewhere, Death rates (period 1x1) \tLast modified: 2020\n\n  Year  Age  Female  Male  Total\n"
    + "".join(
        f"  1990  {age}{'+' if age == 109 else ''}  {RATES['F'][age]}  {RATES['M'][age]}  .\n".replace(
            " .\n", " 0.1\n"
        )
        for age in AGES
    )
)
SAME_TABLE = {
    "by sex in rows": LONG,
    "qx": LONG.assign(qx=-np.expm1(-LONG.mx)).drop(columns="mx"),
    "per 1,000": LONG.assign(**{"rate per 1,000": 1000 * LONG.mx}).drop(columns="mx"),
    "survivors": LONG.assign(lx=1e5 * np.exp(-(LONG.groupby("Sex").mx.cumsum() - LONG.mx))).drop(
        columns="mx"
    ),
    "indexed": TABLE.set_axis(["age", "M", "F"], axis=1).set_index("age"),
    "decimal commas": TABLE.to_csv(sep=";", decimal=",", index=False).encode(),
    "Human Mortality Database": HMD.encode(),
}


@pytest.mark.parametrize("name", SAME_TABLE)
def test_tables_are_taken_as_people_have_them(name, weibull):
    assert weibull.model.loglik(read(mortality=SAME_TABLE[name])) == pytest.approx(weibull.loglik, abs=1e-6)


def test_age_groups_and_calendar_years():
    grouped = "t\nage,nqx\n<1,0.01\n1-4,0.002\n5-69,0.3\n70-74,0.2\n75-79,0.3\n80+,1\n"
    hazards = read_rates(grouped, None).table.hazards[0, 0]
    assert hazards[[0, 3, 72, 77]] == pytest.approx(-np.log([0.99, 0.998, 0.8, 0.7]) / [1, 4, 5, 5])
    assert hazards[80] > hazards[79]
    person = pd.DataFrame({"years": [3.5], "died": [0], "age": [70], "sex": ["F"], "diagnosed": [1960]})
    data = read(person, mortality="us", calendar_year="diagnosed")
    diagonal = US.set_index(["year", "age"]).hazard_female[[(1960 + k, 70 + k) for k in range(4)]]
    assert data.people.cumulative(data.time, data.person) == pytest.approx(diagonal @ [1, 1, 1, 0.5])
    dated = person.assign(begun="1960-01-10", ended="1963-07-11")
    by_dates = read(dated, time="ended", start="begun", mortality="us")
    assert by_dates.people.cumulative(by_dates.time, by_dates.person) == pytest.approx(
        diagonal @ [1, 1, 1, 0.5], rel=1e-3
    )
    with pytest.warns(siph.DataWarning, match="calendar_year='diagnosed'"):
        read(person, mortality="us")


CODED = ROWS.assign(sex=np.where(ROWS.sex == "M", 1, 2))
QUESTIONS = {
    "unit": (ROWS.assign(t=ROWS.years), {"time": "t"}, "years"),
    "male_value": (CODED, {}, "1"),
    "sex": (ROWS.rename(columns={"sex": "s"}).assign(s="x"), {}, "either"),
    "age": (ROWS.rename(columns={"age": "a"}), {}, "a"),
    "mortality": (ROWS, {"mortality": None, "age": "age", "calendar_year": 1990}, "us"),
    "mortality_rates": (ROWS, {"mortality": TABLE.set_index("age") * 1000}, "per_1000"),
    "outside_table": (ROWS, {"mortality": TABLE[TABLE.age.between(70, 89)]}, "nearest"),
}


@pytest.mark.parametrize("option", QUESTIONS)
def test_what_is_unknown_is_asked(option, weibull):
    rows, choices, reply = QUESTIONS[option]
    with pytest.raises(siph.AmbiguityError) as raised:
        read(rows, **choices)
    assert (raised.value.option, reply in raised.value.choices) == (option, True)
    # Three of the replies give other rates than the table's own.
    loglik = weibull.model.loglik(read(rows, **choices | {option: reply}))
    assert loglik == pytest.approx(
        weibull.loglik, abs=8 if option in ("sex", "outside_table", "mortality") else 1e-6
    )


def test_a_sex_that_the_table_lacks_is_asked_about():
    rows = ROWS.assign(sex=["U", *ROWS.sex[1:]])
    with pytest.raises(siph.AmbiguityError, match=r"no sex “U”.*1 row"):
        read(rows)
    assert [len(read(rows, outside_table=reply)) for reply in ("nearest", "drop")] == [900, 899]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"cluster": "age"}, "not supported with clusters"),
        ({"time": ["years", "age"], "event": None, "age": 70}, "not supported for joint"),
        ({"cause": "sex"}, "either it or the cause"),
        ({"unit": "years", "time": "age", "age": 100}, "would reach the age"),
        ({"mortality": TABLE.assign(hazard_male="high")}, "no rate"),
        ({"mortality": pd.concat([TABLE, TABLE])}, "several rates for age 0"),
        ({"mortality": TABLE.set_axis(["age", "a", "b"], axis=1)}, "unclear where"),
        ({"mortality": "no such file.csv"}, "mortality table cannot be read"),
    ],
)
def test_what_cannot_work_is_refused_by_name(choices, message):
    with pytest.raises(siph.DataError, match=message):
        read(**choices)
