"""`OUT.partial`: the finished cases, in the order in which they finished.

It is the final CSV's header and rows, under a line that identifies the sweep.
"""

import csv
import tempfile
from array import array
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from hytran.model.result import SUCCESSES
from hytran.support.errors import DeckError

PARTIAL_ENDING = ".partial"

_MARK = "# hytran sweep, format 1, of "


class Journal:
    """Holds in memory only where each case's row is. With no path it is a nameless scratch file."""

    def __init__(
        self, path: Path | None, fingerprint: str, header: list[str], total: int, resume: bool
    ) -> None:
        self.path = path
        self.finished = self.failed = 0
        self._offsets = array("q", bytes(8 * (total + 1)))
        self._status_at, self._width = header.index("status"), len(header)
        self._opening = f"{_MARK}{fingerprint}\n{','.join(header)}\n".encode(errors="replace")
        self._stream: BinaryIO = _opened(path)
        try:
            self._take_over(resume)
        except BaseException:
            self.close(keep=True)
            raise

    def __contains__(self, number: int) -> bool:
        return bool(self._offsets[number])

    def add(self, number: int, cells: str, ok: bool) -> None:
        offset = self._stream.tell()
        self._append(f"{number},{cells}\n".encode(errors="replace"))
        self._count(number, offset, ok)

    def cells_of(self, number: int) -> str:
        self._stream.seek(self._offsets[number])
        return self._stream.readline().decode(errors="replace").partition(",")[2]

    def close(self, keep: bool) -> None:
        with suppress(OSError):  # every row was flushed, so a fault here has been reported already
            self._stream.close()
        if self.path and not keep:
            self.path.unlink(missing_ok=True)

    def _append(self, data: bytes) -> None:
        try:
            self._stream.write(data)
            self._stream.flush()
        except OSError as error:
            raise _unwritable(self.path, error) from None

    def _take_over(self, resume: bool) -> None:
        stream, name = self._stream, str(self.path)
        stream.seek(0)
        opening = stream.readline(1 << 16) + stream.readline(1 << 24)
        end = 0
        if opening == self._opening and resume:
            end = self._read_rows()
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
        if not end:
            self._append(self._opening)

    def _read_rows(self) -> int:
        """Returns where the sound rows end. A kill may have torn the last."""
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
