"""What the commands share: exit statuses, and the streams they write to."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import IO, NoReturn

import click

from hytran.support.progress import listening

DIFFERENT = 1
BAD_INPUT = 2
NO_SOLUTION = 3
INTERRUPTED = 130
CLOSED_PIPE = 141
TERMINATED = 143

_PROGRESS_DELAY_S = 0.5

output_option = click.option(
    "-o", "--output", metavar="FILE", help="Write to FILE and not to standard output."
)
jobs_option = click.option(
    "--jobs", "-j", type=click.IntRange(1, 256), default=1, metavar="N", help="Work in N processes."
)


def tell(message: str) -> None:
    """Print a line on standard error."""
    click.echo(message, err=True)


def tell_notes(notes: Iterable[str]) -> None:
    """Print each note on standard error, after "note:"."""
    for note in notes:
        tell(f"note: {note}")


def finish(status: int) -> NoReturn:
    """End the command with this exit status."""
    raise click.exceptions.Exit(status)


@contextmanager
def output_stream(path: str | None, inputs: Iterable[str]) -> Iterator[IO[str]]:
    """Yield standard output if `path` is None or "-", or else a file that is written atomically."""
    if path is None or path == "-":
        yield sys.stdout
        sys.stdout.flush()
        return
    from hytran.support.files import atomic_write

    with atomic_write(path, inputs) as stream:
        yield stream


@contextmanager
def share_done() -> Iterator[None]:
    """On a terminal, show the percentage done of a run that has taken over half a second."""
    due, shown = time.monotonic() + _PROGRESS_DELAY_S, False

    def show(share: float) -> None:
        nonlocal due, shown
        if share >= 1 and shown:
            click.echo("\r" + " " * 14 + "\r", err=True, nl=False)
        elif share < 1 and (now := time.monotonic()) >= due:
            due, shown = now + _PROGRESS_DELAY_S / 5, True
            click.echo(f"\rrunning {share:4.0%}", err=True, nl=False)

    with listening(show) if sys.stderr.isatty() else nullcontext():
        yield


@contextmanager
def progress(length: int, label: str) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances a progress bar, which is shown only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    with click.progressbar(length=length, label=label, file=sys.stderr) as bar:
        yield bar.update
