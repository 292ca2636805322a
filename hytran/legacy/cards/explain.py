"""Each card with its fields' names, values as read, and units."""

from collections.abc import Iterator, Mapping

from hytran.legacy.cards.reader import CardReader
from hytran.support.errors import join_with_and, printable


def explain_cards(reader: CardReader, units: Mapping[str, str] | None = None) -> Iterator[str]:
    """Yield a line for each card, and a line for each of its fields with the name, value and unit.

    `units` gives the deck's own unit for fields that name only a dimension, such as "length".
    """
    for reading in reader.readings:
        yield f"line {reading.line}: {printable(reading.cut.text)}".rstrip()
        for index, (field, value) in enumerate(zip(reading.fields, reading.values, strict=True)):
            shown = f'"{value}"' if field.type == "A" else f"{value:.10g}"
            unit = (units or {}).get(field.unit, field.unit)
            yield f"    {reading.place(index):<15} {reading.label(index)} = {shown} {unit}".rstrip()


def outgrown(sizes: Mapping[str, tuple[int, int]]) -> list[str]:
    """Return a note if the deck exceeds the original program's arrays, or else an empty list.

    `sizes` maps each kind of element to its count in the deck and the original's limit.
    """
    over = [f"{size} {noun} (it held {limit})" for noun, (size, limit) in sizes.items() if size > limit]
    if not over:
        return []
    return [f"this deck would have exceeded the original program's arrays: {join_with_and(over)}"]
