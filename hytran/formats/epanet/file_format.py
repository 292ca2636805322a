"""The EPANET file's row in the table of kinds."""

from hytran.formats.epanet.reader import read
from hytran.formats.network_format import network_format

FORMAT = network_format(read, "hytran.formats.epanet.writer")
