"""The types of arrays that compiled loops hold.

Compiled, such an attribute is a typed memory view, which offers indexing and little else. Uncompiled it is
the numpy array itself. These protocols hold both to the same operations. `np.asarray(view)` gives a numpy
array that shares the view's memory.
"""

from typing import Any, Protocol, Self, TypeVar, overload

import numpy as np

Item = TypeVar("Item")


class View(Protocol[Item]):
    """A one-dimensional, contiguous array, read and written one item at a time."""

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int, /) -> Item: ...
    @overload
    def __getitem__(self, index: slice, /) -> Self: ...
    def __setitem__(self, index: int, value: Item, /) -> None: ...
    def __array__(self) -> np.ndarray[Any, Any]: ...


FloatView = View[float]
IntView = View[int]
BoolView = View[bool]
