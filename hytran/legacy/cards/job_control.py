"""Finding the data among a job's control cards and program source. See docs/formats/jobs.md for the rules."""

import re
from typing import NamedTuple

from hytran.legacy.cards.images import Card, looks_numeric, words_of
from hytran.support.text import Source

_FEWEST_CARDS_IN_A_DECK = 7
_HYTRAN_SIZE_CARD_COLUMNS = 30
_PLACEHOLDER = "//\n"

# These are never data, wherever they stand.
_DELIMITER = re.compile(r" ?(//|/[*&](\s|$)|\$(JOB|DATA|ENTRY|EOD|EOF|EOJ|STOP)\b)")
# A title may look like one of these.
_COMMAND = re.compile(
    r"""\ ?\$\s*([A-Z!*@]|$)                        # IBSYS, WATFOR and VMS
      | \ ?@@?\s*[A-Z.]                             # UNIVAC EXEC 8
      | /\*[A-Z] | \*\ \$\$\                        # JES2; DOS POWER
      | \*\ +(XEQ|DATA|FORTRAN|LIST8?|LABEL)\s*$    # the FORTRAN Monitor System
      | \s*[-*/~\#.(<\[]*\ ?                        # CDC's separators, as people transcribe them
        ((6[-/])?7[-/]8[-/]9|W?EO[RFI]|END[- ]OF[- ](RECORD|FILE|INFORMATION))
        (\ CARD)?[-*/.)>\]]*(,\d+)?(\s\s|\s*$|\s\(?E[ON])""",
    re.VERBOSE | re.IGNORECASE,
)
_BARE_CDC_SEPARATOR = re.compile(r"6?789\s*$")
_CDC_RUN = re.compile(r"(LGO|FTN\d?)[.,(]")
_CDC_STATEMENT = re.compile(r"[A-Z][A-Z\d]{0,6}([,(].*[.)]|\.)|\*")
_CHOSEN_DELIMITER = re.compile(r"//.*\bDLM='?([^\s',]{2})")
_LINKER_DIRECTIVE = re.compile(r"\s*(ACTION|ENTRY|IN|INCLUDE|LIB|NAME|PHASE|END)\b|\*")
_FORTRAN_END = re.compile(r"([ \d]{5}[ 0]|\d*\t) *END(\s*$| {20})", re.IGNORECASE)
_FORTRAN_STATEMENT = re.compile(
    r"([ \d]{5}[ 0]|\d*\t)\s*((READ|WRITE|FORMAT|IF) *\(|[A-Z]\w*(\(.*\))? *="
    r"|(PROGRAM|SUBROUTINE|DIMENSION|COMMON|CALL|PRINT|READ|STOP|RETURN|CONTINUE)\b)",
    re.IGNORECASE,
)
_STARTS_WITH_NUMBER = re.compile(r"\s*[-+.,\d]")
# A fast first test, so that a plain deck skips the rules above. It matches everything that they match.
_SIGN_OF_A_JOB = re.compile(
    r"\n(?:[ \t]*(?![ \t])[-*/~#.(<\[]* ?(?:(?:6[-/])?7[-/]8|W?EO[RFI]|END)"
    r"| ?[$@/*]|LGO|FTN|[ \d]{5}[ 0\t] *END|\d+\t *END)",
    re.IGNORECASE,
)


class Blocks(NamedTuple):
    """A file's blocks of consecutive cards, without its job control and FORTRAN source."""

    data: list[list[Card]]
    """The blocks that hold decks."""
    default: int
    """The index in `data` of the block to read when the user picks none."""
    unread: list[list[Card]]
    """The blocks that are too short for a deck, or are mostly words."""


def cards_of(source: Source) -> list[Card]:
    """Return the file's cards. If the file is a job, return those of its default block of data."""
    blocks = blocks_of(source)
    return blocks.data[blocks.default] if blocks.data else []


def may_be_job(source: Source) -> bool:
    """Return False if the file certainly holds no job control and no FORTRAN source."""
    return bool(_SIGN_OF_A_JOB.search("\n" + source.text))


def blocks_of(source: Source) -> Blocks:
    """Return the blocks of cards between the file's control cards, classified by what they hold."""
    lines = source.lines()
    skipped = next((index for index, text in enumerate(lines) if text != _PLACEHOLDER[:-1]), len(lines))
    cards = [Card(number, text.rstrip(" ")) for number, text in enumerate(lines[skipped:], skipped + 1)]
    runs = [_after_fortran(run) for run in _between_control_cards(cards)] if may_be_job(source) else [cards]
    runs = [run for run in runs if any(card.text.strip() for card in run)]
    if len(runs) < 2:
        return Blocks(runs, 0, [])
    runs = [run for run in runs if not _is_directives(run)] or runs
    data = [run for run in runs if may_hold_a_deck(run)]
    if not data:
        data = [runs[0] if runs[0][0].line == 1 else runs[-1]]
    unread = [run for run in runs if not any(run is other for other in data)]
    return Blocks(data, 0 if data[0][0].line == 1 else len(data) - 1, unread)


def source_of(path: str, cards: list[Card]) -> Source:
    """Return a source of these consecutive cards alone, in which each keeps its line number."""
    return Source(path, _PLACEHOLDER * (cards[0].line - 1) + "".join(card.text + "\n" for card in cards))


def _between_control_cards(cards: list[Card]) -> list[list[Card]]:
    cdc_end = _end_of_cdc_statements(cards)
    runs: list[list[Card]] = [[]]
    chosen_delimiter = None
    for index, card in enumerate(cards[cdc_end:], cdc_end):
        text = card.text
        if (
            _DELIMITER.match(text)
            or (chosen_delimiter and text.startswith(chosen_delimiter))
            or (cdc_end and _BARE_CDC_SEPARATOR.match(text))
            or (_COMMAND.match(text) and not _follows_a_title(cards[index + 1 : index + 3]))
        ):
            chosen = _CHOSEN_DELIMITER.match(text)
            chosen_delimiter = chosen[1] if chosen else None
            runs.append([])
        else:
            runs[-1].append(card)
    return runs


def _end_of_cdc_statements(cards: list[Card]) -> int:
    """Return how many opening cards are a CDC job's, up to the last that compiles or runs a program."""
    end = 0
    for index, card in enumerate(cards):
        if _CDC_RUN.match(card.text) and not _follows_a_title(cards[index + 1 : index + 3]):
            end = index + 1
        elif index and card.text and not _CDC_STATEMENT.match(card.text):
            break
    return end


def _follows_a_title(cards: list[Card]) -> bool:
    """Return whether two cards are the second and third of a loop deck or a COMP file.

    A HYTRAN deck has no title. It opens with one number, and then three at the most.
    """
    if len(cards) < 2:
        return False
    second, third = map(words_of, cards)
    if not second or not third or not looks_numeric(second):
        return False
    if len(second) > 1:
        return True
    wide = len(cards[1].text[:72].rstrip()) > _HYTRAN_SIZE_CARD_COLUMNS
    return looks_numeric(third) and (wide or len(third) > 3 or cards[1].text.rstrip(", ").count(",") >= 3)


def _after_fortran(run: list[Card]) -> list[Card]:
    """Return the cards that follow the END of any FORTRAN source in the run."""
    start, statements = 0, 0
    for index, card in enumerate(run):
        if _FORTRAN_END.match(card.text):
            # A deck that someone closed with END has no statements, though its title may resemble one.
            if statements >= 2 or (statements and not may_hold_a_deck(run[start:index])):
                start = index + 1
            statements = 0
        elif _FORTRAN_STATEMENT.match(card.text):
            statements += 1
    return run[start:]


def _is_directives(run: list[Card]) -> bool:
    """Return whether the run holds only CDC control statements or linker directives."""
    return all(
        _CDC_STATEMENT.match(card.text) or _LINKER_DIRECTIVE.match(card.text) for card in run if card.text
    )


def may_hold_a_deck(run: list[Card]) -> bool:
    """Return whether there are enough cards for a deck, and most of them start with a number."""
    punched = [card for card in run if card.text.strip()]
    numeric = sum(bool(_STARTS_WITH_NUMBER.match(card.text)) for card in punched)
    return len(run) >= _FEWEST_CARDS_IN_A_DECK and 2 * numeric > len(punched)
