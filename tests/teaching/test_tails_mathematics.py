"""Presets, references, drawn samples and the table of asymptotes."""

import csv
import io
import math
import os
import re
import shutil
import subprocess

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


def whole_table(law=ONE, end=None, log_factor=0.0):
    """With every parameter at its default, or at this `end` of its slider."""

    def member(family):
        return family() if end is None else family(**{p.name: p.typical[end] for p in family.parameters})

    families = ([member(family) for family in registry.values()] for registry in (INTENSITIES, SCALINGS))
    return table.tail_table(law, *families, log_factor)


def test_the_csv_tells_the_two_gammas_apart_and_has_no_rounding_noise():
    text = table.as_csv(whole_table(PHASE_PRESETS["coxian"].law))
    rows = {(row["intensity"], row["scaling"]): row for row in csv.DictReader(io.StringIO(text))}
    both = rows["lognormal", "pvf"]
    assert both["intensity_parameters"] == "gamma=2"
    assert both["scaling_parameters"] == "eta_Theta=1; gamma_Theta=0.5"
    assert r"^{\gamma_\Theta \gamma}" in both["form"]
    assert all(r"\gamma_\Theta" in rows[name, "pvf"]["form"] for name in INTENSITIES if name != "gompertz")
    assert rows["weibull", "stable"]["index"] == "0.9"
    assert not re.search(r"\d{7}", text)


def test_a_sum_in_an_exponent_keeps_its_brackets_when_its_power_rounds_to_one():
    latex = Model(ONE, scaling=SCALINGS["pvf"](1, 0.999999)).tail().latex
    assert re.search(r"\\left\[\{1\} \+ .*y\\right\]\\right\)$", latex)


@pytest.mark.parametrize(
    ("phases", "end", "log_factor", "numbers"),
    [
        ("coxian", None, 0, False),
        ("coxian", None, 0, True),
        ("erlang", 0, 0, False),
        ("erlang", 0, -900, True),
        ("erlang", 1, 0, False),
        ("erlang", 1, 0, True),
    ],
)
def test_the_latex_download_compiles_as_it_is_and_fits_its_pages(tmp_path, phases, end, log_factor, numbers):
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pdflatex is not installed.")
    cells = whole_table(PHASE_PRESETS[phases].law, end, log_factor)
    (tmp_path / "tails.tex").write_text(table.as_latex(cells, numbers))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tails.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout
    assert (tmp_path / "tails.pdf").read_bytes().startswith(b"%PDF")
    assert not re.search("Overfull|Missing character", (tmp_path / "tails.log").read_text())
