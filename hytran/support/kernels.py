"""Whether the kernels run compiled or as plain Python. A kernel is a module with a `.pxd` file beside it.

Every run imports this module, so it uses `os.path`, which is loaded already, and not `pathlib`.
"""

# ruff: noqa: PTH110, PTH118, PTH120, PTH123

import os
import sys
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, FileFinder, ModuleSpec, SourceFileLoader

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_RUNTIME = os.path.join(_PACKAGE, "_cython_runtime" + EXTENSION_SUFFIXES[0])
# Only a checkout has this: a line of build settings, and then the checksum and path of each source.
_RECORD = _RUNTIME + ".sources"


class _SourceFinder:
    """Imports the package's modules from their sources, even where a binary lies beside one."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if path and name.startswith("hytran."):
            return FileFinder(path[0], (SourceFileLoader, [".py"])).find_spec(name)
        return None


def select_build() -> None:
    """Pass over the binaries if HYTRAN_UNCOMPILED is 1, or if a source has changed since they were built."""
    if _uncompiled_by_request():
        sys.meta_path.insert(0, _SourceFinder)
    elif changed := _changed_source():
        import warnings

        sys.meta_path.insert(0, _SourceFinder)
        message = f"{changed} has changed, so hytran runs uncompiled until you run `python build_kernels.py`"
        warnings.warn(message, stacklevel=2)


def is_compiled() -> bool:
    """Return whether this process uses the compiled kernels."""
    return _SourceFinder not in sys.meta_path and os.path.exists(_RUNTIME)


def describe_build() -> str:
    """Return the line of `hytran --version` that says which build this is."""
    return "build: compiled" if is_compiled() else "build: uncompiled (pure Python)"


def advice_on_speed() -> str | None:
    """Return how to get the compiled kernels, or None unless this process has loaded an uncompiled one."""
    if is_compiled() or not any(_is_kernel(name) for name in list(sys.modules)):
        return None
    if _uncompiled_by_request():
        remedy = "unset HYTRAN_UNCOMPILED"
    elif os.path.exists(os.path.join(_PACKAGE, os.pardir, "build_kernels.py")):
        remedy = "run `python build_kernels.py`, which needs a C compiler"
    else:
        remedy = "install a C compiler and then reinstall hytran, giving pip --force-reinstall --no-cache-dir"
    return f"this build of hytran is uncompiled, and a compiled one is many times faster; to get it, {remedy}"


def _uncompiled_by_request() -> bool:
    return os.environ.get("HYTRAN_UNCOMPILED") == "1"


def _is_kernel(module_name: str) -> bool:
    package, *parts = module_name.split(".")
    return package == "hytran" and os.path.exists(os.path.join(_PACKAGE, *parts) + ".pxd")


def _changed_source() -> str | None:
    """Return the path of a source that differs from the one that was compiled, if there is one."""
    try:
        with open(_RECORD, encoding="utf-8") as record:
            entries = [line.split() for line in record][1:]
    except OSError:
        return None
    from zlib import crc32

    for checksum, path in entries:
        try:
            with open(os.path.join(_PACKAGE, os.pardir, path), "rb", buffering=0) as source:
                if crc32(source.read()) != int(checksum):
                    return path
        except OSError:
            return path
    return None
