"""The EPANET file's row in the table of kinds."""

from hytran.network.epanet.reader import read
from hytran.network.running import program_for

PROGRAM = program_for(read, "hytran.network.epanet.writer")
