"""`siph dashboard`."""

import click


@click.command("dashboard")
@click.option(
    "--port", type=click.IntRange(1, 65535), metavar="N", help="[default: the first free one from 8501]"
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    metavar="H",
    help="The address to listen on. With 0.0.0.0, anyone who can reach this computer can use the dashboard.",
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--no-keep", is_flag=True, help="Do not keep data and fits in the user's browser.")
def dashboard_command(port: int | None, host: str, no_browser: bool, no_keep: bool) -> None:
    """Open the dashboard in a browser."""
    # Imported here, so that the other commands and the library never load Streamlit.
    from siph.dashboard.launch import launch

    launch(host, port, not no_browser, not no_keep)
