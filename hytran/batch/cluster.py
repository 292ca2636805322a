"""Doing independent pieces of work on a dask.distributed cluster."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any

from hytran.batch.pool import Answer, Piece
from hytran.support.errors import DeckError
from hytran.support.extras import require_extra

_CONNECTING_S = 10
_POLL_S = 0.005
_COUNT_WORKERS_EVERY_S = 0.5


def as_finished_on(
    address: Any, work: Callable[[Piece], Answer], pieces: Iterable[Piece], wait_s: float
) -> Generator[Answer, None, None]:
    """Yield the answers in any order. Everything travels through the scheduler, so no disk need be shared.

    A cluster that fails, or that has no workers for `wait_s` seconds, raises DeckError.
    """
    require_extra("cluster", "distributed", "--cluster")
    import distributed

    dask: Any = distributed
    with _dask_logs_silenced():
        try:
            client = dask.Client(address, timeout=_CONNECTING_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise _fault(f"cannot connect to {address}: {_first_line(error)}") from None
        try:
            yield from _answers(dask, client, work, iter(pieces), wait_s)
        except DeckError:
            raise
        except Exception as error:
            # Once its scheduler has gone, dask's client raises errors of many types, plain Exception included.
            if client.status != "running" or isinstance(error, OSError):
                raise _fault(f"the connection to the scheduler at {address} was lost") from None
            if isinstance(error, RuntimeError) and "deserializ" in str(error):
                raise _fault(
                    "the scheduler cannot load the work; install this version of hytran there"
                ) from None
            if isinstance(error, ImportError | AttributeError):
                raise _fault(f"the cluster needs this version of hytran: {_first_line(error)}") from None
            if isinstance(error, dask.KilledWorker | CancelledError):
                raise _fault(f"the cluster could not finish the work: {_first_line(error)}") from None
            raise
        finally:
            client.close()


def _answers(
    dask: Any, client: Any, work: Callable[[Piece], Answer], waiting: Iterator[Piece], wait_s: float
) -> Iterator[Answer]:
    # A task, unlike scattered data, is made again if the worker that holds it is lost.
    with warnings.catch_warnings(action="ignore"):
        shared = client.submit(pickle.loads, pickle.dumps(work), pure=False)
    running = dask.as_completed(loop=client.loop)
    threads = 0
    next_count_s = workers_seen_s = time.monotonic()
    while True:
        if client.status != "running":
            raise ConnectionError
        if (now_s := time.monotonic()) >= next_count_s:
            threads, next_count_s = sum(client.nthreads().values()), now_s + _COUNT_WORKERS_EVERY_S
            if threads:
                workers_seen_s = now_s
            elif now_s - workers_seen_s >= wait_s:
                raise _fault(
                    f"the scheduler has had no workers for {wait_s:g} s; start some, or raise --cluster-wait"
                )
        room = 2 * max(threads, 1) + 2 - running.count()
        for piece in islice(waiting, max(room, 0)):
            running.add(client.submit(_do, shared, pickle.dumps(piece), pure=False))
        if room > 0 and running.is_empty():
            return
        if not (finished := running.next_batch(block=False)):
            time.sleep(_POLL_S)
        yield from (future.result() for future in finished)


@contextmanager
def _dask_logs_silenced() -> Iterator[None]:
    """Dask logs a traceback for each fault that is reported here in one line."""
    loggers = [
        logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application")
    ]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _fault(message: str) -> DeckError:
    return DeckError.at("--cluster", message)


def _first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0]


def _do(work: Callable[[Any], Answer], piece: bytes) -> Answer:
    """The piece comes as bytes so that dask does not search it for tasks."""
    return work(pickle.loads(piece))
