"""The EPANET file's row in the table of kinds."""

from hytran.formats.epanet.reader import read
from hytran.formats.network_format import program_for

PROGRAM = program_for(read, "hytran.formats.epanet.writer")
