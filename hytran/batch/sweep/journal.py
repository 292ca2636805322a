"""`OUT.partial`: the finished cases, in the order in which they finished.

It is the final CSV's header and rows, under a line that identifies the sweep and the version that began it.
"""

import csv
import re
import tempfile
from array import array
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import hytran
from hytran.model.result import SUCCESSES
from hytran.support.errors import DeckError

PARTIAL_ENDING = ".partial"

_MARK = "# hytran sweep, format 1, of "
_FIRST_RELEASE = "0.1.0"  # which did not record its version
_VERSION = re.compile(rb", by version ([\w.+!-]+)(?=\n)")


class Journal:
    """The rows of the finished cases, in a file. Only each row's offset is kept in memory.

    With no `path` the file is a temporary one. `notes` are about resuming.
    """

    def __init__(
        self, path: Path | None, fingerprint: str, header: list[str], total: int, resume: bool
    ) -> None:
        self.path = path
        self.finished = self.failed = 0
        self.notes: list[str] = []
        self._offsets = array("q", bytes(8 * (total + 1)))
        self._status_at, self._width = header.index("status"), len(header)
        self._opening = f"{_MARK}{fingerprint}\n{','.join(header)}\n".encode(errors="replace")
        self._end, self._unsaved = 0, bytearray()
        self._stream: BinaryIO = _opened(path)
        try:
            self._resume_or_start(resume)
        except BaseException:
            self.close(keep=True)
            raise

    def __contains__(self, number: int) -> bool:
        return bool(self._offsets[number])

    def add(self, number: int, cells: str, ok: bool) -> None:
        """Append a case's row, for `flush` to save. `cells` is its CSV line after the case number."""
        self._count(number, self._end + len(self._unsaved), ok)
        self._unsaved += f"{number},{cells}\n".encode(errors="replace")

    def flush(self) -> None:
        """Write the rows that have been added. Raises DeckError if the file cannot take them."""
        data, self._unsaved = self._unsaved, bytearray()
        try:
            self._stream.write(data)
            self._stream.flush()
        except OSError as error:
            raise _unwritable(self.path, error) from None
        self._end += len(data)

    def cells_of(self, number: int) -> str:
        """Return a finished case's CSV line after its number, with the line end."""
        self._stream.seek(self._offsets[number])
        return self._stream.readline().decode(errors="replace").partition(",")[2]

    def close(self, keep: bool) -> None:
        """Close the file, and delete it unless `keep`."""
        with suppress(OSError), self._stream:  # the sweep has ended or failed, and a fault here adds nothing
            self._stream.write(self._unsaved)
        if self.path and not keep:
            self.path.unlink(missing_ok=True)

    def _resume_or_start(self, resume: bool) -> None:
        stream, name = self._stream, str(self.path)
        stream.seek(0)
        first_line = stream.readline(1 << 16)
        opening = _VERSION.sub(b"", first_line) + stream.readline(1 << 24)
        end = 0
        if opening == self._opening and resume:
            end = self._read_rows()
            self._note_version(first_line)
        elif not self._opening.startswith(opening) and not opening.startswith(_MARK.encode()):
            raise DeckError.at(name, "this is not a sweep's partial file, and it is in the way; move it")
        elif stream.read(1):
            if resume:
                raise DeckError.at(
                    name,
                    "cannot resume: the deck, its settings, the cases or the reports have changed; "
                    "delete this file to start again",
                )
            raise DeckError.at(
                name, "this holds an unfinished sweep; add --resume, or delete it to start again"
            )
        stream.truncate(end)
        stream.seek(end)
        self._end = end
        if not end:
            self._unsaved += self._opening.replace(b"\n", f", by version {hytran.__version__}\n".encode(), 1)
            self.flush()

    def _note_version(self, first_line: bytes) -> None:
        recorded = _VERSION.search(first_line)
        version = recorded[1].decode() if recorded else _FIRST_RELEASE
        if self.finished and version != hytran.__version__:
            self.notes.append(
                f"{self.path}: hytran {version} began this sweep, and {hytran.__version__} goes on with it; "
                "the finished rows are kept, and their last digits may differ from this version's"
            )

    def _read_rows(self) -> int:
        """Count the complete rows, and return the offset of their end. A kill may have cut the last short."""
        end = self._stream.tell()
        for line in self._stream:
            try:
                cells = next(csv.reader([line.decode()], strict=True))
                number = int(cells[0])
            except (ValueError, IndexError, csv.Error):
                break
            if not line.endswith(b"\n") or len(cells) != self._width or not 0 < number < len(self._offsets):
                break
            if number not in self:
                self._count(number, end, cells[self._status_at] in SUCCESSES)
            end += len(line)
        return end

    def _count(self, number: int, offset: int, ok: bool) -> None:
        self._offsets[number] = offset
        self.finished += 1
        self.failed += not ok


def _opened(path: Path | None) -> BinaryIO:
    try:
        return path.open("a+b") if path else tempfile.TemporaryFile()
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path | None, error: OSError) -> DeckError:
    return DeckError.at(str(path or "the sweep's scratch file"), f"cannot write the file: {error.strerror}")
