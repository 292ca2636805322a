"""Doing independent pieces of work on a dask.distributed cluster."""

import pickle
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from hytran.batch.pool import Answer, Piece
from hytran.errors import DeckError
from hytran.extras import require_extra

_CONNECTING_S = 10


def as_finished_on(
    address: Any, work: Callable[[Piece], Answer], pieces: Iterable[Piece]
) -> Generator[Answer, None, None]:
    """The answers in any order. Everything travels through the scheduler, so no disk need be shared."""
    require_extra("cluster", "distributed", "--cluster")
    import distributed

    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECTING_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise DeckError.at("--cluster", f"cannot connect to {address}: {error}") from None
    waiting = iter(pieces)
    try:
        with client:
            # A task, unlike scattered data, is made again if the worker that holds it is lost.
            with warnings.catch_warnings(action="ignore"):
                shared = client.submit(pickle.loads, pickle.dumps(work), pure=False)
            running = dask.as_completed(loop=client.loop)
            while True:
                room = 2 * max(sum(client.nthreads().values()), 1) + 2 - running.count()
                for piece in islice(waiting, max(room, 0)):
                    running.add(client.submit(_do, shared, pickle.dumps(piece), pure=False))
                if running.is_empty():
                    return
                yield from (future.result() for future in running.next_batch())
    except ImportError as error:
        raise DeckError.at("--cluster", f"the workers need this version of hytran: {error}") from None
    except (dask.KilledWorker, CancelledError, OSError) as error:
        raise DeckError.at("--cluster", f"the cluster could not finish the work: {error}") from None


def _do(work: Callable[[Any], Answer], piece: bytes) -> Answer:
    """The piece comes as bytes so that dask does not search it for tasks."""
    return work(pickle.loads(piece))
