"""Converting a COMP file to a network file, and measuring how well its answer is kept."""

from collections.abc import Sequence

import numpy as np

from hytran.api.case import Case, prepare
from hytran.api.job import computing
from hytran.api.loading import case_from
from hytran.formats.toml.keys import FORMAT_VERSION
from hytran.formats.toml.text import document_text
from hytran.legacy.comp83.deck import Deck
from hytran.legacy.comp83.network_file import network_tables
from hytran.model.result import Result
from hytran.model.settings import Setting
from hytran.support.errors import DeckError, Problem
from hytran.support.text import Source


def convert_comp(case: Case, run_file: Sequence[Setting]) -> tuple[str, list[str]]:
    """Return the network file's text, and notes. `run_file` holds the settings that the new file would pick up."""
    job = prepare(case)
    if run_file:
        raise DeckError.at(
            run_file[0].path,
            "the new file would pick up this run file too, and a network file cannot take COMP's settings; "
            "give -o another name or folder",
        )
    with computing(case.path):
        tables, notes = network_tables(job.deck)
    text = document_text({"version": FORMAT_VERSION, **tables})
    try:
        converted = case_from(Source("the converted deck", text), "network").run()
    except DeckError as error:
        problems = (
            Problem(case.path, f"cannot be written as network: {fault.message}") for fault in error.problems
        )
        raise DeckError(problems) from None
    original = case.run({"integrator": "rk4", "method": "newton"})
    return text, [*job.notes, *notes, _agreement(job.deck, original, converted)]


def _agreement(deck: Deck, original: Result, converted: Result) -> str:
    if not original.ok:
        return f"the result is not checked, as COMP has {original.message}"
    if not converted.ok:
        return f"the result is not checked, as the new file has no solution: {converted.message}"
    last_lengths = [converted.links["id"].index(ids[-1]) for ids in deck.sections.values()]
    flows = original.links["mass_flow"][0]
    flow_error = np.abs(converted.links["mass_flow"][0, last_lengths] - flows).max() / (flows.max() or 1.0)
    agreement = (
        f"run again as written, the flows at time 0 differ by up to {100 * flow_error:.2g} % of the largest"
    )
    # COMP may stop early, at a time of its own.
    count, tanks = min(len(original.time), len(converted.time)), slice(len(deck.tank_ids))
    shared = np.flatnonzero(np.isclose(original.time[:count], converted.time[:count], rtol=1e-9, atol=0))
    if len(shared) < 2:
        return agreement
    pressures = original.nodes["pressure"][shared, tanks]
    error = np.abs(converted.nodes["pressure"][shared, tanks] - pressures).max() / pressures.max()
    return (
        f"{agreement}, and the tanks' pressures from COMP's with integrator=rk4 by "
        f"{100 * error:.2g} % of the highest"
    )
