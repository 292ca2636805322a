"""The water in every pipe and tank, as queues of segments that each have one concentration."""

import numpy as np

from hytran.support.views import FloatView, IntView

_END = -1
# Beyond this many segments, a queue keeps none smaller than its volume over this number. So the trickle into
# a stagnant pipe cannot take ever more memory.
_MAX_FINE_SEGMENTS = 1000
_MIN_SCALE = 1e-30
# Growth multiplies the round-off in a queue's running mass, which does not leave with the water.
_MAX_SCALE = 100.0


class SegmentQueues:
    """Water leaves a queue at its `front` and enters at its `back`. `behind` links each segment to the next.

    A segment's concentration is its queue's scale times its stored value, plus the queue's offset. So ageing
    and first-order reactions change two numbers a queue, however many segments it has. A mass is a
    concentration times m3. `volume` and `mass` are running totals for each queue.
    """

    def __init__(self, queue_count: int) -> None:
        self.front: IntView = np.full(queue_count, _END, dtype=np.intp)
        self.back: IntView = np.full(queue_count, _END, dtype=np.intp)
        self.volume: FloatView = np.zeros(queue_count)
        self.mass: FloatView = np.zeros(queue_count)
        self._count: IntView = np.zeros(queue_count, dtype=np.intp)
        self._scale: FloatView = np.ones(queue_count)
        self._offset: FloatView = np.zeros(queue_count)
        self.behind: IntView = np.zeros(0, dtype=np.intp)
        self.segment_volume: FloatView = np.zeros(0)
        self._stored: FloatView = np.zeros(0)
        self._first_free = _END
        self.segment_count = 0
        self.withdrawn_volume = 0.0
        self.reserve(2 * queue_count)

    def reserve(self, extra: int) -> None:
        """Make room for this many more segments. No other method allocates any."""
        size = len(self.behind)
        if self.segment_count + extra <= size:
            return
        added = size + extra
        free_list = np.arange(size + 1, size + added + 1, dtype=np.intp)
        free_list[added - 1] = self._first_free
        self.behind = np.concatenate([self.behind, free_list])
        self.segment_volume = np.concatenate([self.segment_volume, np.zeros(added)])
        self._stored = np.concatenate([self._stored, np.zeros(added)])
        self._first_free = size

    def concentration(self, queue: int, segment: int) -> float:
        """Return the concentration of one of a queue's segments."""
        return self._scale[queue] * self._stored[segment] + self._offset[queue]

    def set_segment(self, queue: int, segment: int, volume: float, concentration: float) -> None:
        """Replace a segment's volume and concentration."""
        old_volume = self.segment_volume[segment]
        self.volume[queue] += volume - old_volume
        self.mass[queue] += volume * concentration - old_volume * self.concentration(queue, segment)
        self.segment_volume[segment] = volume
        self._stored[segment] = (concentration - self._offset[queue]) / self._scale[queue]

    def push_back(self, queue: int, volume: float, concentration: float) -> None:
        """Add a segment at the back."""
        segment = self._new_segment(queue, volume, concentration)
        self.behind[segment] = _END
        if self.back[queue] == _END:
            self.front[queue] = segment
        else:
            self.behind[self.back[queue]] = segment
        self.back[queue] = segment

    def push_front(self, queue: int, volume: float, concentration: float) -> None:
        """Add a segment at the front of a queue that has one already."""
        segment = self._new_segment(queue, volume, concentration)
        self.behind[segment] = self.front[queue]
        self.front[queue] = segment

    def is_too_fine(self, queue: int, segment: int) -> bool:
        """Return whether a segment must take in the next water, to bound the number of segments."""
        return (
            self._count[queue] > _MAX_FINE_SEGMENTS
            and self.segment_volume[segment] * _MAX_FINE_SEGMENTS < self.volume[queue]
        )

    def blend(self, queue: int, segment: int, volume: float, concentration: float) -> None:
        """Mix water into a segment."""
        total = self.segment_volume[segment] + volume
        difference = concentration - self.concentration(queue, segment)
        self._stored[segment] += difference * volume / (total * self._scale[queue])
        self.segment_volume[segment] = total
        self.volume[queue] += volume
        self.mass[queue] += volume * concentration

    def release(self, queue: int, volume: float, concentration: float, tolerance: float) -> None:
        """Add water at the back. It is mixed into the last segment if they differ by less than `tolerance`."""
        last = self.back[queue]
        if last != _END and (
            abs(self.concentration(queue, last) - concentration) < tolerance or self.is_too_fine(queue, last)
        ):
            self.blend(queue, last, volume, concentration)
        else:
            self.push_back(queue, volume, concentration)

    def withdraw(self, queue: int, volume: float) -> float:
        """Take water from the front and return its mass. `withdrawn_volume` is less if the queue ran out."""
        wanted, stored_mass, segment = volume, 0.0, self.front[queue]
        while segment != _END and self.segment_volume[segment] <= wanted:
            wanted -= self.segment_volume[segment]
            stored_mass += self.segment_volume[segment] * self._stored[segment]
            following = self.behind[segment]
            self.behind[segment] = self._first_free
            self._first_free = segment
            self._count[queue] -= 1
            self.segment_count -= 1
            segment = following
        self.front[queue] = segment
        if segment == _END:
            volume -= wanted
            self.back[queue] = _END
            self.volume[queue] = self.mass[queue] = 0.0
            mass = self._scale[queue] * stored_mass + self._offset[queue] * volume
        else:
            self.segment_volume[segment] -= wanted
            stored_mass += wanted * self._stored[segment]
            mass = self._scale[queue] * stored_mass + self._offset[queue] * volume
            self.volume[queue] -= volume
            self.mass[queue] -= mass
        self.withdrawn_volume = volume
        return mass

    def reverse(self, queue: int) -> None:
        """Make the back of a queue its front."""
        segment, previous = self.front[queue], _END
        self.back[queue] = segment
        while segment != _END:
            following = self.behind[segment]
            self.behind[segment] = previous
            previous, segment = segment, following
        self.front[queue] = previous

    def add_to_all(self, queues: IntView, increment: float) -> float:
        """Add to every concentration in these queues, and return the mass that is added."""
        volume = 0.0
        for place in range(len(queues)):
            queue = queues[place]
            self._offset[queue] += increment
            self.mass[queue] += increment * self.volume[queue]
            volume += self.volume[queue]
        return increment * volume

    def multiply(self, queue: int, factor: float) -> None:
        """Multiply every concentration in a queue by a factor of 0 or more."""
        self._scale[queue] *= factor
        self._offset[queue] *= factor
        self.mass[queue] *= factor
        if not _MIN_SCALE < self._scale[queue] < _MAX_SCALE:
            segment = self.front[queue]
            while segment != _END:
                self._stored[segment] = self.concentration(queue, segment)
                segment = self.behind[segment]
            self._scale[queue], self._offset[queue] = 1.0, 0.0
            self.recount(queue)

    def recount(self, queue: int) -> None:
        """Sum a queue's volume and mass afresh from its segments."""
        volume, mass, segment = 0.0, 0.0, self.front[queue]
        while segment != _END:
            volume += self.segment_volume[segment]
            mass += self.segment_volume[segment] * self.concentration(queue, segment)
            segment = self.behind[segment]
        self.volume[queue], self.mass[queue] = volume, mass

    def mean_concentration(self, queue: int, if_empty: float) -> float:
        """Return a queue's mean concentration by volume."""
        if self._count[queue] <= 2:  # so that a flushed pipe shows no round-off from what it once held
            self.recount(queue)
        return self.mass[queue] / self.volume[queue] if self.volume[queue] > 0.0 else if_empty

    def _new_segment(self, queue: int, volume: float, concentration: float) -> int:
        segment = self._first_free
        self._first_free = self.behind[segment]
        self.segment_volume[segment] = volume
        self._stored[segment] = (concentration - self._offset[queue]) / self._scale[queue]
        self._count[queue] += 1
        self.segment_count += 1
        self.volume[queue] += volume
        self.mass[queue] += volume * concentration
        return segment
