"""What cannot be read safely is asked about or refused, and every answer offered works."""

import io
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import siph
from siph.io import limits


def read(text, **choices):
    return siph.read_lifetimes(text.encode(), **choices)


def question(text, **choices):
    with pytest.raises(siph.AmbiguityError) as raised:
        read(text, **choices)
    return raised.value


DATES = "start,end\n01/02/2024,03/04/2024\n05/01/2024,06/01/2024\n"
OPEN = "start,end\n2024-01-01,2024-01-11\n2024-01-06,\n"
AMBIGUOUS = [
    ('loss\n"1,234"\n"2,500"\n', "decimal", {"point": [1234, 2500], "comma": [1.234, 2.5]}),
    ("loss\n1,234\n850\n", "decimal", {"point": [1234, 850], "comma": [1.234, 850]}),
    ("loss;n\n1.234;a\n2.500;b\n", "decimal", {"point": [1.234, 2.5], "comma": [1234, 2500]}),
    ("loss\n1.234\n850\n", "decimal", {"point": [1.234, 850], "comma": [1234, 850]}),
    ("a,b\n1.5,7.5\n2.5,9.5\n", "time", {"a": [1.5, 2.5], "b": [7.5, 9.5]}),
    ("id\n1\n2\n3\n4\n", "time", {"id": [1, 2, 3, 4]}),
    (DATES, "date_order", {"dmy": [62, 1], "mdy": [62, 31]}),
    (OPEN, "open_until", {"2024-01-11": [10, 5]}),
    ("time\n5\n-1\n7\n", "drop_bad_rows", {True: [5, 7]}),
]


@pytest.mark.parametrize(("text", "option", "outcomes"), AMBIGUOUS)
def test_each_answer_gives_its_reading(text, option, outcomes):
    error = question(text)
    assert (error.option, list(error.choices)) == (option, list(outcomes))
    assert f"{option}=" in str(error)
    for answer, values in outcomes.items():
        assert read(text, **{option: answer}).time.tolist() == values


@pytest.mark.parametrize("text", ["10,3806\n24,560\n45,321\n", "claim size\n12 500\n3 200\n"])
def test_one_number_or_two_columns(text):
    error = question(text)
    assert error.option == "separator"
    one, two = (read(text, time="1", separator=answer).time[0] for answer in error.choices)
    assert (one, two) in [(10.3806, 10), (12500, 12)]


@pytest.mark.parametrize(
    ("name", "values"), [("status", "0 1 2"), ("status", "x y y"), ("cens", "0 1 1"), ("censored", "1 2 2")]
)
def test_unclear_status_is_asked_about(name, values):
    values = values.split()
    text = f"time,{name}\n" + "".join(f"{t},{v}\n" for t, v in zip((5.5, 6.5, 9.5), values, strict=True))
    error = question(text)
    assert (error.option, list(error.choices)) == ("event_values", sorted(set(values)))
    assert read(text, event_values=values[0].upper()).event.tolist() == [True, False, False]


def test_several_values_can_mean_an_event():
    data = read("time,status\n5,0\n6,1\n9,2\n4,\n", event_values=[1, 2])
    assert data.event.tolist() == [False, True, True]


def test_questions_cross_processes():
    error = pickle.loads(pickle.dumps(question(DATES)))
    assert (error.option, set(error.choices)) == ("date_order", {"dmy", "mdy"})


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("-3,0,1", "“time” is negative in row 5 (“-3”)"),
        ("(3),0,1", "“time” is negative in row 5"),
        ("12k,0,1", "“time” is not a number in row 5 (“12k”)"),
        ("1.2.3,0,1", "not a number"),
        ("#DIV/0!,0,1", "not a number"),
        ("inf,0,1", "is infinite"),
        ("2,3,1", "comes before the entry in “entry” in row 5"),
        ("4+,0,1", "is marked as censored while “status” says an event"),
        ("1,234,0,1", "do not match the 3 columns in row 5"),
    ],
)
def test_bad_rows_are_named_and_can_be_left_out(row, words):
    text = f"Title\n\ntime,entry,status\n5,1,1\n{row}\n7,0,0\n8,2,1\n"
    assert words in question(text).question
    data = read(text, drop_bad_rows=True)
    assert data.time.tolist() == [5, 7, 8]
    assert any(words in note for note in data.notes)


@pytest.mark.parametrize("first", ["about 1.5", "12k", "#DIV/0!", "inf"])
@pytest.mark.parametrize("header", ["loss\n", ""])
def test_a_bad_first_value_is_not_taken_for_the_header(header, first):
    assert f"row {1 + bool(header)} (“{first}”)" in question(f"{header}{first}\n2.5\n7.25\n3.5\n").question


def test_row_numbers_count_blank_and_ragged_rows():
    rows = ["time,status", *["5.5,1"] * 3000, "", "# a, b, c", "6", "x,1", "7,1"]
    assert "row 3005 " in question("\n".join(rows)).question


def test_a_short_row_among_spaces_is_not_guessed_at():
    assert "row 3" in question("age time status\n61 5.5 1\n7 1\n64 9.5 0\n55 2.5 1\n").question


def test_an_unlabelled_total_is_not_a_large_loss():
    values = np.arange(3, 40, 3) * 1.25
    text = "loss\n" + "\n".join(map(str, [*values, values.sum()]))
    assert "like a total" in question(text).question


def test_subtotals_are_not_losses():
    text = "region,loss\nA,5\nA,7\nTotal,12\nB,9\nB,1\nTotal,10\n"
    assert "like a total, in rows 4 (“12”) and 7 (“10”)" in question(text).question


def test_a_stray_quotation_mark_does_not_swallow_rows():
    with pytest.raises(siph.DataError, match="quotation mark in row 3"):
        read('time,note\n5,a\n6,"b\n7,c\n8,d"\n9,e\n', time="time")


def test_zeros_are_left_censored_or_dropped():
    text = "time\n0\n2.5\n4\n"
    censored, dropped = read(text), read(text, zeros="drop")
    assert (censored.upper.tolist(), censored.left_censored.sum()) == ([2.5, 2.5, 4], 1)
    assert "left-censored at 2.5" in censored.notes[-1]
    assert dropped.time.tolist() == [2.5, 4]
    assert "row 2" in dropped.notes[-1]
    assert question("a,b\n0,1\n2,3\n", time=["a", "b"]).choices.keys() == {"drop"}


def test_an_unused_status_is_pointed_out():
    assert "“status” could be a status" in read("time,status\n5,1\n7,0\n", time="time").notes[-1]


@pytest.mark.parametrize(
    ("content", "choices", "words"),
    [
        (b"", {}, "empty"),
        (b"time,status\n", {}, "no column of numbers"),
        (b"%PDF-1.7 1 2 3", {}, "PDF"),
        (b"\x00\x01\x02\x03\xff" * 9, {}, "not text"),
        (b'[{"time": 1}]', {}, "JSON"),
        (b"PK\x03\x04 and no more", {}, "damaged"),
        (b"time\n1.5\n", {"encoding": "klingon"}, "no encoding"),
        (b"time,status\n5,1\n", {"time": "tiem"}, "Did you mean “time”"),
        (b"time,name\n5,a\n6,b\n", {"time": "name"}, "No row can be used"),
        (b"time,status\n5,1\n", {"time": "time", "event": "time"}, "one role"),
        (b"time,status\n5,1\n", {"event_values": "dead"}, "No status is “dead”"),
        (b"a,b\n5,1\n", {"time": ["a", "b"], "excess_over": 1}, "not supported for joint"),
        (b"time,status\n5,NA\n7,NA\n", {}, "No row can be used"),
        (b"time\n5 days\n2 weeks\n", {}, "mixes day and week"),
        (b"time,status\n5,1\n\nage,sex\n61,1\n75,0\n", {}, "second table seems to begin in row 4"),
        (b"time\n5\n", {"colour": "red"}, "no reading option 'colour'"),
        (b"time\n5\n", {"excess_over": "high"}, "a number of 0 or more"),
    ],
)
def test_refusals_name_the_cause(content, choices, words):
    with pytest.raises(siph.DataError, match=words):
        siph.read_lifetimes(content, **choices)


def test_a_missing_file(tmp_path):
    with pytest.raises(siph.DataError, match="Cannot open"):
        siph.read_lifetimes(tmp_path / "absent.csv")


def test_limits_are_above_what_users_bring_and_enforced(tmp_path):
    assert limits.MAX_ROWS >= 2_000_000 and limits.MAX_BYTES >= 200 * 2**20
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    levels = "".join(f"{i + 0.5},g{i}\n" for i in range(limits.MAX_LEVELS + 1))
    for source, choices in [
        (path, {}),
        (b"1\n" * (limits.MAX_ROWS + 1000), {}),
        ((b"1," * limits.MAX_COLUMNS + b"1\n") * 3, {}),
        (io.StringIO("time,group\n" + levels), {"covariates": "group"}),
    ]:
        with pytest.raises(siph.DataError, match="limit"):
            siph.read_lifetimes(source, **choices)


def test_importing_siph_loads_no_parser():
    code = "import sys, siph; print({'pandas', 'pyarrow', 'streamlit', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def read_or_refuse(content):
    """Follow the first answer to each question, as a hurried user would."""
    choices = {}
    for _ in range(10):
        try:
            data = siph.read_lifetimes(content, **choices)
        except siph.AmbiguityError as error:
            answer = next(iter(error.choices))
            assert choices.get(error.option) != answer, "an answer must settle its question"
            choices[error.option] = answer
        except siph.DataError:
            return
        else:
            assert len(data) and np.isfinite(data.time).all()
            return
    pytest.fail("the questions never end")


PIECES = [*"0123456789,,;;\t |\n\n\n\r\"'.-+<>#$€eé", "time", "status", "NA", "1,234", "2024-01-31", "1/2/03"]


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(
    st.binary(max_size=200)
    | st.lists(st.sampled_from(PIECES), max_size=60).map(lambda p: "".join(p).encode())
)
def test_arbitrary_bytes_give_data_or_our_own_error(content):
    read_or_refuse(content)


def test_damaged_files_give_data_or_our_own_error():
    rng = np.random.default_rng(5)
    originals = [text for text, _, _ in AMBIGUOUS] + ["lower,upper,status,count\n0,5,1,2\n3,,0,1\n4,4,1,7\n"]
    for _ in range(300):
        text = list(originals[rng.integers(len(originals))])
        for position in rng.integers(len(text), size=rng.integers(1, 5)):
            text[position] = rng.choice([*PIECES, ""])
        read_or_refuse("".join(text).encode())
