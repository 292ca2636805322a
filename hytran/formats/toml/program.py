"""The network file's row in the table of kinds."""

from hytran.formats.network_format import program_for
from hytran.formats.toml.reader import read

PROGRAM = program_for(read, "hytran.formats.toml.writer")
