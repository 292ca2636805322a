"""The network file's row in the table of kinds."""

from hytran.formats.network_format import network_format
from hytran.formats.toml.reader import read

FORMAT = network_format(read, "hytran.formats.toml.writer")
