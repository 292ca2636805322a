"""Rerun, verify and migrate legacy pipe-network card decks.

The names in `__all__` are the whole public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hytran.support import kernels as _kernels

if TYPE_CHECKING:
    from hytran.api.case import Case
    from hytran.api.loading import load, run
    from hytran.batch.sweep.interface import sweep
    from hytran.model.result import Result
    from hytran.support.errors import DeckError

__version__ = "0.1.0"
__all__ = ["Case", "DeckError", "Result", "load", "run", "sweep"]

_kernels.select_build()

# Loaded on first use, so that commands which need no numpy do not wait for it.
_HOMES = {
    "Case": "hytran.api.case",
    "DeckError": "hytran.support.errors",
    "Result": "hytran.model.result",
    "load": "hytran.api.loading",
    "run": "hytran.api.loading",
    "sweep": "hytran.batch.sweep.interface",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'hytran' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
