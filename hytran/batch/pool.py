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
    """The answers in any order. Only a few pieces are handed out at a time, so memory stays flat."""
    if jobs == 1:
        yield from map(work, pieces)
        return
    import multiprocessing
    from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ProcessPoolExecutor, wait

    waiting = iter(pieces)
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(jobs, initializer=_serve_parent, initargs=(work,)) as pool:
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


def _serve_parent(work: Callable[[Any], Any]) -> None:
    """Take the work once for all pieces, leave Ctrl-C to the parent, and never outlive it."""
    import multiprocessing
    import os
    import threading

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    _work.append(work)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow, daemon=True).start()
