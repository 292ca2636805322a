"""Rerun, verify and migrate legacy pipe-network card decks.

The names in `__all__` are the whole public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hytran.support import kernels as _kernels

if TYPE_CHECKING:
    from hytran.api.case import Case
    from hytran.api.from_dict import from_dict
    from hytran.api.loading import load, run
    from hytran.batch.sweep.interface import sweep
    from hytran.batch.verify.interface import verify
    from hytran.batch.verify.verdict import Verification
    from hytran.model.result import Result
    from hytran.support.errors import DeckError

__version__ = "0.2.0"
__all__ = ["Case", "DeckError", "Result", "Verification", "from_dict", "load", "run", "sweep", "verify"]

_kernels.select_build()

# Loaded on first use, so that commands which need no numpy do not wait for it.
_HOMES = {
    "Case": "hytran.api.case",
    "DeckError": "hytran.support.errors",
    "Result": "hytran.model.result",
    "Verification": "hytran.batch.verify.verdict",
    "from_dict": "hytran.api.from_dict",
    "load": "hytran.api.loading",
    "run": "hytran.api.loading",
    "sweep": "hytran.batch.sweep.interface",
    "verify": "hytran.batch.verify.interface",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'hytran' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
