"""The network file's row in the table of kinds."""

from hytran.network.running import program_for
from hytran.network.toml.reader import read

PROGRAM = program_for(read, "hytran.network.toml.writer")
