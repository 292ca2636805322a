"""Putting the page together from its template, style, script and data."""

import json
import re
from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files

import numpy as np

from hytran.model.result import Result
from hytran.reports.page.payload import payload_of

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async function|function|class|const) (\w+))", re.MULTILINE)


def page_html(
    result: Result,
    name: str,
    mapped: str | None = None,
    histories: Sequence[str] = (),
    routes: Sequence[str] = (),
    *,
    version: str = "",
) -> str:
    """Return the whole page. `name` is the deck's file name, which stands in for a missing title.

    Raises DeckError for a quantity, id or route that the result lacks.
    """
    with np.errstate(all="ignore"):  # a run that diverged holds infinities
        payload = payload_of(result, name, mapped, histories, routes) | {"version": version}
    style, script = _asset("page.css"), _bundle("main.js", set())
    # The browser then runs only this script and style, and fetches nothing.
    policy = f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}"
    parts = {
        "<title></title>": f"<title>{escape(payload['title'])}</title>",
        '<meta name="policy">': f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<link rel="stylesheet" href="page.css">': f"<style>{style}</style>",
        '<script type="module" src="main.js"></script>': (
            f'<script type="application/json" id="result">{_as_script_text(payload)}</script>\n'
            f'<script type="module">{script}</script>'
        ),
    }
    # One pass, so that nothing in the user's text is taken for a placeholder.
    return re.sub("|".join(map(re.escape, parts)), lambda match: parts[match[0]], _asset("page.html"))


def _as_script_text(payload: object) -> str:
    """Return JSON with no "<", which could end its script element."""
    return json.dumps(payload, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (files("hytran.reports.page") / "assets" / name).read_text(encoding="utf-8")


def _bundle(name: str, included: set[str]) -> str:
    """Return a module after those that it imports. Each keeps its own scope, and shares only its exports."""
    if name in included:
        return ""
    included.add(name)
    source = _asset(name)
    imported = "".join(_bundle(module, included) for module in _IMPORT.findall(source))
    exports = "{ " + ", ".join(_EXPORT.findall(source)) + " }"
    body = _EXPORT.sub("", _IMPORT.sub("", source))
    return f"{imported}const {exports} = await (async () => {{\n{body}return {exports};\n}})();\n"


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
