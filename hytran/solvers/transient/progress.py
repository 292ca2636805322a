"""The progress of any run through time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hytran.support.progress import report_progress

_MAX_UNFINISHED_SHARE = 0.999


@contextmanager
def progress_through(duration_s: float) -> Iterator[Callable[[float], None]]:
    """Yield a function that reports the time reached. The run is reported as over however the block ends."""
    try:
        yield lambda time_s: report_progress(min(time_s / duration_s, _MAX_UNFINISHED_SHARE))
    finally:
        report_progress(1.0)
