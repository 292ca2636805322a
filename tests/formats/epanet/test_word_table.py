"""The compiled tokeniser of EPANET files, against regular expressions and Python's own `float`."""

import math
import re
from decimal import ROUND_DOWN, ROUND_UP, Context, Decimal
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hytran.formats.decimals import as_codes, read_decimal
from hytran.formats.epanet.id_index import IdIndex
from hytran.formats.epanet.word_table import UNKNOWN, WordTable

DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
WORD = re.compile(r'"([^"]*)"?|([^\t-\r\x1c- ]+)')
PIECES = [*'  \t\n\n;"0019.-+e?a\x00\x0c\x1féè\U0001f600', "1.5", "1e999", "nan", "_"]


def expected_number(word):
    return float(word) if DECIMAL.fullmatch(word) else math.nan


def test_decimals_are_rounded_as_float_rounds_them():
    rng = np.random.default_rng(0)
    for length, point in rng.integers(1, 25, (5000, 2)).tolist():
        digits = "".join(map(str, rng.integers(0, 10, length)))
        word = f"-{digits[:point]}.{digits[point:]}"
        assert read_decimal(f"9{word}9".encode(), 1, len(word) + 1) == float(word)


def test_long_decimals_beside_a_tie_are_rounded_as_float_rounds_them():
    rng = np.random.default_rng(0)
    for value in (10 ** rng.uniform(-2, 18, 2000)).tolist():
        tie = Decimal(value) + Decimal(math.ulp(value)) / 2
        for digits, rounding in product((16, 17, 18), (ROUND_DOWN, ROUND_UP)):
            word = f"{Context(digits, rounding).plus(tie):f}"
            assert read_decimal(word.encode(), 0, len(word)) == float(word)


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=150).map("".join), st.integers(1, 3))
def test_any_text_is_cut_as_the_regular_expression_cuts_it(text, min_words):
    lines = [[a or b for a, b in WORD.findall(line.partition(";")[0])] for line in text.split("\n")]
    rows = [words for words in lines if len(words) >= min_words]
    table = WordTable(text, as_codes(text), [(0, len(text))], min_words)
    assert [table.row(row) for row in range(table.row_count)] == rows
    assert table.line_numbers() == [at for at, words in enumerate(lines, 1) if len(words) >= min_words]
    assert [text[a:b] for a, b in table.skipped] == [
        words[0] for words in lines if 0 < len(words) < min_words
    ]
    assert table.word_counts().tolist() == list(map(len, rows))
    assert table.distinct_words(1) == {"".join(words[1:2]) for words in rows}
    rest = [expected_number(word) for words in rows for word in words[1:]]
    np.testing.assert_array_equal(table.numbers_after_first(), rest)
    for index in range(3):
        column = [words[index] if index < len(words) else "" for words in rows]
        known = {word: at for at, word in enumerate(column[::2])}
        assert table.words(index) == column
        assert table.positions(index, known).tolist() == [known.get(word, UNKNOWN) for word in column]
        numbers = [expected_number(words[index]) if index < len(words) else 7 for words in rows]
        values, unread = table.numbers(index, 7.0)
        np.testing.assert_array_equal(values, numbers)
        assert unread == [row for row, value in enumerate(numbers) if not math.isfinite(value)]


@given(st.lists(st.text("ab?éè1", min_size=1, max_size=3), max_size=60), st.integers(0, 60))
def test_ids_are_found_as_a_dict_finds_them(names, cut):
    mentions = [name[::-1] for name in names]
    lines = [f"{name} {mention}\n" for name, mention in zip(names, mentions, strict=True)]
    text, middle = "".join(lines), len("".join(lines[:cut]))
    tables = [WordTable(text, as_codes(text), [span], 1) for span in ((0, middle), (middle, len(text)))]
    index, known = IdIndex(text, as_codes(text), tables), {name: names.index(name) for name in names}
    assert index.ids == tuple(names)
    assert index.repeated == [at for at, name in enumerate(names) if known[name] != at]
    assert [index.get(name) for name in [*mentions, ""]] == [known.get(name) for name in [*mentions, ""]]
    found = [position for table in tables for position in index.positions(table, 1)]
    assert found == [known.get(name, UNKNOWN) for name in mentions]


def test_the_arrays_grow_for_a_dense_text():
    text = "a\n" * 1000 + '""' * 1000
    table = WordTable(text, as_codes(text), [(0, 10), (10, len(text))], 1)
    assert table.word_counts().tolist() == [1] * 1000 + [1000]


def test_nothing_outside_the_text_can_be_asked_for():
    for codes, span in ((b"a b", (0, 4)), (b"a b", (-1, 2)), (b"a", (0, 3))):
        with pytest.raises(ValueError, match="outside"):
            WordTable("a b", codes, [span], 1)
    table = WordTable("a b", b"a b", [(0, 3)], 1)
    assert (table.words(-1), table.span(0, 2)) == ([""], None)
    for row in (-1, 1):
        with pytest.raises(IndexError):
            table.row(row)
    with pytest.raises(ValueError, match="of this text"):
        IdIndex("a", b"a", [table])
    assert math.isnan(read_decimal(b"12", 1, 3))
