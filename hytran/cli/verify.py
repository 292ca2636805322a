"""`hytran verify`."""

import click

from hytran.cli.console import DIFFERENT, finish, output_option, output_stream, share_done
from hytran.cli.decks import deck_option, inputs_of, open_source, set_option


@click.command()
@click.argument("printout")
@click.argument("deck", required=False)
@set_option
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", help="The verdict's form."
)
@click.option("--html", metavar="FILE", help="Also write one page with the verdict and the marked printout.")
@click.option("--all", "show_all", is_flag=True, help="List every figure that differs or is unreadable.")
@output_option
@deck_option
def verify(
    printout: str,
    deck: str | None,
    assignments: tuple[str, ...],
    form: str,
    html: str | None,
    show_all: bool,
    output: str | None,
    deck_number: int | None,
) -> None:
    """Say whether an old printout is reproduced.

    PRINTOUT is of HYTRAN, the loop program or COMP, as it survives: a spool file, a tape's records or a
    scan's text. With no DECK, the deck is recovered from the printout's echo of it. The status is 0 if it
    is reproduced, 1 if not, and 2 if it is no printout.

    \b
    Example:
      hytran verify old.lst --html verdict.html
    """
    import json

    from hytran.api.loading import settings_beside
    from hytran.batch.verify.interface import verify_source
    from hytran.model.settings import as_settings
    from hytran.support.files import atomic_write

    if printout == deck == "-":
        raise click.UsageError("only one of PRINTOUT and DECK can be standard input")
    if deck_number and deck is None:
        raise click.UsageError("--deck picks a deck of the file DECK, and there is none")
    if html and html == output:
        raise click.UsageError("--html and -o name the same file")
    owner = deck or printout
    settings = (() if owner == "-" else settings_beside(owner)) + as_settings(assignments, "--set")
    with share_done():
        verification = verify_source(
            open_source(printout), open_source(deck) if deck else None, settings, deck_number
        )
    inputs = [
        *inputs_of(printout),
        *inputs_of(owner),
        *(file.path for file in verification._files),
    ]
    with output_stream(output, inputs) as stream:
        if html:
            with atomic_write(html, inputs) as page:
                page.write(verification.html())
        if form == "json":
            stream.write(json.dumps(verification.to_dict(), indent=1) + "\n")
        else:
            verdict, _, rest = verification.report(show_all).partition("\n")
            click.secho(verdict, stream, fg="green" if verification.ok else "red", bold=True)
            stream.write(rest)
    if not verification.ok:
        finish(DIFFERENT)
