"""Changes to an input that keep most of its form, and so get further into a reader than changed bytes do."""

import re

EXTREMES = b"0 0. -1. 1 2 1.E-30 1.E30 1E300 1E-300 -1E300 1.E9 1.E-9 99999 nan".split()
OTHER_TYPES = b'true|""|"x"|[]|{}|[1]|[[0, 1]]|[[]]|[{}]|{ a = 1 }|inf|1971-01-01|99999999999999999999'.split(
    b"|"
)
NUMBER = re.compile(rb"-?\d+\.?\d*(?:[eE][-+]?\d+)?")
WORD = re.compile(rb"[A-Za-z_]\w*")
TOML_PAIR = re.compile(rb'\w+ = ("[^"]*"|\[[^{}=]*\]|\{[^{}]*\}|[-+.\w]+),?')


def with_an_extreme(data, rng):
    """One number changed, to an extreme or to another of the file's own, and ending in the same column."""
    if not (found := list(NUMBER.finditer(data))):
        return data
    old = rng.choice(found)
    new = rng.choice(EXTREMES) if rng.random() < 0.7 else rng.choice(found)[0]
    start = max(old.end() - len(new), len(data[: old.start()].rstrip(b" ")) + 1)
    start = min(start, old.start())
    return data[:start] + new.rjust(old.end() - start) + data[old.end() :]


def with_another_word(data, rng):
    """One word dropped, or changed to another of the file's own."""
    if not (found := list(WORD.finditer(data))):
        return data
    old = rng.choice(found)
    return data[: old.start()] + (rng.choice(found)[0] if rng.random() < 0.8 else b"") + data[old.end() :]


def with_a_line_changed(data, rng):
    """One line dropped, cut short, or repeated elsewhere."""
    lines = data.split(b"\n")
    at, other = rng.randrange(len(lines)), rng.choice(lines)
    lines[at : at + 1] = rng.choice(
        [[], [lines[at][: rng.randrange(len(lines[at]) + 1)]], [other, lines[at]]]
    )
    return b"\n".join(lines)


def with_a_key_changed(data, rng):
    """One key of a TOML file dropped, copied to another table, or given a value of another type."""
    if not (found := list(TOML_PAIR.finditer(data))):
        return with_an_extreme(data, rng)
    old, copied = rng.choice(found), rng.choice(found)[0].rstrip(b",")
    separator = b"\n" if data[old.start() - 1 : old.start()] in (b"", b"\n") else b", "
    choices = [
        (*old.span(), b""),
        (old.start(), old.start(), copied + separator),
        (*old.span(1), rng.choice(OTHER_TYPES)),
    ]
    start, end, new = rng.choice(choices)
    return data[:start] + new + data[end:]


MUTATIONS = [with_an_extreme, with_an_extreme, with_another_word, with_a_line_changed, with_a_key_changed]
