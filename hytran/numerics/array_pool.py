"""Work arrays for kernels, cut from a few large ones.

A solver needs about a hundred arrays. For a network of a thousand nodes, making each with numpy would take
as long as the whole iteration, while a compiled slice costs almost nothing.
"""

import numpy as np

from hytran.support.views import BoolView, FloatView, IntView

_ARRAYS_PER_BLOCK = 12
_MAX_BLOCK_LENGTH = 65536  # an array that is longer has a block to itself


class ArrayPool:
    """Hands out arrays that never overlap. A block is freed with the last of its arrays.

    >>> pool = ArrayPool(typical_length=2)
    >>> np.asarray(pool.integers(3, -1)), np.asarray(pool.integers(2, 7))
    (array([-1, -1, -1]), array([7, 7]))
    """

    def __init__(self, typical_length: int) -> None:
        self._block_length = min(_ARRAYS_PER_BLOCK * typical_length, _MAX_BLOCK_LENGTH)
        # How much of each present block is free, at its start. There are no blocks at first.
        self._free_floats = self._free_integers = self._free_flags = -1

    def floats(self, length: int) -> FloatView:
        """Return an array of zeros."""
        if length > self._free_floats:
            self._free_floats = max(length, self._block_length)
            self._floats: FloatView = np.zeros(self._free_floats)
        self._free_floats -= length
        return self._floats[self._free_floats : self._free_floats + length]

    def integers(self, length: int, value: int = 0) -> IntView:
        """Return an array that is filled with a value."""
        if length > self._free_integers:
            self._free_integers = max(length, self._block_length)
            self._integers: IntView = np.zeros(self._free_integers, dtype=np.intp)
        self._free_integers -= length
        for index in range(length if value != 0 else 0):
            self._integers[self._free_integers + index] = value
        return self._integers[self._free_integers : self._free_integers + length]

    def flags(self, length: int) -> BoolView:
        """Return an array that is false throughout."""
        if length > self._free_flags:
            self._free_flags = max(length, self._block_length)
            self._flags: BoolView = np.zeros(self._free_flags, dtype=bool)
        self._free_flags -= length
        return self._flags[self._free_flags : self._free_flags + length]
