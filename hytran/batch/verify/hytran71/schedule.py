"""The steps at which the old run printed, and the one at which it stopped, as its printout shows them."""

from bisect import bisect_left
from collections.abc import Callable, Iterator

from hytran.batch.verify.figures import TIME, Passage
from hytran.batch.verify.hytran71.clock import clock_for
from hytran.batch.verify.hytran71.layout import FLOW
from hytran.batch.verify.hytran71.reader import Printout
from hytran.legacy.hytran71.deck import Deck

# Far beyond any run of 1971, so a printed time that needs more steps than this was misread.
MAX_STEPS = 5_000_000
_LEAST_STEPS_TRIED = 10_000


class Schedule:
    """The steps, counted from 0, of a printout's pages.

    `find_own_stop` takes the last step to try, and returns the one at which our run settles, or None.

    `prints` are the steps of the timed pages. `stop` is the step of the final page, or None if the run ended
    at its limit. `is_stop_shown` is false if the printout has lost that step, and ours stands in for it.
    """

    def __init__(self, printout: Printout, deck: Deck, find_own_stop: Callable[[int], int | None]) -> None:
        self._printout, self._deck = printout, deck
        self._last_step = last_step_of(deck)
        self._openings = [
            p for p in printout.passages if any(key.quantity is FLOW for key, _ in p.entries[:2])
        ]
        self._openings = [passage for passage in self._openings if not passage.headless]
        times_s = [_time_of(passage) for passage in self._openings]
        self.clock = clock_for(deck.step_s, self._last_step, [t for t in times_s if t is not None])
        self._steps = [None if time_s is None else self.clock.step_at(time_s) for time_s in times_s]
        self._latest = max((step for step in self._steps if step is not None), default=0)
        # COUNT may be vast, so our own stop is sought only to well past the steps that the printout shows.
        self.last_step_tried = self._last_step
        if self._latest and printout.ending != "limit":
            self.last_step_tried = min(self._last_step, 10 * self._latest + _LEAST_STEPS_TRIED)
        self.own_stop = find_own_stop(self.last_step_tried)

        self.stop, self.is_stop_shown, self._last_is_final = self._find_stop()
        end = self._last_step if self.stop is None else self.stop
        self.prints = list(
            self.clock.print_steps(deck.print_interval_s, end if self.is_stop_shown else self._latest)
        )
        self._slots = list(self._fit_prints_to_printout())

    def pages_shown(self) -> Iterator[tuple[Passage, int]]:
        """Yield each passage that opens a known page, with the page's place in `prints`, or just past them."""
        yield from self._slots
        if self._last_is_final:
            yield self._openings[-1], len(self.prints)

    def _find_stop(self) -> tuple[int | None, bool, bool]:
        """Return the final step, whether the printout shows it, and whether its last page is the final one."""
        printout, own_stop = self._printout, self.own_stop
        if printout.ending == "limit":
            return None, True, False
        counted = None
        if printout.step_count and 1 <= (count := printout.step_count.value or 0) <= self._last_step + 1:
            counted = int(count) - 1
        last = self._steps[-1] if self._steps else None
        if last is None:
            ends_with_page = bool(self._steps) and printout.ending == "steady"
            if counted is not None:
                return counted, True, ends_with_page
            return (
                max(own_stop if own_stop is not None else self.last_step_tried, self._latest),
                False,
                ends_with_page,
            )
        if counted is not None and abs(counted - last) <= self.clock.drift_steps(last):
            return counted, True, True
        if not self._is_timed(last):
            # If the last time and KOUNT disagree, one of them is misread: the one further from our own.
            if (
                counted is not None
                and own_stop is not None
                and abs(counted - own_stop) < abs(last - own_stop)
            ):
                return counted, True, True
            return last, True, True
        if counted is not None and counted >= self._latest:
            return counted, True, False
        if printout.ending is None and (own_stop is None or own_stop < self._latest):
            return None, True, False
        return max(own_stop if own_stop is not None else self.last_step_tried, self._latest), False, False

    def _is_timed(self, step: int) -> bool:
        """Return whether the last page, at this step, fell on a print time that no earlier page has taken."""
        if step < self._latest:
            return True
        time_s = _time_of(self._openings[-1]) or 0.0
        slip = 0 if self.clock.is_exact(time_s) and self._steps.count(step) > 1 else self._slip(step)
        due = self.clock.print_steps(self._deck.print_interval_s, min(step + slip, self._last_step))
        near = [candidate for candidate in due if abs(candidate - step) <= slip]
        earlier = [other for other in self._steps[:-1] if other is not None and abs(other - step) <= slip]
        return step not in earlier and (step in near or len(near) > len(earlier))

    def _slip(self, step: int) -> int:
        """Return by how many steps round-off may move a print."""
        return 1 + self.clock.drift_steps(step) if step else 0

    def _fit_prints_to_printout(self) -> Iterator[tuple[Passage, int]]:
        """Move each print to the step that the printout gives it, and yield its passage with its place."""
        timed = list(zip(self._openings, self._steps, strict=True))[: -1 if self._last_is_final else None]
        shown = {step for _, step in timed}
        for passage, step in timed:
            if step is None:
                continue
            after = bisect_left(self.prints, step)
            free = [
                at
                for at in (after, after - 1)
                if 0 <= at < len(self.prints) and (self.prints[at] == step or self.prints[at] not in shown)
            ]
            at = min(free, key=lambda at: abs(self.prints[at] - step), default=None)
            if at is not None and abs(self.prints[at] - step) <= self._slip(step):
                self.prints[at] = step
                yield passage, at
            elif after == len(self.prints) and self._is_due_just_after(step):
                self.prints.append(step)
                yield passage, after

    def _is_due_just_after(self, step: int) -> bool:
        """Return whether our clock has a print, not yet in `prints`, that round-off could bring to this step."""
        due = self.clock.print_steps(self._deck.print_interval_s, step + self._slip(step))
        return (self.stop is None or step <= self.stop) and len(list(due)) > len(self.prints)


def last_step_of(deck: Deck) -> int:
    """Return the last step, counted from 0, that the deck's COUNT allows."""
    return min(max(int(deck.step_limit), 1), MAX_STEPS) - 1


def _time_of(passage: Passage) -> float | None:
    key, reading = passage.entries[0]
    return reading.sure_value if key == TIME else None
