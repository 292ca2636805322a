"""The stated limits, each checked before the memory is taken."""

from hytran.support.errors import DeckError

MAX_FILE_BYTES = 200_000_000
MAX_LINKS = 2_000_000
MAX_RESULT_VALUES = 200_000_000
MAX_STEPS = 100_000_000
MAX_EXTENDED_DURATION_S = 1_000_000_000
MAX_EVENTS = 100_000
MAX_PRINTED_MATRIX_NODES = 1_000


def check_links(path: str, count: int, line: int | None = None) -> None:
    """Raise DeckError if a file has more links than the limit."""
    if count > MAX_LINKS:
        raise DeckError.at(path, too_many_links(count), line)


def too_many_links(count: int) -> str:
    """Return the message for a count of links that is over the limit."""
    return f"{count:,} links exceed the limit of {MAX_LINKS:,} links"


def check_result_values(path: str, count: float, remedy: str) -> None:
    """Raise DeckError, ending with the `remedy`, if a run could store more values than the limit."""
    if count > MAX_RESULT_VALUES:
        raise DeckError.at(
            path,
            f"the run could store {min(count, 1e300):.3g} values, and the limit is 200 million stored result values; "
            + remedy,
        )


def check_steps(path: str, count: float, remedy: str) -> None:
    """Raise DeckError, ending with the `remedy`, if a run would take more time steps than the limit."""
    if count > MAX_STEPS:
        raise DeckError.at(
            path, f"the run would take {count:.3g} steps, and the limit is 100 million; {remedy}"
        )
