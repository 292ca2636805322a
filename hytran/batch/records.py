"""Listings copied from tape or spool, whose fixed-length records have no line ends."""

from collections import Counter

from hytran.support.text import Source

_CARD_LENGTH = 80
# A print line of 120 or 132 characters, without and with its carriage control.
_RECORD_LENGTHS = (133, 132, 121, 120, _CARD_LENGTH)
_SAMPLE_CHARACTERS = 40_000


def with_line_ends(source: Source) -> Source:
    """Return the listing with a line end after each record. A file that has line ends is unchanged.

    The record length is the one at which the text best repeats, as the columns of a listing do.

    >>> records = "".join(f"{n:5d}  0.5000000E+02".ljust(133) for n in (1, 2, 3))
    >>> [len(line) for line in with_line_ends(Source("tape", records)).lines()]
    [133, 133, 133]
    """
    lines = source.lines()
    # Decoding cuts a file into cards if its size allows that, so those lines are joined again.
    if len(lines) > 1 and any(len(line) != _CARD_LENGTH for line in lines):
        return source
    body = "".join(lines)
    if len(body) < 2 * min(_RECORD_LENGTHS[:-1]):
        return source
    repeats = {length: _repeats(body, length) for length in _RECORD_LENGTHS}
    # A file may have lost the end of its last record, but a length that divides it is far likelier.
    length = max(repeats, key=lambda length: (repeats[length] + 1e-9) * (1 if len(body) % length else 2))
    if len(body) % length and "   " not in body:
        return source
    return source._replace(text="".join(body[at : at + length] + "\n" for at in range(0, len(body), length)))


def _repeats(body: str, length: int) -> float:
    """Return how often two records of this length have the same printed character in the same column."""
    sample = body[:_SAMPLE_CHARACTERS]
    counts = Counter((at % length, character) for at, character in enumerate(sample) if character != " ")
    return sum(count * (count - 1) for count in counts.values()) / (len(sample) / length - 1)
