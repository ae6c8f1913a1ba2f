import csv
import io
import runpy
import sys

import numpy as np
import pandas as pd
import pytest
from siph.dashboard.components import asking
from siph.dashboard.components.comparison.standings import Standings
from siph.dashboard.components.exports import report, tables
from siph.dashboard.components.exports.script import data_file_name, script
from siph.dashboard.components.findings import Findings
from siph.dashboard.session.dataset import Dataset, sample_dataset
from siph.dashboard.session.state import Fits

import siph
from siph.answers import Question
from siph.comparison.scoring import scored
from siph.io import Choices, csv_bytes
from siph.report import estimate_records

ODD = '=1+1 </script><b>\'"""\\'


def upload(rows):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({ODD: rng.pareto(2, rows), "@x": rng.choice(["-a", "+b"], rows)})
    content = table.to_csv(index=False, sep=";", decimal=",").encode()
    return Dataset.read(f"{ODD}.csv", content, Choices(time=(ODD,), covariates=("@x",), excess_over=0.01))


def keep(dataset, result=None, name=None):
    return Fits().add(dataset, result or siph.fit(dataset.lifetimes, "weibull", "none", 1), name)


def cells(table):
    return list(csv.reader(io.StringIO(csv_bytes(table).decode("utf-8-sig"), newline="")))


def run(fit, folder, monkeypatch):
    (folder / "fit.py").write_text(script(fit), encoding="utf-8")
    monkeypatch.setattr(sys, "argv", ["fit.py"])
    names = runpy.run_path(str(folder / "fit.py"))
    return names["model"].loglik(names["data"])


def test_text_that_looks_like_a_formula_stays_text_and_numbers_stay_numbers():
    texts = ["=A1", "+1", "-2", "@x", " =A1", "\t1"]
    header, *rows = cells(pd.DataFrame({"=name": [*texts, "a=b,\n=c"], "value": -1 / 3}))
    assert header == ["'=name", "value"]
    assert [row[0] for row in rows] == [*(f"'{text}" for text in texts), "a=b,\n=c"]
    assert {float(row[1]) for row in rows} == {-1 / 3}


def test_no_table_of_a_fit_starts_a_cell_with_a_formula():
    fit = keep(upload(80), name="=SUM(A:A)")
    estimates = siph.intervals(fit.dataset.lifetimes, fit.result)
    made = [make(fit) for make in (tables.answer_table, tables.parameter_table)]
    made += [
        pd.DataFrame(estimate_records(fit.result, estimates)),
        Standings.of(fit.dataset, [fit], 0, 0.99).table(),
    ]
    for table in made:
        texts = [cell for row in cells(table) for cell in row]
        assert any(cell.startswith("'=") for cell in texts)
        assert not any(cell.startswith(("=", "@")) for cell in texts)


@pytest.mark.parametrize("rows", [40, 400])
def test_the_script_reproduces_a_fit_of_an_upload(rows, tmp_path, monkeypatch, capsys):
    dataset = upload(rows)
    fit = keep(dataset, siph.fit(dataset.lifetimes, "pareto", "none", 2, starts=2, seed=5))
    if rows == 400:
        (tmp_path / data_file_name(dataset)).write_bytes(dataset.content)
    assert run(fit, tmp_path, monkeypatch) == fit.result.loglik
    shown = asking.answers(fit, asking.last_request(fit, 0))
    assert (
        capsys.readouterr().out
        == f"{fit.result.headline[0]}\nLog-likelihood: {fit.result.loglik:.4f}\n{shown}\n"
    )


def test_the_script_and_the_report_of_an_automatic_fit_and_of_a_law(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "get_plotlyjs", lambda: "")
    dataset, search = sample_dataset("generator_fans"), {"intensities": "weibull", "phases": 1}
    auto = Fits().add(dataset, siph.fit_auto(dataset.lifetimes, **search), extras={"search": search})
    for fit in (auto, keep(dataset, siph.fit(dataset.lifetimes, law="lognormal", fixed={"sigma": 2}))):
        assert run(fit, tmp_path, monkeypatch) == pytest.approx(fit.result.loglik, abs=1e-6)
        assert "B10 life" in report.fit_report(fit, Findings()).decode()
    assert ["hours", "lognormal", "sigma", "2.0", "", "", ""] in cells(tables.parameter_table(fit))


@pytest.mark.parametrize("sample", ["lung", "retinopathy"])
def test_the_script_reproduces_stopped_continued_and_loaded_fits(sample, tmp_path, monkeypatch):
    dataset = sample_dataset(sample)
    data = dataset.lifetimes
    stopped = siph.fit(data, "weibull", "none", 2, starts=1, callback=lambda now: now.iteration > 3)
    for result in (stopped, siph.fit(data, init=stopped), scored(data, stopped.model)):
        assert run(keep(dataset, result), tmp_path, monkeypatch) == pytest.approx(result.loglik, abs=1e-4)


@pytest.mark.parametrize(("scaling", "extrapolated"), [("gamma", True), ("none", False)])
def test_a_report_says_what_was_fitted_and_whether_the_tail_is_seen(monkeypatch, scaling, extrapolated):
    monkeypatch.setattr(report, "get_plotlyjs", lambda: "")
    dataset = sample_dataset("lung")
    fit = keep(dataset, siph.fit(dataset.lifetimes, "weibull", scaling, 1))
    page = report.fit_report(fit, Findings()).decode()
    assert page.count("“time” as the lifetime") == 1
    assert ("is an extrapolation" in page) == extrapolated


def test_the_script_of_a_stopped_fit_prints_the_answers_of_the_page(tmp_path, monkeypatch, capsys):
    dataset = sample_dataset("lung")
    stopped = siph.fit(
        dataset.lifetimes, "weibull", "none", 2, starts=1, callback=lambda now: now.iteration > 3
    )
    run(fit := keep(dataset, stopped), tmp_path, monkeypatch)
    assert f"{asking.answers(fit, asking.last_request(fit, 0))}\n" in capsys.readouterr().out


def test_the_report_of_a_comparison_answers_its_question_in_the_table_and_the_script(monkeypatch):
    monkeypatch.setattr(report, "get_plotlyjs", lambda: "")
    dataset = sample_dataset("lung")
    fit = keep(dataset, siph.fit(dataset.lifetimes, law="exponential"))
    standings = Standings.of(dataset, [fit], 0, 0.99, Question.parse("restricted mean 321"))
    page = report.comparison_report(standings, [fit], Findings()).decode()
    answers, code = page.partition("Answers on time")[2].split("To reproduce it")
    assert "<td>Restricted mean to 321</td>" in answers
    assert "321" in code.partition("questions=")[2].partition("]")[0]


def test_a_report_shows_names_as_text(monkeypatch):
    monkeypatch.setattr(report, "get_plotlyjs", lambda: "")
    fit = keep(upload(80), name="<img src=x>")
    findings = Findings(siph.intervals(fit.dataset.lifetimes, fit.result))
    standings = Standings.of(fit.dataset, [fit], 0, 0.99)
    page = report.comparison_report(standings, [fit], findings).decode()
    assert "&lt;img src=x&gt;" in page
    assert "<img" not in page
    assert "<b>" not in page
    assert page.count("</script>") == page.count("<script")
    assert "profile likelihood" in page
