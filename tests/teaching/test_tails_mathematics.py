"""Presets, references, drawn samples and the table of asymptotes."""

import csv
import io
import math

import numpy as np
import pytest
from scipy import stats

from siph import JointModel, Model, ModelError, PhaseType
from siph.intensities import INTENSITIES, Pareto
from siph.scalings import SCALINGS, CompoundPoisson, Gamma
from siph.teaching import references, table
from siph.teaching.presets import PHASE_PRESETS, resized
from siph.teaching.sampling import recorded_sample

ONE = PHASE_PRESETS["exponential"].law


def test_presets_have_mean_one_and_different_shapes():
    models = [Model(preset.law) for preset in PHASE_PRESETS.values()]
    assert [model.mean() for model in models] == pytest.approx([1] * len(models))
    assert len({round(float(model.sf(2)), 4) for model in models}) == len(models)


@pytest.mark.parametrize("name", PHASE_PRESETS)
@pytest.mark.parametrize("phases", [1, 2, 9])
def test_a_resized_law_is_valid_and_uses_its_new_phases(name, phases):
    law = PHASE_PRESETS[name].law
    new = PhaseType(*resized(law.pi, law.T, phases))
    assert new.phases == phases
    assert new.reachable.all()


def test_the_phases_alone_move_tail_dependence_either_side_of_clayton():
    def limit(name):
        return JointModel([Model(PHASE_PRESETS[name].law)] * 2, Gamma(1)).upper_tail_dependence()

    # With α = 1 and mean 1, it is the mean of the smaller of two independent copies of Z.
    assert limit("mixture") == pytest.approx(0.8**2 / 3.2 + 2 * 0.8 * 0.2 / 2 + 0.2**2 / 0.8)
    assert limit("erlang") == pytest.approx(11 / 16)
    assert limit("mixture") < 0.5 < limit("erlang")


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("exponential", stats.expon(scale=7 / math.log(2))),
        ("lognormal", stats.lognorm(1, scale=7)),
        ("pareto", stats.lomax(2, scale=7 / (math.sqrt(2) - 1))),
    ],
)
def test_references_are_scipys_laws_with_the_given_median(name, law):
    y = np.geomspace(0.01, 3000, 12)
    found = references.REFERENCES[name].curves(y, 7)
    assert law.median() == pytest.approx(7)
    assert found.survival == pytest.approx(law.logsf(y))
    assert found.density == pytest.approx(law.logpdf(y))
    assert found.hazard == pytest.approx(law.logpdf(y) - law.logsf(y))


def test_rarity_does_not_underflow_and_a_cured_majority_has_a_typical_value():
    assert references.decades_of_rarity(Model(ONE), 1e4) == pytest.approx(1e4 / math.log(10))
    cured = Model(ONE, scaling=CompoundPoisson(0.2, 1))
    assert cured.cdf(references.typical_value(cured)) == pytest.approx((1 - math.exp(-0.2)) / 2)


def test_infinite_draws_are_censored_not_dropped():
    sample = recorded_sample(Model(ONE, scaling=CompoundPoisson(1, 2)), 5000, seed=0)
    assert len(sample) == 5000
    assert 1 - sample["event"].mean() == pytest.approx(math.exp(-1), abs=0.02)
    assert set(sample["y"][sample["event"] == 0]) == {sample["y"][sample["event"] == 1].max()}
    with pytest.raises(ModelError, match="All 10 values are infinite"):
        recorded_sample(Model(PhaseType([1], [[-1e-9]]), Pareto(1)), 10, seed=0)


def test_the_table_downloads_hold_every_pair():
    families = ([family() for family in registry.values()] for registry in (INTENSITIES, SCALINGS))
    cells = table.tail_table(ONE, *families)
    rows = {
        (row["intensity"], row["scaling"]): row for row in csv.DictReader(io.StringIO(table.as_csv(cells)))
    }
    assert len(rows) == len(INTENSITIES) * len(SCALINGS)
    assert (rows["weibull", "gamma"]["class"], float(rows["weibull", "gamma"]["index"])) == (
        "regularly_varying",
        3,
    )
    for numbers in (False, True):
        text = table.as_latex(cells, numbers)
        assert text.isascii()
        assert text.count("{") == text.count("}")
        assert all(cell.formula(numbers) in text for row in cells for cell in row)
