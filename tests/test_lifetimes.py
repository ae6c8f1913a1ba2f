import numpy as np
import pandas as pd
import pytest
from scipy import stats

import siph
from tests.oracles import ONE_PHASE


def test_every_kind_of_row_has_its_own_likelihood():
    data = siph.Lifetimes(
        [1, 2, 0, 3, 0], upper=[1, np.nan, 4, 5, 6], entry=[0.5, 0, 0, 1, 2], weights=[1, 2, 3, 4, 5]
    )
    law = stats.expon(scale=1 / 0.7)
    terms = [law.pdf(0.5), law.sf(2), law.cdf(4), law.cdf(4) - law.cdf(2), law.cdf(4)]
    assert data.counts() == {"exact": 1, "right": 2, "left": 3, "interval": 9, "truncated": 10}
    assert siph.Model(ONE_PHASE).loglik(data) == pytest.approx(data.weights @ np.log(terms))


def test_exact_zeros_are_left_censored_with_a_note():
    data = siph.Lifetimes([0, 0, 2, 3], event=[1, 0, 1, 1])
    assert data.upper.tolist() == [2, np.inf, 2, 3]
    assert "left-censored at 2" in data.notes[0]


def test_excess_over_a_threshold():
    data = siph.Lifetimes([1, 2, 5, 1, 2], upper=[1, 2, np.inf, 3, 4], entry=[0, 0, 3, 0, 0]).excess_over(2)
    assert (data.time.tolist(), data.upper.tolist(), data.entry.tolist()) == ([3, 0], [np.inf, 2], [1, 0])
    assert "1 rows whose interval contains the threshold" in data.notes[0]


def test_names_come_from_pandas_and_the_input_is_not_shared():
    frame = pd.DataFrame({"loss": [1.0, 2.0], "age": pd.array([30, 40], "Int64")})
    data = siph.Lifetimes(frame["loss"], covariates=frame[["age"]])
    frame.loc[0, "loss"] = 9
    assert (data.names, data.covariate_names, data.time[0]) == (("loss",), ("age",), 1)
    assert (
        data.fingerprint == siph.Lifetimes([1, 2]).fingerprint != siph.Lifetimes([1, 2], [1, 0]).fingerprint
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": [1, -2]}, "-2 in row 2"),
        ({"time": [1, np.nan]}, "missing"),
        ({"time": ["a", "b"]}, "numbers"),
        ({"time": []}, "shape"),
        ({"event": [1, 2]}, "event is 2 in row 2"),
        ({"event": [1, None]}, "event is missing"),
        ({"upper": [2, 1]}, "below the row's time"),
        ({"entry": [0, 3]}, "before the row's entry"),
        ({"weights": [1, -1]}, "frequencies"),
        ({"covariates": [1, 2, 3]}, "one row for each"),
    ],
)
def test_bad_input_names_the_value(options, message):
    with pytest.raises(siph.DataError, match=message):
        siph.Lifetimes(**{"time": [1, 2], **options})
