"""The `siph` command. Results go to standard output; progress and errors to standard error."""

import io
import sys
from typing import Any

import click

from siph.cli.compare import compare_command
from siph.cli.dashboard import dashboard_command
from siph.cli.data import with_flags
from siph.cli.fit import fit_command
from siph.cli.samples import samples_command
from siph.errors import SiphError
from siph.io import AmbiguityError
from siph.report.parts import printable
from siph.version import __version__


class _Commands(click.Group):
    """Turns what the user can put right into one line and exit status 1."""

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except AmbiguityError as error:
            raise click.ClickException(with_flags(error)) from None
        except SiphError as error:
            raise click.ClickException(printable(str(error))) from None
        except MemoryError:
            raise click.ClickException("Out of memory. Use fewer rows or fewer phases.") from None


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="siph")
def main() -> None:
    """Fit, compare and teach heavy-tailed phase-type distributions."""
    # A console or pipe with a legacy code page has no α, and that must not cost the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


main.add_command(fit_command)
main.add_command(compare_command)
main.add_command(dashboard_command)
main.add_command(samples_command)
