"""The fixed network of the report's Figure 1.

tank 1 -1-+               +-6-+       +--9-- F -11- tank 11,  F -12- tank 12
          A -4- B -5- C --+   +- D -8- E
tank 2 -2-+     |         +-7-+       +-10-- G -13- tank 13,  G -14- tank 14
tank 3 ----3----+
"""

from collections.abc import Collection, Iterable

SUPPLIES = ("1", "2", "3")
RECEIVERS = ("11", "12", "13", "14")
TANKS = SUPPLIES + RECEIVERS
JUNCTIONS = tuple("ABCDEFG")

ENDS = {
    1: ("1", "A"),
    2: ("2", "A"),
    3: ("3", "B"),
    4: ("A", "B"),
    5: ("B", "C"),
    6: ("C", "D"),
    7: ("C", "D"),
    8: ("D", "E"),
    9: ("E", "F"),
    10: ("E", "G"),
    11: ("F", "11"),
    12: ("F", "12"),
    13: ("G", "13"),
    14: ("G", "14"),
}

# The tanks that a branch leads to. A section that is not listed carries the flow of tank 1.
SERVES = {9: ("11", "12"), 10: ("13", "14")} | {int(tank): (tank,) for tank in TANKS}


def links_in_use(tanks: Collection[str], sections: Collection[int]) -> list[int]:
    """Return the sections on the way to the given tanks. One that is not among `sections` is a lossless joint."""
    parallel = [section for section in (6, 7) if section in sections] or [6]
    return [
        section
        for section in ENDS
        if any(tank in tanks for tank in SERVES.get(section, ("1",)))
        and (section not in (6, 7) or section in parallel)
    ]


def joined_by(links: Iterable[int]) -> dict[str, set[str]]:
    """Return, for each tank and junction, all those that the links join it to."""
    groups = {node: {node} for node in TANKS + JUNCTIONS}
    for link in links:
        joined = groups[ENDS[link][0]] | groups[ENDS[link][1]]
        groups |= dict.fromkeys(joined, joined)
    return groups


def tanks_without_pipe(tanks: Collection[str], sections: Collection[int]) -> list[str]:
    """Return two or more tanks that only lossless joints lie between, or an empty list."""
    groups = joined_by(link for link in links_in_use(tanks, sections) if link not in sections)
    together = ([other for other in TANKS if other in groups[tank]] for tank in tanks)
    return next((group for group in together if len(group) > 1), [])
