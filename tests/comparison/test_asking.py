"""`siph compare --ask`."""

import json
import math

import pytest
from click.testing import CliRunner

from siph.cli import main

GRID = ["--intensity", "constant,weibull", "--scaling", "none", "--phases", "1", "--no-classical"]


def run(*arguments):
    losses = "loss\n" + "\n".join(str(10 + excess) for excess in (1, 2, 3, 5, 8, 11))
    return CliRunner().invoke(main, ["compare", "-", "--excess-over", "10", *GRID, *arguments], input=losses)


def test_each_model_answers_in_the_users_amounts():
    fits = json.loads(run("--ask", "median", "--ask", "mean", "--json").stdout)["fits"]
    median, mean = next(fit["answers"] for fit in fits if fit["name"] == "Exponential")
    assert (median["value"], mean["value"]) == pytest.approx((10 + 5 * math.log(2), 15), rel=1e-4)
    lines = run("--ask", "mean").stdout.splitlines()
    assert "Lowest" in lines[-3] and float(lines[-1].split()[-1]) == 15


def test_a_question_that_cannot_be_read_is_refused():
    result = run("--ask", "the moon")
    assert result.exit_code and "not a question" in result.stderr
