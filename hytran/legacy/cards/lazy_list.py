"""A list, some of whose items are made only when they are asked for."""

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

Item = TypeVar("Item")


class _Deferred(NamedTuple, Generic[Item]):
    first: int
    make: Callable[[int], Item]


class LazyList(Generic[Item]):
    """Items that can be appended, indexed and iterated.

    >>> squares = LazyList()
    >>> squares.append(-1)
    >>> squares.extend_lazily(3, lambda index: index**2)
    >>> list(squares), squares[-1]
    ([-1, 0, 1, 4], 4)
    """

    def __init__(self) -> None:
        self._slots: list[Item | _Deferred[Item]] = []

    def __len__(self) -> int:
        return len(self._slots)

    def __getitem__(self, index: int) -> Item:
        slot = self._slots[index]
        return slot.make(index % len(self._slots) - slot.first) if isinstance(slot, _Deferred) else slot

    def __iter__(self) -> Iterator[Item]:
        return map(self.__getitem__, range(len(self._slots)))

    def append(self, item: Item) -> None:
        """Add one item."""
        self._slots.append(item)

    def extend_lazily(self, count: int, make: Callable[[int], Item]) -> None:
        """Add the items `make(0)` to `make(count - 1)`, without making them."""
        self._slots += [_Deferred(len(self._slots), make)] * count
