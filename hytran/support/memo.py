"""Remembering what a function of arrays returned, so that reruns of one network do not repeat it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_MAX_ENTRIES = 64
_MAX_ARGUMENT_BYTES = 2_000_000  # of all entries together


def memoized_by_content(function: Function) -> Function:
    """Return the function with a small cache, keyed on the values in its positional array arguments.

    Callers share each result, and must not change it. The function must not keep its arguments, unless they
    are never changed either. A call with very large arrays is not cached.

    >>> total = memoized_by_content(lambda values: [values.sum()])
    >>> total(np.arange(3)) is total(np.arange(3)), total(np.arange(3)) is total(np.arange(4))
    (True, False)
    """
    entries: dict[tuple[Any, ...], tuple[Any, int]] = {}

    @wraps(function)
    def memoized(*arrays: np.ndarray[Any, Any]) -> Any:
        key = tuple([(array.dtype, array.shape, array.tobytes()) for array in arrays])
        if entry := entries.get(key):
            return entry[0]
        result, size_bytes = function(*arrays), sum(array.nbytes for array in arrays)
        held_bytes = sum(size for _, size in list(entries.values()))
        if len(entries) >= _MAX_ENTRIES or held_bytes + size_bytes > _MAX_ARGUMENT_BYTES:
            entries.clear()
        if size_bytes <= _MAX_ARGUMENT_BYTES:
            entries[key] = result, size_bytes
        return result

    return cast(Function, memoized)
