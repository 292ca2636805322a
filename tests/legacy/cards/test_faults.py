"""Cards that were once refused or misread. The files in data/cards were made by an AI language model."""

import pytest

import hytran
from hytran.api.loading import case_from
from hytran.support.text import Source
from tests.helpers.support import DECKS, ROOT, final, punch, run_text

COMP = (DECKS / "comp83/sample.dat").read_text()
LOOP = (DECKS / "loop/reverse-shut.dat").read_text()
HYTRAN = (DECKS / "hytran71/appendix1_debug.dat").read_text()


def deck(name):
    return (ROOT / f"tests/data/cards/{name}.dat").read_text()


def notes_on(text):
    return "\n".join(hytran.api.kinds.read_as_kind(Source("deck", text), None)[2])


def refusal(text, kind=None):
    with pytest.raises(hytran.DeckError) as raised:
        case_from(Source("deck", text), kind)
    return raised.value


def faults_in(text):
    return [problem.message for problem in refusal(text).problems if problem.path]


def without_lines(text, *numbers):
    return "".join(line for at, line in enumerate(text.splitlines(keepends=True), 1) if at not in numbers)


def test_blanks_for_zeros_need_no_kind():
    assert final(run_text(deck("blank-for-zero")), "links", "flow")["1"] == pytest.approx(500)


def test_a_good_deck_is_read_once(monkeypatch):
    asked, program = [], hytran.api.kinds.Kind.file_format
    monkeypatch.setattr(
        hytran.api.kinds.Kind, "file_format", lambda kind: asked.append(kind.name) or program(kind)
    )
    for text in (COMP, LOOP, HYTRAN, deck("blank-for-zero")):
        notes_on(text)
    assert asked == ["comp", "loop", "hytran", "hytran"]


def test_an_error_names_the_kind_only_if_it_was_guessed():
    damaged = deck("blank-for-zero").replace("8.000", "8.OOO")
    assert '"hytran"; if it is not one, give --kind' in str(refusal(damaged))
    assert "--kind" not in str(refusal(damaged, "hytran"))


@pytest.mark.parametrize("card", ["    3 245.", "    3   245.0"])
def test_a_grade_line_in_the_unused_columns(card):
    result = run_text(deck("head-in-unread-columns").replace("    3 245.", card))
    assert final(result, "links", "flow")["2"] == pytest.approx(-214.4, abs=0.05)
    assert "deck:11: " in result.notes[0]


@pytest.mark.parametrize(
    ("text", "line", "column"),
    [
        (HYTRAN, 1, 11),
        (HYTRAN, 14, 1),
        (LOOP, 2, 66),
        (LOOP, 4, 50),
        (LOOP, 11, 60),
        (COMP, 1, 111),
        (COMP, 2, 30),
    ],
    ids=["EIRUN", "PB", "parameters", "junction", "blank card", "title", "temperature"],
)
def test_text_that_is_not_read_gets_a_note(text, line, column):
    assert f'not read: line {line} ("7.5' in notes_on(punch(text, line, column, "7.5       "))


def test_a_count_one_short_names_the_cards():
    assert "not read: lines 6, 7, 8, 9, 10 and 11" in notes_on(deck("count-one-short"))
    assert 'not read: lines 9 and 10 ("14."' in notes_on(COMP.replace("3,3,3,2,3", "2,3,3,2,3"))


def test_too_many_retyped_values_are_counted():
    text = deck("lone-zero").replace("8.        6.        6.        4.", "8.,6.,6.,4.,2.")
    assert "there are 5 of them where 4 are expected" in faults_in(text)[0]


def test_a_booster_with_no_count_straight_after_the_sources():
    result = run_text(deck("booster-read-as-source"))
    assert final(result, "links", "flow")["2"] == pytest.approx(100)
    assert "deck:9: with no blank card after the sources" in result.notes[0]


def test_a_valve_with_no_count_straight_after_the_sources():
    text = without_lines(punch(LOOP, 27, 6, "     "), 26)
    assert final(run_text(text), "nodes", "head") == final(run_text(LOOP), "nodes", "head")


def test_a_card_of_zeros_ends_a_group():
    assert run_text(punch(LOOP, 11, 1, "    0")).listing() == run_text(LOOP).listing()


def test_a_lone_zero_is_read_by_column():
    assert run_text(deck("lone-zero")).listing().split()[-1] == "363"


@pytest.mark.parametrize("commas", [",,,,,,,,", ",,", ""])
def test_trailing_commas(commas):
    text = deck("trailing-commas").replace(",,,,,,,,", commas)
    assert final(run_text(text), "links", "flow") == {"1": pytest.approx(500)}


@pytest.mark.parametrize("card", ["3         4         0", "3                 4."])
def test_a_count_with_no_point_shows_the_rule(card):
    message = str(refusal(deck("no-points").replace("3         4         0", card)))
    assert "deck:2: blanks inside or after a number are zeros" in message
    assert 'XIMAX "3" is 3000000' in message


@pytest.mark.parametrize(
    "text", [deck("thousands-comma"), punch(LOOP, 12, 16, "2,000.")], ids=["hytran", "loop"]
)
def test_a_thousands_comma(text):
    assert "separator between thousands" in faults_in(text)[0]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (deck("missing-blank-card"), [7]),
        (without_lines(LOOP, 23), [23]),
        (without_lines(LOOP, 11, 23, 26), [11, 22]),
        (without_lines(HYTRAN, 5), [5]),
        (without_lines(COMP, 1), [1]),
    ],
    ids=["junctions", "lines", "every blank", "FLAG1", "title"],
)
def test_a_missing_blank_card_is_the_only_error(text, lines):
    found = [fault.partition(",")[0] for fault in faults_in(text)]
    assert found == [f"a blank card is missing before line {line}" for line in lines]
