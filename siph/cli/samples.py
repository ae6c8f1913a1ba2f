"""`siph samples`."""

import shutil
from pathlib import Path

import click


@click.command("samples")
@click.argument("folder", default="sample_data", type=click.Path(file_okay=False, path_type=Path))
def samples_command(folder: Path) -> None:
    """Copy the manual's sample files into FOLDER.

    That is sample_data, unless you name another. Files that are there already are left as they are.
    """
    from siph.dashboard.samples import FOLDER

    files = [path for path in sorted(FOLDER.iterdir()) if path.is_file()]
    try:
        missing = [path for path in files if not (folder / path.name).exists()]
        folder.mkdir(parents=True, exist_ok=True)
        for path in missing:
            shutil.copyfile(path, folder / path.name)
    except OSError as error:
        raise click.ClickException(
            f"Cannot write to {folder}: {error.strerror}. Name another folder."
        ) from None
    click.echo(f"Files copied to {folder}: {len(missing)}. Already there: {len(files) - len(missing)}.")
