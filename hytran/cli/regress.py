"""`hytran regress`."""

from pathlib import Path

import click

from hytran.cli.console import DIFFERENT, finish, jobs_option, progress


@click.command()
@click.argument("decks", default="decks", type=click.Path(path_type=Path))
@click.argument("golden", default="golden", type=click.Path(path_type=Path))
@jobs_option
@click.option("--junit", metavar="FILE", help="Write the outcomes as JUnit XML.")
@click.option("--html", metavar="FILE", help="Write one page with the summary and side-by-side listings.")
@click.option("--update", is_flag=True, help="Write missing references and rewrite snapshots, and no others.")
def regress(decks: Path, golden: Path, jobs: int, junit: str | None, html: str | None, update: bool) -> None:
    """Run a folder of decks against their references.

    DECKS/x/y.dat is paired with GOLDEN/x/y.lst. The folders default to decks and golden.

    \b
    Example:
      hytran regress decks golden --jobs 4 --html report.html
    """
    from hytran.batch.regress import page, summary
    from hytran.batch.regress.pairing import files_read, pairs_in
    from hytran.batch.regress.runner import Outcome, run_pairs
    from hytran.support.files import atomic_write, refuse_inputs

    pairs = pairs_in(decks, golden)
    for report in filter(None, (junit, html)):
        refuse_inputs(report, files_read(pairs))
    outcomes = []
    with progress(len(pairs), "regress") as advance:
        for outcome in run_pairs(pairs, jobs, update, keep_rows=bool(html)):
            outcomes.append(outcome)
            advance(1)
    outcomes.sort(key=lambda outcome: outcome.name)
    outcomes = outcomes or [
        Outcome(str(decks), "FAIL", "unstated", ["the folder is empty: there are no decks in it"])
    ]

    for outcome, text in summary.case_lines(outcomes):
        click.secho(text, fg=None if outcome.ok else "red")
    click.echo("\n".join(["", *summary.totals(outcomes)]))
    if junit:
        with atomic_write(junit) as stream:
            stream.write(summary.junit_xml(outcomes))
    if html:
        with atomic_write(html) as stream:
            stream.writelines(page.html_page(outcomes))
    if not all(outcome.ok for outcome in outcomes):
        finish(DIFFERENT)
