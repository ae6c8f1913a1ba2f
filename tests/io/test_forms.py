"""Each way of saving a table must give the same lifetimes as the clean file."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

import siph
from siph.io.choices import Choices

SAMPLES = Path(__file__).parents[2] / "sample_data"
TIME = [12.5, 0.75, 1234.25, 3.0, 20500.0, 7.125, 96.0, 450.5, 15.0, 2.25, 61.0, 1000.0]
SEEN = [1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 1, 0]
CLEAN = siph.Lifetimes(TIME, SEEN)


def table(separator=",", number="{:.10g}".format, header=("time", "status"), status=("0", "1")):
    rows = [header] if header else []
    rows += [(number(time), status[seen]) for time, seen in zip(TIME, SEEN, strict=True)]
    output = io.StringIO()
    csv.writer(output, delimiter=separator, lineterminator="\n").writerows(rows)
    return output.getvalue()


def each_line(text, change):
    return "".join(change(index, line) + "\n" for index, line in enumerate(text.splitlines()))


def continental(value):
    return f"{value:,.3f}".translate(str.maketrans(",.", ".,"))


def decimal_comma(value):
    return f"{value:.10g}".replace(".", ",")


def read(text, **choices):
    return siph.read_lifetimes(text.encode() if isinstance(text, str) else text, **choices)


PLAIN = table()
LINES = PLAIN.splitlines(keepends=True)
FORMS = {
    "clean": PLAIN,
    "tabs": table("\t"),
    "bars": table("|"),
    "spaces": table(" "),
    "aligned": each_line(PLAIN, lambda _, line: "{:>10}   {:<6}".format(*line.split(","))),
    "aligned, names with spaces": "survival time   event status\n"
    + table(" ", header=None).replace(" ", "    "),
    "markdown": "| time | status |\n|---|---|\n" + each_line(table("|", header=None), lambda _, s: f"|{s}|"),
    "code fence": f"```csv\n{PLAIN}```\n",
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": table("\t").encode("utf-16"),
    "utf-16 big-endian without a mark": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "windows code page": table(";", lambda x: f"{decimal_comma(x)} €", ("durée", "status")).encode("cp1252"),
    "windows line ends": PLAIN.replace("\n", "\r\n") + "\x1a",
    "doubled line ends": PLAIN.replace("\n", "\r\r\n"),
    "mac line ends": PLAIN.replace("\n", "\r"),
    "no final line end": PLAIN.rstrip(),
    "sep line": "sep=;\n" + table(";", decimal_comma),
    "title": "Pump study, 2024 edition\n\n" + PLAIN,
    "padded title": "Pump study,\nExported 2024-05-01,\n,\n" + PLAIN,
    "facts above": "Site,Leeds\nYear,2024\n\n" + PLAIN,
    "numbers above": "2024,12\n\n" + PLAIN,
    "units row": "".join([LINES[0], "(days),(0/1)\n", *LINES[1:]]),
    "comments": "".join(
        ["# made by a script, v2\n", *LINES[:4], "# checked, 3 times\n", "#9,1\n", *LINES[4:]]
    ),
    "commented header": "# " + table(" "),
    "footnote": PLAIN + "\nSource: plant log, 2024\n",
    "total": each_line(PLAIN, lambda i, line: f"{'unit' if not i else f'P{i}'},{line}")
    + "Total,23383.375,8\n",
    "statistics below": PLAIN + "Mean,0.67\nMax,1\n",
    "small table below": PLAIN + "\nyear,pumps\n2023,5\n2024,7\n",
    "time units": table(number="{:.10g} days".format),
    "empty rows": "\n\n" + "".join([*LINES[:5], "\n", ",\n", "  \n", *LINES[5:]]) + ",\n\n",
    "empty columns": each_line(PLAIN, lambda _, line: f",,{line.replace(',', ',,')},,"),
    "separator after each row": each_line(PLAIN, lambda i, line: line + "," * bool(i)),
    "repeated header": "".join([*LINES[:6], LINES[0], *LINES[6:]]),
    "no header": table(header=None),
    "no header, semicolons": table(";", decimal_comma, None),
    "write.csv": each_line(PLAIN, lambda i, line: f'"{i or ""}",{line}'),
    "write.table": each_line(table(" "), lambda i, line: f'"{i}" {line}' if i else '"time" "status"'),
    "row names of text": each_line(table("\t"), lambda i, line: f"pump {i}\t{line}" if i else line),
    "pandas index": each_line(PLAIN, lambda i, line: f"{i - 1 if i else ''},{line}"),
    "identifier first": each_line(PLAIN, lambda i, line: f"{1000 + 7 * i if i else 'id'},{line}"),
    "row numbers, no header": each_line(table(header=None), lambda i, line: f"{i + 1},{line}"),
    "padded names": table(header=("  time\u00a0", " status ")),
    "padded cells": PLAIN.replace(",", " , "),
    "all quoted, with spaces": each_line(PLAIN, lambda _, line: '"{}", "{}"'.format(*line.split(","))),
    "notes over two lines": each_line(
        PLAIN, lambda i, s: f'{s},"seen, 2 times\nby ""Al"""' if i else f"{s},note"
    ),
    "decimal commas": table(";", decimal_comma),
    "quoted decimal commas": table(",", decimal_comma),
    "thousands": table(number="{:,.3f}".format),
    "continental thousands": table(";", continental),
    "space thousands": table(";", lambda x: continental(x).replace(".", "\u202f")),
    "swiss thousands": table(";", lambda x: f"{x:,.3f}".replace(",", "'")),
    "dollars": table(number="${:,.3f}".format),
    "currency code": table(";", lambda x: f"DKK {continental(x)}"),
    "scientific": table(number="{:.8E}".format),
    "scientific with a comma": table(";", lambda x: f"{x:.8e}".replace(".", ",")),
    "full-width digits": table(number=lambda x: "".join(chr(ord(c) + 0xFEE0) for c in f"{x:.10g}")),
    "fortran": table(" ", lambda x: f"{x:.8E}".replace("E", "D")),
    "plus signs and bare fractions": table(number=lambda x: "+" + f"{x:.10g}".lstrip("0")),
    **{
        f"status {no}/{yes}": table(";", status=(no, yes))
        for no, yes in [
            ("1", "2"),
            ("0.0", "1.0"),
            ("0,00", "1,00"),
            ("FALSE", "TRUE"),
            ("F", "T"),
            ("no", "Yes"),
            ("alive", "Dead"),
            ("S", "F"),
            ("censored", "failed"),
        ]
    },
    "censored column": table(header=("time", "censored"), status=("1", "0")),
    "is_censored column": table(header=("time", "isCensored"), status=("yes", "no")),
    "uncensored column": table(header=("time", "uncensored")),
    "censored column of words": table(header=("time", "censored"), status=("alive", "dead")),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_reads_as_the_clean_file(form):
    data = read(FORMS[form])
    assert data.fingerprint == CLEAN.fingerprint
    assert data.notes[0] in ("12 observations: 8 events, 4 censored.", "12 units: 8 failed, 4 still running.")


def marked(pattern, number="{:.10g}".format):
    return [number(t) if seen else pattern.format(number(t)) for t, seen in zip(TIME, SEEN, strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        "time\n" + "\n".join(marked("{}+")),
        "\n".join(marked(">{}")),
        "\n".join(marked("≥ {}")),
        "\n".join(marked("{}+", decimal_comma)),
        ", ".join(marked("{}+")),
        " ".join(marked("{}+")),
        "Days to failure:\n" + ", ".join(marked("{}+")),
        f"x <- c({', '.join(marked('{}+'))})",
        "; ".join(marked("{}+", decimal_comma)),
        " ".join(marked("{}+")[:5])
        + "\n"
        + " ".join(marked("{}+")[5:10])
        + "\n"
        + " ".join(marked("{}+")[10:]),
        " [1] " + " ".join(marked("{}+")[:6]) + "\n [7] " + " ".join(marked("{}+")[6:]),
    ],
)
def test_censoring_marks_and_pasted_lists(text):
    assert read(text).fingerprint == CLEAN.fingerprint


def test_less_than_is_left_censored():
    data = read("dose\n<5\n7\n9+\n< 2.5\n")
    assert data.time.tolist() == [0, 7, 9, 0]
    assert data.upper.tolist() == [5, 7, np.inf, 2.5]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,5\n2,25\n3,75\n", [1.5, 2.25, 3.75]),
        ("1,5\n2\n3,125\n", [1.5, 2, 3.125]),
        ("loss\n1,5\n2,5\n30,5\n", [1.5, 2.5, 30.5]),
        ("Claim size\n1,5\n2,05\n7\n", [1.5, 2.05, 7]),
        ("loss\n1,234\n2,5\n", [1.234, 2.5]),
        ("loss\n1,234\n0,500\n", [1.234, 0.5]),
        ("loss\n1,234\n2,345,678\n", [1234, 2345678]),
        ("loss\n1,234\n12.5\n", [1234, 12.5]),
        ("loss\n$1,234\n$2,500\n", [1234, 2500]),
        ("loss\n1.234\n2.345.678\n", [1234, 2345678]),
        ("loss\n1.234\n2.345\n", [1.234, 2.345]),
        ("loss\n1 234\n850\n12 345 678\n", [1234, 850, 12345678]),
        ("loss\n12,34,567\n1,234\n", [1234567, 1234]),
        ("loss;rate\n1,234;0,5\n2,345;1,25\n", [1.234, 2.345]),
        (",0\n0,1.5\n1,7.25\n2,3.5\n", [1.5, 7.25, 3.5]),
        ('"x"\n"1" 1.5\n"2" 7.25\n"3" 3.5\n', [1.5, 7.25, 3.5]),
        ('"","x"\n"1",15\n"2",7\n"3",35\n', [15, 7, 35]),
        ("42", [42]),
        ("loss\n3 883,823\n5 106,783\n", [3883.823, 5106.783]),
        ("loss\n3'883.823\n5'106.783\n", [3883.823, 5106.783]),
        ("1 2 3 4 5", [1, 2, 3, 4, 5]),
        ("1,200, 850, 3,400.5", [1200, 850, 3400.5]),
        ("1,5, 2,25, 3", [1.5, 2.25, 3]),
        ("5, 7, 8,\n9, 11, 12,\n13\n", [5, 7, 8, 9, 11, 12, 13]),
        ("name,loss\nAnn,5\nBob,70\nMax,9\n", [5, 70, 9]),
        ("kind,loss\nPartial,5\nTotal,70\nPartial,9\nTotal,40\n", [5, 70, 9, 40]),
    ],
)
def test_one_column(text, values):
    assert read(text).time.tolist() == values


def test_whole_numbers_with_a_status_are_two_columns():
    data = read("12,1\n15,0\n3,1\n20,1\n7,0\n")
    assert (data.time.tolist(), data.event.sum()) == ([12, 15, 3, 20, 7], 3)


@pytest.mark.parametrize("blank", ["NA", ".", "-", "#N/A", "", " ", "NaN", "null"])
def test_missing_values_are_left_out_with_a_count(blank):
    data = read(f"{LINES[0]}{blank},1\n5,{blank}\n" + "".join(LINES[1:]))
    assert data.fingerprint == CLEAN.fingerprint
    assert "Left out 2 rows with missing values: 1 in “time” and 1 in “status”." in data.notes


def test_columns_are_found_in_any_case_or_by_position():
    for choices in ({"time": "TIME", "event": " Status"}, {"time": "1", "event": 2}):
        assert read(PLAIN, **choices).fingerprint == CLEAN.fingerprint


def test_repeated_names_stay_apart():
    text = "time,time\n1.5,10.5\n2.5,20.5\n"
    assert read(text, time="time").time.tolist() == [1.5, 2.5]
    second = read(text, time="time (2)")
    assert second.time.tolist() == [10.5, 20.5]
    assert any("repeated" in note for note in second.notes)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Größe", "cp1252"), ("Время жизни", "cp1251"), ("生存時間", "cp932")]
)
def test_code_pages_keep_the_names(name, encoding):
    data = read(table(header=(name, "status")).encode(encoding), time=name, event="status")
    assert data.fingerprint == CLEAN.fingerprint
    assert any(encoding in note for note in data.notes)


def test_a_stray_byte_does_not_spoil_utf8():
    content = "time,town\n5,Zürich\n6,Bern\n".encode() + "7,Zürich\n".encode("cp1252")
    assert read(content, covariates="town").covariate_names == ("town=Zürich",)


def test_rows_far_from_the_top_are_judged_too():
    lines = ["loss;status", *(f"{i % 97 + 1};1" for i in range(5000)), "# remark", "1.234,5;0", "7;1;"]
    data = read("\n".join(lines))
    assert (len(data), data.time[-2], data.right_censored.sum()) == (5002, 1234.5, 1)


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "pumps.csv"
    path.write_text(PLAIN)
    for source in (path, str(path), io.BytesIO(PLAIN.encode()), io.StringIO(PLAIN)):
        assert siph.read_lifetimes(source).fingerprint == CLEAN.fingerprint


def test_choices_survive_json():
    choices = Choices.from_keywords(
        {"time": ["a", "b"], "event": ["s", None], "baselines": {"g": 2}, "separator": ";", "header_row": 0}
    )
    assert Choices.from_keywords(json.loads(json.dumps(choices.as_keywords()))) == choices
    assert len({choices, choices.replace(separator="semicolon")}) == 1


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.csv")), ids=lambda path: path.name)
def test_samples_match_an_independent_parser(path):
    columns = np.genfromtxt(path, delimiter=",", skip_header=1, ndmin=2).T
    place, expected = next((place, one) for place, one in enumerate(columns, 1) if not np.isnan(one).all())
    values = siph.read_lifetimes(path, time=str(place)).time
    np.testing.assert_array_equal(values, expected[~np.isnan(expected)])
