"""Running the examples of a manual."""

from functools import cache

from click.testing import CliRunner

from siph.cli import main


def run_examples(page, python, commands):
    namespace = {"__name__": "__main__"}
    exec(compile("\n".join(python), page, "exec"), namespace)
    for words in commands:
        _run_command(tuple(words))


@cache
def _run_command(words):
    """Most commands stand in the manuals of several releases, and need to run only once."""
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
