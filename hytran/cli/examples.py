"""`hytran examples`."""

from pathlib import Path

import click

from hytran.support.errors import DeckError, Problem


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def examples(folder: Path) -> None:
    """Write the sample decks into a folder.

    A file that is already there and differs from its sample is never overwritten.

    \b
    Example:
      hytran examples decks
    """
    from hytran.support.files import atomic_write

    package = Path(__file__).resolve().parents[1]
    # A wheel carries the decks inside the package; a checkout has them beside it.
    samples = package / "samples" if (package / "samples").is_dir() else package.parent / "decks"
    contents = {
        folder / path.relative_to(samples): path.read_bytes()
        for path in sorted(samples.rglob("*"))
        if path.is_file()
    }
    edited = [path for path, data in contents.items() if path.exists() and path.read_bytes() != data]
    if edited:
        message = "this file differs from the sample, so nothing was written; choose another folder"
        raise DeckError(Problem(str(path), message) for path in edited)
    for path, data in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path, binary=True) as stream:
            stream.write(data)
        click.echo(path)
