"""Finding the likeliest order of things whose labels are partly illegible, by Viterbi's algorithm."""

from collections.abc import Callable, Iterable, Sequence

Steps = Callable[[int, int], Iterable[tuple[int | None, float]]]


def cheapest_path(own_costs: Iterable[Sequence[float]], steps_into: Steps) -> list[int]:
    """Return the state of each item, such that the costs of the states and of the steps between are least.

    `own_costs` gives each item's cost in each state. `steps_into(item, state)` gives the states that the item
    before may have, each with the cost of that step; None stands for any state.

    >>> in_order = lambda _, state: [(state - 1, 0)] if state else [(None, 5)]
    >>> cheapest_path([[0, 1, 1], [0, 1, 1], [1, 1, 0]], in_order)  # the second item looks like state 0
    [0, 1, 2]
    """
    totals: list[float] = []
    choices = []
    for item, costs in enumerate(own_costs):
        if not item:
            totals = list(costs)
            continue
        cheapest = totals.index(min(totals))
        best = [
            min(
                (totals[source] + cost, source)
                for before, cost in steps_into(item, state)
                for source in [cheapest if before is None else before]
            )
            for state in range(len(costs))
        ]
        totals = [total + cost for (total, _), cost in zip(best, costs, strict=True)]
        choices.append([source for _, source in best])
    path = [totals.index(min(totals))] if totals else []
    for choice in reversed(choices):
        path.append(choice[path[-1]])
    return path[::-1]
