import numpy as np
import pandas as pd
import pytest
from scipy import stats

import siph
from siph import DataError, Lifetimes
from siph.data.factors import Factor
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


def designed():
    return Lifetimes(
        [1, 2, 3, 4],
        event=[1, 0, 1, 0],
        entry=[0, 1, 0, 0],
        covariates=[[0], [1], [1], [0]],
        covariate_names=["age=>=65"],
        factors=[Factor("age", "<65", (">=65",), ("age=>=65",))],
        cutoff=[5, 6, np.inf, np.inf],
        cluster=["b", "a", "c", "b"],
    )


def test_a_censored_value_lies_below_its_cutoff():
    assert designed().upper.tolist() == [1, 6, 3, np.inf]
    for faulty in ({"cutoff": 1.5}, {"cutoff": [3, np.nan]}, {"cutoff": 2, "event": [1, 0]}):
        with pytest.raises(DataError, match="cutoff"):
            Lifetimes([1, 2], **faulty)


def test_designs_survive_subsets_thresholds_and_saving():
    data = designed().excess_over(1.5).subset([1, 2])
    assert [data.cluster_labels[code] for code in data.cluster] == ["c", "b"]
    assert (data.threshold, data.n_below, data.factors) == (1.5, 1, designed().factors)
    assert designed().excess_over(1.5).cutoff[0] == 4.5
    for original in (designed(), data, Lifetimes([[1, 2], [3, 4]], event=[[1, 0], [1, 1]])):
        np.testing.assert_equal(Lifetimes.from_dict(original.to_dict()).to_dict(), original.to_dict())
    with pytest.raises(DataError, match="damaged"):
        Lifetimes.from_dict({"time": [1.0], "colour": "red"})


def test_only_a_design_changes_the_fingerprint():
    plain = Lifetimes([1, 2, 3])
    assert plain.fingerprint == plain.replace(cutoff=np.inf).fingerprint == "b8def290e1fe9599"
    assert (
        len(
            {
                plain.fingerprint,
                plain.replace(cutoff=9).fingerprint,
                plain.replace(cluster=[1, 1, 2]).fingerprint,
            }
        )
        == 3
    )
