"""Finding a deck among the job control that surrounds it."""

import re

from hytran.cards.images import Card
from hytran.text import Source

_JOB_CONTROL = re.compile(r" ?(//|/[*&](\s|$)|\$(JOB|DATA|ENTRY|EOD|EOF|EOJ|STOP)\b)")


def cards_of(source: Source) -> list[Card]:
    """The file's lines, less any job control round the deck."""
    blocks: list[list[Card]] = [[]]
    for number, text in enumerate(source.lines(), 1):
        if _JOB_CONTROL.match(text):
            blocks.append([])
        else:
            blocks[-1].append(Card(number, text.rstrip(" ")))
    filled = [block for block in blocks if any(card.text.strip() for card in block)]
    if not filled:
        return []
    # In a whole job the program's own source comes first, and the data last.
    return filled[0] if filled[0] is blocks[0] else filled[-1]
