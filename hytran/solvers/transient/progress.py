"""The progress of any run through time."""

from hytran.support.progress import report_progress

_MAX_UNFINISHED_SHARE = 0.999


def report_time_reached(time_s: float, duration_s: float) -> None:
    """Report how far a run has come. That is never 1, which the run reports once it has ended."""
    report_progress(min(time_s / duration_s, _MAX_UNFINISHED_SHARE))
