"""The optional parts of an installation."""

from importlib.util import find_spec

from hytran.support.errors import DeckError


def require_extra(extra: str, module: str, purpose: str) -> None:
    """Raise DeckError, with the command that installs the `extra`, if `module` cannot be imported."""
    try:
        found = find_spec(module) is not None
    except ImportError:
        found = False
    if not found:
        raise DeckError.at("", f"{purpose} needs {module}; install it with: pip install 'hytran[{extra}]'")
