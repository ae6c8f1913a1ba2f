"""What the command line advises can be typed into any shell, and its examples have their files."""

import re
import shlex
import sys

import pytest
from click.testing import CliRunner

from siph.cli import main
from siph.cli.quoting import quoted


@pytest.mark.parametrize(
    ("value", "on_windows"),
    [
        ("status=1", "status=1"),
        ("days to event", '"days to event"'),
        ("a&b,c", '"a&b,c"'),
        ("it's", '"it\'s"'),
        ("", '""'),
        ("loss in $US", '"loss in $US"'),
        ('5" pipe\\', '"5"" pipe\\\\"'),
    ],
)
def test_a_value_is_quoted_for_the_shell(monkeypatch, value, on_windows):
    monkeypatch.setattr(sys, "platform", "linux")
    assert shlex.split(quoted(value)) == [value]
    assert "$" not in value or quoted(value).startswith("'")
    monkeypatch.setattr(sys, "platform", "win32")
    assert quoted(value) == on_windows


def test_advice_and_help_have_no_single_quotes(tmp_path):
    (tmp_path / "two.csv").write_text("first loss,second loss\n1.5,9.1\n2.5,3.2\n7.1,4.4\n")
    advice = CliRunner().invoke(main, ["fit", str(tmp_path / "two.csv")]).output
    assert '--time "first loss"' in advice
    for command in main.commands:
        assert not re.findall(r"\s'\w.*", CliRunner().invoke(main, [command, "--help"]).output)


def test_samples_are_copied_but_never_over_the_users_files(tmp_path):
    (tmp_path / "lung.csv").write_text("mine")
    assert "Already there: 1." in CliRunner().invoke(main, ["samples", str(tmp_path)]).output
    assert (tmp_path / "lung.csv").read_text() == "mine"
    assert (tmp_path / "danish_fire.csv").exists()
    refused = CliRunner().invoke(main, ["samples", str(tmp_path / "lung.csv" / "below")])
    assert refused.exit_code == 1 and "Name another folder" in refused.output
