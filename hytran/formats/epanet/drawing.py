"""An EPANET file's coordinates, bends and node comments, read only when they are wanted."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from hytran.formats.epanet.sections import File
from hytran.model.network import Drawing
from hytran.support.text import Source


def read_drawing(source: Source, node_ids: tuple[str, ...], link_ids: tuple[str, ...]) -> Drawing:
    """Return the coordinates, bends and addresses. As in EPANET, a line that cannot be placed is passed over."""
    file = File(source)
    node_index, link_index = ({name: at for at, name in enumerate(ids)} for ids in (node_ids, link_ids))
    positions = np.full((len(node_ids), 2), np.nan)
    for node, point in _points(file, "COORDINATES", node_index):
        positions[node] = point
    bends: dict[int, list[tuple[float, float]]] = {}
    for link, point in _points(file, "VERTICES", link_index):
        bends.setdefault(link, []).append(point)
    addresses = {}
    for section in (file["JUNCTIONS"], file["RESERVOIRS"], file["TANKS"]):
        for row, name in enumerate(section.column(0)):
            if comment := section.comment(row):
                addresses[node_index[name]] = comment
    return Drawing(positions, bends, addresses)


def _points(file: File, name: str, index: dict[str, int]) -> Iterator[tuple[int, tuple[float, float]]]:
    for words in file[name].rows:
        with suppress(KeyError, IndexError, ValueError):
            if math.isfinite((x := float(words[1])) + (y := float(words[2]))):
                yield index[words[0]], (x, y)
