"""What the formats that read straight into a `Network` share."""

from collections.abc import Callable, Iterator
from functools import partial

from hytran.formats.explain import explain
from hytran.model.file_format import FileFormat, imported_on_use
from hytran.model.network import Device, Network
from hytran.model.network_settings import configure
from hytran.model.time_zero import at_time_zero
from hytran.support.errors import format_counts
from hytran.support.text import Source

Reader = Callable[[Source], tuple[Network, tuple[str, ...]]]


def network_format(read: Reader, writer_module: str) -> FileFormat[Network]:
    """Return the format that has this reader, and the `write` function of this module."""
    write = imported_on_use(writer_module, "write")
    return FileFormat(read, configure, _describe, partial(_explain, read), _to_network, write)


def _explain(read: Reader, source: Source) -> Iterator[str]:
    return explain(at_time_zero(read(source)[0]))


def _to_network(network: Network) -> tuple[Network, tuple[str, ...]]:
    return network, network.setting_notes


def _describe(network: Network) -> list[str]:
    devices = network.links.device
    pipes, pumps = int((devices == Device.NONE).sum()), int((devices == Device.PUMP).sum())
    nodes = f"{format_counts(node=len(network.nodes.ids))} ({network.nodes.is_fixed.sum()} fixed)"
    return [f"{nodes}, {format_counts(pipe=pipes, pump=pumps, valve=len(devices) - pipes - pumps)}"]
