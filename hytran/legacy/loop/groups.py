"""Telling a loop deck's groups of cards apart where no blank card lies between them."""

import math
import re
from collections.abc import Iterator

from hytran.legacy.cards.hints import as_written
from hytran.legacy.cards.images import Card, looks_numeric, words_of
from hytran.legacy.cards.reader import CardReader
from hytran.legacy.loop.card_groups import CardGroup
from hytran.legacy.loop.layout import DEVICE, SOURCE

# A source card leaves columns 6-10 blank; a device card has its number of pumps there.
_PUMP_COUNT = re.compile(r"[ \d]{4}\d(?= {0,4}[1-9])( {4}\d|[ \d]{5} )")
_NO_PUMP_COUNT = re.compile(r" {0,4}(\d{1,5}) {4}[ 0]")
_THREE_INTEGERS = re.compile(r"([ \d]{4}\d){3}")
_SOURCE_WIDTH = SOURCE.fields[-1].span[1]


def devices_begin(reader: CardReader, junctions: CardGroup, lines: CardGroup) -> bool:
    """Return whether the next card, which follows a source card, is for a booster or a valve.

    A note is added if that had to be inferred from the card's values.
    """
    text = reader.peek().expandtabs(8)
    if _PUMP_COUNT.match(text):
        if not text[9:11].isdigit():
            return True
    elif not _has_device_values(text, junctions, lines):
        return False
    reader.remarks.add(
        "with no blank card after the sources, a card that looks like a booster's or a PRV's is read as one",
        reader.next_line(),
    )
    return True


def _has_device_values(text: str, junctions: CardGroup, lines: CardGroup) -> bool:
    """Return whether the card has more values than a source card, or holds the head loss of a PRV."""
    start = _NO_PUMP_COUNT.match(text)
    if start is None or start.end() != DEVICE.fields[1].span[1]:
        values = text.rstrip(",").split(",") if "," in text else text.split()
        return len(values) > len(SOURCE.fields) and looks_numeric([v.strip() for v in values if v.strip()])
    a0, _, *higher = (text[slice(*field.span)].strip() for field in DEVICE.fields[2:])
    has_curve = any(higher) and all(math.isfinite(as_written(cell)) for cell in higher)
    if not has_curve and not as_written(a0) < 0:
        return False
    ends = [end for line, _, end, *_ in zip(*lines.columns, strict=True) if line == int(start[1])]
    if has_curve:
        return bool(ends)
    return any(
        junction in ends and set_point for junction, *_, set_point in zip(*junctions.columns, strict=True)
    )


def possible_gaps(cards: list[Card]) -> Iterator[dict[int, str]]:
    """Yield where blank cards may have been lost: at the title, or after the junctions and the lines."""
    yield {0: "for the title"}
    first_line = next((at for at in range(3, len(cards)) if _is_line_card(cards[at])), len(cards))
    first_source = next((at for at in range(first_line, len(cards)) if _is_source_card(cards[at])), None)
    if first_source is not None:
        ends = {first_line: "to end the junctions", first_source: "to end the lines"}
        yield {at: purpose for at, purpose in ends.items() if words_of(cards[at - 1])}


def _is_line_card(card: Card) -> bool:
    words = words_of(card)
    return looks_numeric(words) and (len(words) >= 6 or _THREE_INTEGERS.match(card.text) is not None)


def _is_source_card(card: Card) -> bool:
    return 0 < len(words_of(card)) <= len(SOURCE.fields) and not card.text[_SOURCE_WIDTH:72].strip(" ,")
