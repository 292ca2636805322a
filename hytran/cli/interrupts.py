"""Making Ctrl-C and a polite kill stop a command, even if a library discards the exception.

numpy does so when the signal arrives while it looks for a special method, as it does to compare with an enum.
"""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_RETRY_S = 0.1


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Within the block, SIGINT and SIGTERM raise KeyboardInterrupt(number), again and again if it is lost."""
    has_timer = hasattr(signal, "setitimer")  # Windows has none

    def stop(number: int, _frame: object) -> None:
        def retry(*_: object) -> None:
            if sys.exception() is None:  # or else the command is tidying up
                raise KeyboardInterrupt(number)

        if has_timer:
            signal.signal(signal.SIGALRM, retry)
            signal.setitimer(signal.ITIMER_REAL, _RETRY_S, _RETRY_S)
        raise KeyboardInterrupt(number)

    signal.signal(signal.SIGTERM, stop)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
        signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        if has_timer:
            signal.setitimer(signal.ITIMER_REAL, 0)
