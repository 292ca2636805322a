"""Measures round-off against verify's allowances: python -m tests.batch.verify.measure_round_off [DECKS]."""

import sys
from collections import defaultdict

import numpy as np

from hytran.batch.verify.verdict import allowance_of
from tests.batch.verify.support import prepared_deck, verdict_on
from tests.helpers import old_machine


def worst_figures(verification):
    """Yield each quantity's name, worst deviation over its largest value, and worst share of an allowance."""
    by_quantity = defaultdict(list)
    for figure in verification._findings.figures:
        if figure.key.quantity.role == "result" and figure.deviation is not None:
            by_quantity[figure.key.quantity.name].append(figure)
    for name, figures in by_quantity.items():
        largest = max(abs(figure.expected.value) for figure in figures)
        yield (
            name,
            max(f.deviation for f in figures) / largest,
            max(f.deviation / allowance_of(f) for f in figures),
        )


def main(count):
    decks = [prepared_deck(old_machine.random_deck(np.random.default_rng(seed))) for seed in range(count)]
    for rounding in (old_machine.ieee, old_machine.system_360):
        verifications = [verdict_on(old_machine.old_printout(deck, rounding)) for deck in decks]
        failed = [item for item in verifications if not item.ok]
        noted = sum("round-off may explain" in "".join(item.notes) for item in failed)
        print(
            f"{rounding.__name__}: {count - len(failed)} of {count} reproduced; {noted} others have the note"
        )
        rows = [row for item in verifications if item.ok for row in worst_figures(item)]
        for name in ("flow", "pressure", "head_loss"):
            errors, shares = np.array([row[1:] for row in rows if row[0] == name]).T
            print(
                f"  {name}: median {np.median(errors):.4%}, 95th percentile {np.percentile(errors, 95):.3%}, "
                f"worst {errors.max():.2%} of the largest; at most {shares.max():.2f} of its allowance"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
