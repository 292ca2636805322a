"""Reading a word of an EPANET file as a keyword, a number or an id."""

import re
from collections.abc import Callable, Iterable

from hytran.formats.decimals import as_codes
from hytran.model.settings import number

_TOKEN = re.compile(r'"([^"\n]*)"?|([^ \t\n]+)')
_WORD = re.compile(r'"[^"\n;]*"|[^ \t\n;]+')
_UNUSUAL_SPACES = "\xa0\x85\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_HEXADECIMAL = re.compile(r"[-+]?0x[0-9a-f]{1,12}", re.IGNORECASE)
_BEFORE_SYMBOL = re.compile(r"[-+]?[0-9.]+(?:e[-+]?[0-9]+)?(?=[^\x00-\x7f])", re.IGNORECASE)


def keyword(word: str, choices: Iterable[str]) -> str:
    """Return the first choice that the word opens with, in any letter case, or "" if there is none."""
    word = word.upper()
    for choice in choices:
        if word.startswith(choice):
            return choice
    return ""


def is_number(word: str) -> bool:
    """Return whether the word is a finite number."""
    try:
        number(word)
    except ValueError:
        return False
    return True


def unusual_number(word: str) -> float | None:
    """Return what EPANET reads in a hexadecimal number, or in one followed by a symbol outside ASCII."""
    if _HEXADECIMAL.fullmatch(word):
        return float.fromhex(word)
    match = _BEFORE_SYMBOL.match(word)
    return number(match[0]) if match and is_number(match[0]) else None


def codes_of(text: str, text_of: Callable[[str], str]) -> bytes:
    """Return a byte for each character of a file, in which a space outside ASCII is a blank if it parts words.

    `text_of` gives the text of each section.
    """
    if text.isascii() or not any(space in text for space in _UNUSUAL_SPACES):
        return as_codes(text)
    ids, blanks = _spaced_ids(text_of), str.maketrans(dict.fromkeys(_UNUSUAL_SPACES, " "))

    def with_blanks(word: re.Match[str]) -> str:
        return word[0] if word[0] in ids or word[0].startswith('"') else word[0].translate(blanks)

    return as_codes(_WORD.sub(with_blanks, text))


def _spaced_ids(text_of: Callable[[str], str]) -> frozenset[str]:
    """Return the ids that hold an unusual space.

    To EPANET a no-break space is a letter, and in DOS code pages its byte is one. But word processors put it
    between words, so it counts as a letter only where the file uses the whole word as an id.
    """

    def rows(*sections: str) -> list[list[str]]:
        lines = (line.partition(";")[0] for name in sections for line in text_of(name).split("\n"))
        return [[quoted or bare for quoted, bare in _TOKEN.findall(line)] for line in lines if line.strip()]

    nodes, links = rows("JUNCTIONS", "RESERVOIRS", "TANKS"), rows("PIPES", "PUMPS", "VALVES")
    mentioned = {word for row in nodes + links + rows("DEMANDS") for word in row[1:]}
    ids = {
        row[0]
        for row in nodes + rows("PATTERNS", "CURVES")
        if row[0] in mentioned or not all(map(is_number, row[0].split()[1:2]))
    }
    node_ids = {row[0] for row in nodes}
    ids |= {row[0] for row in links if len(row) > 2 and node_ids.issuperset(row[1:3])}
    return frozenset(name for name in ids if name.strip() and name.split() != [name])
