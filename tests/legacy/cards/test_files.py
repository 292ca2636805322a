"""Decks as people really save, tape and retype them."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hytran
from hytran.support.text import decode
from tests.helpers.support import DECKS, punch, run_text

DAMAGED = ["hytran71/pumps.dat", "loop/reverse-shut.dat", "comp83/sample.dat"]
SAMPLES = [
    *DAMAGED,
    "hytran71/appendix1_debug.dat",
    "loop/prv-walk.dat",
    "loop/sizing.dat",
    "loop/booster-parallel.dat",
    "hytran71/input_rules.dat",
    "hytran71/blanks_are_zeros.dat",
]


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines()).encode()


def with_tab_stops(line):
    cells = [line[at : at + 8] for at in range(0, len(line), 8)]
    return "".join(
        cell.rstrip(" ") + "\t" if len(cell) == 8 and cell.endswith("  ") else cell for cell in cells
    )


def numbered(text):
    return "".join(f"{line[:72]:72}DECK{n:04d}\n" for n, line in enumerate(text.splitlines())).encode()


def records(text):
    return "".join(line.ljust(80) for line in text.splitlines())


SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mixed": lambda text: text.replace("\n", "\r\n", 3).encode(),
    "no final newline": lambda text: text.removesuffix("\n").encode(),
    "padded": each_line(lambda line: line.ljust(80)),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "ebcdic": lambda text: text.encode("cp037"),
    "ebcdic newline": lambda text: text.replace("\n", "\x85").encode("cp037"),
    "tape": lambda text: records(text).encode(),
    "ebcdic tape": lambda text: records(text).encode("cp037"),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "nul": lambda text: text.encode() + b"\0" * 3000,
    "blank end": lambda text: text.encode() + b"\n\n\n",
    "blank start": lambda text: b"\n\n" + text.encode(),
    "one blank start": lambda text: b"\n" + text.encode(),
    "job control": lambda text: f"// JOB X\n// FORTRN\n      END\n// EXEC\n{text}/*\n/&\n".encode(),
    "tab stops": each_line(with_tab_stops),
    "sequence numbers": numbered,
    "past column 80": each_line(lambda line: line.ljust(80) + "A REMARK"),
    "unicode minus": lambda text: text.replace("-", "\u2212").encode(),
    "no-break space": lambda text: re.sub(r"(?m)^ ", "\xa0", text).encode(),
}


def outcome(path):
    result = hytran.run(
        path, {"dt": 1, "tmax": 1, "area": 0.007, "cd": 1} if hytran.load(path).kind == "comp" else None
    )
    return result.title[:40], np.concatenate([result.nodes["pressure"][-1], result.nodes["id"]]).tolist()


# A COMP file's lines run to column 110, so it has no room for sequence numbers.
@pytest.mark.parametrize(
    ("deck", "way"),
    [
        (d, w)
        for d in SAMPLES
        for w in SAVED
        if "comp" not in d or w not in ("sequence numbers", "past column 80")
    ],
)
def test_saved_any_way_gives_the_same_result(write, deck, way):
    text = (DECKS / deck).read_text()
    assert outcome(write(SAVED[way](text))) == outcome(write(text, "clean.dat"))


@pytest.mark.parametrize("separator", [" ", "  ", "\t", ",", ", "])
@pytest.mark.parametrize("points", [True, False])
def test_retyped_values_read_as_written_with_a_note(separator, points):
    text = (DECKS / "hytran71/pumps.dat").read_text()
    retyped = each_line(
        lambda line: separator.join(word if points else word.rstrip(".") for word in line.split())
    )
    result = run_text(retyped(text).decode())
    assert np.array_equal(result.nodes["head"], run_text(text).nodes["head"])
    assert "read as written" in result.notes[0]


def test_retyped_values_with_a_gap_are_refused():
    text = (
        (DECKS / "hytran71/pumps.dat")
        .read_text()
        .replace("        0.        0.      150.", " " * 26 + "150.")
    )
    with pytest.raises(hytran.DeckError, match=r"deck:19: .* more than one way"):
        run_text(re.sub(" +", " ", text))


def test_decimal_commas():
    text = (DECKS / "hytran71/pumps.dat").read_text()
    result = run_text(text.replace(".", ","))
    assert np.array_equal(result.nodes["head"], run_text(text).nodes["head"])
    assert "decimal point" in result.notes[0]


def test_a_real_with_no_point_follows_the_rule_and_says_so():
    text = punch((DECKS / "hytran71/pumps.dat").read_text(), 19, 21, "       150")
    result = run_text(text)
    assert result.nodes["demand"][-1, 3] == 0.15
    assert 'XM of node 3 "150" is 0.15' in result.notes[0]


@given(st.sampled_from(DAMAGED), st.data())
def test_any_damage_gives_a_deck_or_a_located_error(deck, data):
    text = (DECKS / deck).read_text()
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at]
            + data.draw(st.text("0123456789.,-+E \t\nO", max_size=4))
            + text[at + data.draw(st.integers(0, 6)) :]
        )
    try:
        case = hytran.api.loading.case_from(hytran.support.text.Source("deck", text))
    except hytran.DeckError as error:
        assert str(error).startswith("deck:")
    else:
        assert case.kind in deck


def test_accents_survive_mixed_encodings_and_either_composition():
    assert decode("Tél\u00fc e\u0301 ".encode() + b"\xeb\x80\n") == "Télü é ë€\n"
