"""Writing files whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from hytran.support.errors import DeckError
from hytran.support.text import FilePath


def refuse_inputs(path: FilePath, inputs: Iterable[FilePath]) -> None:
    """Raise DeckError if `path` is the same file as one of the `inputs`."""
    for source in inputs:
        with suppress(OSError):
            if Path(path).samefile(source):
                raise DeckError.at(os.fspath(path), "this is an input of the run; choose another output file")


@contextmanager
def atomic_write(
    path: FilePath, inputs: Iterable[FilePath] = (), *, binary: bool = False
) -> Iterator[IO[Any]]:
    """Yield a stream whose content replaces `path` only if the block ends without an exception."""
    refuse_inputs(path, inputs)
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # A device or a pipe cannot be replaced, and holds nothing to lose.
            with _open(target, "w", binary) as stream:
                yield stream
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
        try:
            with _open(draft, "x", binary) as stream:
                yield stream
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise DeckError.at(os.fspath(path), f"cannot write the file: {error.strerror}") from None


def _open(path: Path, mode: str, binary: bool) -> IO[Any]:
    if binary:
        return path.open(mode + "b")
    return path.open(mode, encoding="utf-8", errors="replace", newline="")
