"""Doing independent pieces of work in other processes."""

import signal
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any, TypeVar

from hytran.support.errors import DeckError

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")

_work: list[Callable[[Any], Any]] = []  # in a worker process


def as_finished(
    work: Callable[[Piece], Answer], pieces: Iterable[Piece], jobs: int
) -> Generator[Answer, None, None]:
    """Yield `work(piece)` for each piece, in any order. Few pieces are queued at once, so memory stays flat."""
    if jobs == 1:
        yield from map(work, pieces)
        return
    import multiprocessing
    from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ProcessPoolExecutor, wait

    waiting = iter(pieces)
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(work,)) as pool:
        try:
            running = {pool.submit(_do, piece) for piece in islice(waiting, 2 * jobs)}
            while running:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                running |= {pool.submit(_do, piece) for piece in islice(waiting, len(done))}
                yield from (future.result() for future in done)
        except BrokenExecutor:
            raise DeckError.at("--jobs", "a worker process was killed, perhaps for lack of memory") from None
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _do(piece: Any) -> Any:
    return _work[0](piece)


def _start_worker(work: Callable[[Any], Any]) -> None:
    """Set up a worker process: keep the work, leave Ctrl-C to the parent, and exit when the parent does."""
    import multiprocessing
    import os
    import threading

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    _work.append(work)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=exit_with_parent, daemon=True).start()
