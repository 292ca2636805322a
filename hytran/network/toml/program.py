"""The network file's row in the table of kinds."""

from collections.abc import Iterator

from hytran.network import running
from hytran.network.explain import explain
from hytran.network.options import configure
from hytran.network.toml.reader import read
from hytran.program import Program
from hytran.text import Source


def _explain(source: Source) -> Iterator[str]:
    return explain(read(source)[0])


PROGRAM = Program(read, configure, running.solve, running.listing, running.describe, _explain)
