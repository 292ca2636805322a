"""The data of a loop run."""

import numpy as np

from hytran.legacy.loop.deck import Deck
from hytran.legacy.loop.figures import Figures
from hytran.legacy.loop.outcome import outcome_of
from hytran.model.result import Result


def solve(deck: Deck) -> Result:
    """Return the deck's heads and flows, in its own units."""
    outcome = outcome_of(deck)
    deck, figures = outcome.deck, outcome.figures
    length, flow = deck.units.length, deck.units.flow
    ids = list(deck.junction_ids)
    return Result(
        kind="loop",
        title=deck.title,
        **outcome.verdict._asdict(),
        units={
            "time": "s",
            "head": length,
            "pressure": deck.units.pressure,
            "demand": flow,
            "flow": flow,
            "velocity": f"{length}/s",
            "head_loss": length,
            "diameter": deck.units.diameter,
            "device_head": length,
        },
        time=np.zeros(1),
        nodes={"id": ids} | {name: np.array([getattr(figures, name)]) for name in Figures._fields[:3]},
        links={
            "id": list(deck.line_ids),
            "from": [ids[junction] for junction in deck.starts.tolist()],
            "to": [ids[junction] for junction in deck.ends.tolist()],
        }
        | {name: np.array([getattr(figures, name)]) for name in Figures._fields[3:]},
    )
