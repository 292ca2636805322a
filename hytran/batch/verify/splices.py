"""Finding figures that stand under the wrong heading because the sheets between them are lost."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from hytran.batch.verify.figures import Figure, Quantity, Status, agrees

_LEAST_DISTINCT_VALUES = 2

# A quantity's figures on one page: the quantity, the page's time (s), and whether it is the final page.
Array = tuple[Quantity, float | None, bool]


def with_splices_undone(
    figures: Sequence[Figure], lookalikes: Collection[Quantity]
) -> tuple[list[Figure], list[str]]:
    """Return the figures with each stray run of lines moved to its own array, and a note on each move.

    `lookalikes` are the quantities whose rows only a heading tells apart. Lines move only to places that the
    printout lacks, and only if every figure on them agrees there, so a wrong figure cannot hide.
    """
    gaps: dict[Array, dict[str, Figure]] = defaultdict(dict)
    for figure in figures:
        if figure.status == "missing" and figure.key.quantity in lookalikes:
            gaps[_array_of(figure)][figure.key.element] = figure
    replaced: dict[int, Figure | None] = {}
    vacated, notes = [], []
    for stray in _stray_lines(figures, lookalikes) if gaps else ():
        gap = next((gap for gap in gaps.values() if all(_fits(figure, gap) for figure in stray)), None)
        if gap is None:
            continue
        for figure in stray:
            home = gap.pop(figure.key.element)
            status: Status = "unreadable" if figure.reading and figure.reading.value is None else "agree"
            replaced |= {id(figure): home._replace(status=status, reading=figure.reading), id(home): None}
            if figure.expected:
                vacated.append(figure._replace(status="missing", reading=None, one_character=False))
        time = "" if home.time_s is None else f" at time {home.time_s:g} s"
        notes.append(
            f"text is lost near line {stray[0].line}: its figures are {home.key.quantity.label}{time}, "
            "whatever the heading above them says"
        )
    kept = filter(None, (replaced.get(id(figure), figure) for figure in figures))
    return [*kept, *vacated], notes


def _array_of(figure: Figure) -> Array:
    return figure.key.quantity, figure.time_s, figure.is_final


def _stray_lines(figures: Sequence[Figure], lookalikes: Collection[Quantity]) -> Iterator[list[Figure]]:
    """Yield, for each printed array, the figures from its first line with a difference to its last."""
    printed = (figure for figure in figures if figure.reading and figure.key.quantity in lookalikes)
    for _, group in groupby(printed, lambda figure: (figure.key.quantity, figure.time_s)):
        array = list(group)
        wrong = [figure.reading for figure in array if figure.status == "differ" and figure.reading]
        if len({reading.value for reading in wrong}) >= _LEAST_DISTINCT_VALUES:
            lines = range(wrong[0].token.line, wrong[-1].token.line + 1)
            stray = [figure for figure in array if figure.line in lines]
            if len({figure.key for figure in stray}) == len(stray):
                yield stray


def _fits(figure: Figure, gap: dict[str, Figure]) -> bool:
    home = gap.get(figure.key.element)
    if home is None or home.expected is None or figure.reading is None:
        return False
    if home.key.quantity.role == "input" and figure.key.quantity.role != "input":
        return False  # the echo comes first
    return figure.reading.value is None or agrees(figure.reading, home.expected)
