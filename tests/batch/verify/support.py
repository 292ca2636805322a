"""Helpers for the tests of `hytran verify`."""

import re

from hytran.api.case import prepare
from hytran.api.loading import case_from
from hytran.batch.verify.interface import verify_source
from hytran.model.settings import as_settings
from hytran.support.text import Source, decode
from tests.helpers.damage import PRINTOUTS
from tests.helpers.support import run_text

HYTRAN_NAMES = sorted(path.stem for path in PRINTOUTS.glob("*.lst"))
FIGURE = re.compile(r" *(\d+) ([ -]0\.\d{7}E[-+]\d\d)")
QUANTITIES = {
    "EM(J),GPM": "flow",
    "EM(J),LBS/SEC": "mass_flow",
    "P(I),PSI": "pressure",
    "FF(J),FT": "head_loss",
}


def printout_and_deck(name):
    return (PRINTOUTS / f"{name}.lst").read_text(), (PRINTOUTS / f"{name}.dat").read_text()


def verdict_on(printout, deck=None, settings=None):
    """The printout may be text or bytes."""
    text = decode(printout if isinstance(printout, bytes) else printout.encode())
    return verify_source(Source("old.lst", text), deck and Source("deck", deck), as_settings(settings))


def listing_of(deck, settings=None):
    return run_text(deck, settings).listing()


def prepared_deck(text):
    return prepare(case_from(Source("deck", text))).deck


def result_figures(printout):
    """Yield (quantity, line number, match) for each flow, pressure and loss of a clean HYTRAN printout."""
    quantity = None
    for number, line in enumerate(printout.splitlines(), 1):
        if line[:1] in ("0", "1"):
            quantity = QUANTITIES.get(line[1:].strip())
        elif quantity:
            yield from ((quantity, number, match) for match in FIGURE.finditer(line))


def with_figure(printout, number, match, value):
    """The printout with a value typed, in E14.7, over a figure that `result_figures` gave."""
    digits, exponent = f"{abs(value):.6e}".replace(".", "").split("e")
    lines = printout.splitlines(keepends=True)
    typed = f"{'-' if value < 0 else ' '}0.{digits}E{int(exponent) + 1:+03d}"
    lines[number - 1] = lines[number - 1][: match.start(2)] + typed + lines[number - 1][match.end(2) :]
    return "".join(lines)
