"""Bytes to text, for every file that hytran reads, however it was saved."""

import codecs
import io
import os
import re
from pathlib import Path
from typing import BinaryIO, NamedTuple

from hytran.support.errors import DeckError
from hytran.support.limits import MAX_FILE_BYTES

FilePath = str | os.PathLike[str]

# Word processors put these in place of a minus sign and a blank.
PLAIN_PUNCTUATION = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-") | dict.fromkeys("\xa0\u2007\u2009\u202f", " ")
)

_BLOCK_BYTES = 1 << 22
_RECORD_LENGTH = 80
_PADDING = "\0\x1a"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EBCDIC_BLANK_AND_DIGITS = b"\x40" + bytes(range(0xF0, 0xFA))
_ASCII_BLANK_AND_DIGITS = b" 0123456789"


class Source(NamedTuple):
    """A decoded file, its lines ended by LF, and the name that messages give it."""

    path: str
    text: str

    def lines(self) -> list[str]:
        """Return the lines without their ends."""
        lines = self.text.split("\n")
        return lines if lines[-1] else lines[:-1]


def read_source(path: FilePath) -> Source:
    """Return the decoded file. Raises DeckError if it cannot be read, or is over the size limit."""
    name = os.fspath(path)
    try:
        with Path(name).open("rb") as stream:
            _check_size(name, os.fstat(stream.fileno()).st_size)
            return read_stream(name, stream)
    except OSError as error:
        raise DeckError.at(name, f"cannot read the file: {error.strerror}") from None


def read_stream(name: str, stream: BinaryIO) -> Source:
    """Return the decoded content of a stream. Raises DeckError if it is over the size limit."""
    data = io.BytesIO(stream.read(_BLOCK_BYTES))  # which copies the block only if more is written
    data.seek(0, os.SEEK_END)
    while block := stream.read(_BLOCK_BYTES):
        data.write(block)
        _check_size(name, data.tell())
    return Source(name, decode(data.getvalue()))


def decode(data: bytes | bytearray) -> str:
    """Return text with LF line ends and no end padding, from UTF-8, -16 or -32, Windows-1252 or EBCDIC."""
    encoding = _encoding(bytes(data[:4096]))
    if encoding != "utf-8":
        if encoding == "cp037" or (encoding.startswith("utf-16") and len(data) % 2):
            data = data.rstrip(b"\x1a")
        text = data.decode(encoding, errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("utf-8", errors="surrogateescape").translate(_stray_bytes())
    if encoding == "cp037":
        text = text.replace("\x85", "\n")
    if "\r" in text:
        text = re.sub(r"\r\r?\n", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    text = _split_records(_drop_padding(text))
    if text.isascii():
        return text
    import unicodedata

    # An accent saved apart from its letter would take a column of its own, and make another id.
    return unicodedata.normalize("NFC", text)


def _stray_bytes() -> dict[int, str]:
    """Bytes that are no UTF-8 are Windows-1252. A file edited in two programs may hold both.

    The five bytes that it lacks keep their own codes, as in Windows, so that different ids stay different.
    """
    return {
        0xDC00 + code: bytes([code]).decode("cp1252", errors="ignore") or chr(code)
        for code in range(128, 256)
    }


def _check_size(name: str, size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise DeckError.at(name, f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    head = head.rstrip(b"\0")
    even_nuls, odd_nuls = head[0::2].count(0), head[1::2].count(0)
    if abs(even_nuls - odd_nuls) > len(head) / 4:
        return "utf-16-be" if even_nuls > odd_nuls else "utf-16-le"
    as_ebcdic = len(head) - len(head.translate(None, _EBCDIC_BLANK_AND_DIGITS))
    as_ascii = len(head) - len(head.translate(None, _ASCII_BLANK_AND_DIGITS))
    return "cp037" if as_ebcdic > 4 * as_ascii + len(head) / 8 else "utf-8"


def _drop_padding(text: str) -> str:
    if not any(mark in text for mark in _PADDING):
        return text
    body_length = len(text.rstrip(_PADDING + " \n"))
    marks = [at for mark in _PADDING if (at := text.find(mark, body_length)) >= 0]
    return text[: min(marks)] if marks else text


def _split_records(text: str) -> str:
    """Return the text with a line end after each 80-column record, if it has none, as on tape."""
    if text.find("\n", 0, len(text) - 1) >= 0:
        return text
    body = text.rstrip("\n")
    if len(body) < 2 * _RECORD_LENGTH:
        return text
    starts = range(0, len(body), _RECORD_LENGTH)
    if len(body) % _RECORD_LENGTH == 0:
        return "".join(body[at : at + _RECORD_LENGTH] + "\n" for at in starts)
    data = body.encode()
    if len(data) % _RECORD_LENGTH:
        return text
    starts = range(0, len(data), _RECORD_LENGTH)
    return "".join(data[at : at + _RECORD_LENGTH].decode(errors="replace") + "\n" for at in starts)
