import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import siph
from siph.cli import main

pytestmark = pytest.mark.usefixtures("few_draws")
ROOT = Path(__file__).parents[1]
WEIBULL = ["--scaling", "none", "--phases", "1"]


def sample(name):
    return str(ROOT / "sample_data" / f"{name}.csv")


def run(*arguments, **settings):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **settings)


def fit_json(*arguments, **settings):
    outcome = run("fit", *arguments, "--json", **settings)
    assert outcome.exit_code == 0, outcome.stderr
    return json.loads(outcome.stdout, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_json_matches_r_and_repeats():
    arguments = [sample("lung"), "--time", "TIME", "--event", "Status", *WEIBULL, "--seed", "3"]
    result = fit_json(*arguments)
    assert result["loglik"] == pytest.approx(-1153.8512, abs=0.01)
    assert {"aic", "bic", "model"} <= result.keys()
    assert (result["n_obs"], result["status"], result["tail"]["kind"]) == (228, "converged", "weibull_type")
    assert result["notes"][0] == "228 observations: 165 events, 63 censored."
    assert fit_json(*arguments) == result


def test_infinite_quantiles_are_null():
    result = fit_json(sample("wilms_relapse"), "--scaling", "compound_poisson", "--phases", "1")
    assert result["quantiles"]["0.5"] is None
    assert result["tail"]["finite_mean"] is False


def test_summary_and_saved_model(tmp_path):
    path = tmp_path / "model.json"
    outcome = run(
        "fit", sample("veterans"), "--covariate", "karno", "--covariate", "celltype", *WEIBULL, "--save", path
    )
    for words in ("128 events, 9 censored", "-716.51", "celltype=large", "95% interval", "“adeno”"):
        assert words in outcome.stdout
    assert "log-likelihood" in outcome.stderr
    assert siph.load(path).coefficients["karno"] == pytest.approx(-0.03111, abs=1e-4)


def test_joint_fit_with_one_censored_margin():
    columns = ["--time", "loss", "--time", "alae", "--event", "uncapped", "--event", "none"]
    result = fit_json(sample("loss_alae"), *columns, "--phases", "1")
    assert result["loglik"] == pytest.approx(-31752.5354, abs=0.01)
    assert len(result["tail"]) == 2
    alpha = result["model"]["scaling"]["alpha"]
    assert result["dependence"]["kendall_tau"] == pytest.approx(1 / (1 + 2 * alpha), abs=1e-5)


def test_an_ambiguity_names_the_flag_that_settles_it():
    text = "time;state\n1,5;x\n4;y\n9;x\n2,5;x\n12;x\n"
    arguments = ["-", "--event", "state", "--intensity", "constant", *WEIBULL]
    outcome = run("fit", *arguments, input=text)
    assert outcome.exit_code == 1 and "--event-value x [x (4 of 5 rows)]" in outcome.stderr
    result = fit_json(*arguments, "--event-value", "x", input=text)
    assert result["model"]["margins"][0]["T"] == [[pytest.approx(-4 / 29, rel=1e-4)]]


def test_an_unconverged_fit_warns():
    outcome = run(
        "fit", sample("lung"), "--method", "em", "--starts", "1", "--max-iter", "2", "--phases", "2"
    )
    assert outcome.exit_code == 0 and "Warning: The fit reached its cap" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.csv"], "Cannot open"),
        ([sample("lung"), "--time", "days"], "no column “days”"),
        ([sample("lung"), "--scaling", "gama"], "Unknown scaling"),
        ([sample("lung"), "--phases", "500"], "phases is 500"),
        ([sample("lung"), "--excess-over", "nan"], "excess_over is nan"),
        ([sample("lung"), "--baseline", "sex"], "COLUMN=LEVEL"),
        ([sample("lung"), "--save", "no/such/folder/model.json"], "no folder"),
        ([sample("bivariate_study")], "--time y1 or --time y2"),
        ([sample("loss_alae"), "--time", "loss", "--time", "alae", "--event", "uncapped"], "--event none"),
    ],
)
def test_errors_are_one_line(arguments, words):
    outcome = run("fit", *arguments)
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert words in outcome.stderr and outcome.stderr.count("\n") == 1


def test_save_does_not_overwrite_the_data(tmp_path):
    path = tmp_path / "claims.csv"
    path.write_text("1.5\n2.5\n9.5\n")
    assert run("fit", path, *WEIBULL, "--save", path).exit_code == 1
    assert path.read_text() == "1.5\n2.5\n9.5\n"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_keeps_the_best_model_so_far():
    slow = ["--phases", "10", "--method", "em", "--starts", "1000"]
    command = [sys.executable, "-m", "siph", "fit", sample("loss_alae"), *slow, "--json"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert b"log-likelihood" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
    data = siph.read_lifetimes(sample("loss_alae"))
    assert result["status"] == "stopped"
    assert siph.from_dict(result["model"]).loglik(data) == pytest.approx(result["loglik"])


def test_dashboard_passes_its_options_on(monkeypatch):
    calls = []
    monkeypatch.setattr("siph.dashboard.launch.launch", lambda *arguments: calls.append(arguments))
    run("dashboard")
    run("dashboard", "--port", "8600", "--host", "localhost", "--no-browser", "--no-keep")
    assert calls == [("127.0.0.1", None, True, True), ("localhost", 8600, False, False)]
