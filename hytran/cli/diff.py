"""`hytran diff`."""

import math

import click

from hytran.cli.console import DIFFERENT, finish
from hytran.cli.decks import open_source

_SHOWN = 100


def _tolerance(context: click.Context, option: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise click.BadParameter("must be a number of zero or more")
    return value


def _prefixes(context: click.Context, option: click.Parameter, value: tuple[str, ...]) -> tuple[str, ...]:
    if not all(prefix.strip() for prefix in value):
        raise click.BadParameter("give the text that the lines start with")
    return value


@click.command()
@click.argument("expected")
@click.argument("actual")
@click.option("--rtol", type=float, callback=_tolerance, help="Allow reals this relative difference.")
@click.option("--atol", type=float, callback=_tolerance, help="Allow reals this absolute difference.")
@click.option(
    "--ignore-space", is_flag=True, help="Ignore blanks and blank lines, for retyped or scanned listings."
)
@click.option(
    "--ignore-lines",
    multiple=True,
    metavar="TEXT",
    callback=_prefixes,
    help="Leave out the lines of either file that start with TEXT, such as page headers. May be repeated.",
)
@click.option("--all", "show_all", is_flag=True, help=f"Show every difference, not only the first {_SHOWN}.")
def diff(
    expected: str,
    actual: str,
    rtol: float | None,
    atol: float | None,
    ignore_space: bool,
    ignore_lines: tuple[str, ...],
    show_all: bool,
) -> None:
    """Compare two listings line by line.

    Text must match and integers must be equal. Reals may differ by one unit in the last printed place,
    or by 1e-8. A modern report's iteration counts, step counts and residuals are not compared.
    Either file may be - for standard input. For a printout of the old machine, see hytran verify.

    \b
    Example:
      hytran city.dat | hytran diff city.lst -
    """
    from hytran.batch.diff.compare import Rules, compare
    from hytran.batch.diff.numbers import Tolerance
    from hytran.batch.diff.tally import Tally

    tally = Tally(math.inf if show_all else _SHOWN)
    compare(
        open_source(expected),
        open_source(actual),
        Rules(Tolerance(rtol, atol), ignore_space=ignore_space, ignore_lines=ignore_lines),
        tally,
    )
    for message in tally.messages:
        click.secho(message, fg="red")
    if len(tally.messages) >= tally.max_messages:
        click.echo(f"only the first {_SHOWN} differences are shown; --all shows every one")
    click.secho(tally.verdict(), fg="green" if tally.same else "red", bold=True)
    if tally.worst:
        click.echo("\n".join(["worst deviation of each quantity:", *tally.worst_lines()]))
    if not tally.same:
        finish(DIFFERENT)
