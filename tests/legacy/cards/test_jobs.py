"""Decks inside jobs, and several decks in one file. The expected output is that of each deck run alone."""

import csv
import io
import itertools
import json

import pytest

import hytran
import hytran.api.loading
from tests.helpers.support import hytran_deck


def loop(demand):
    return (
        "ONE LINE\n  0.01    1.  30 1 0\n    1TANK                   100.\n"
        f"    2TAP                     10.{demand:6d}.\n\n    1    1    2 3000.    8.  120.\n\n"
        "    1           120.\n"
    )


HYTRAN = hytran_deck([(0, 1, 1000, 6, 100), (1, 2, 500, 4, 50), (0, 2, 900, 4, 0)], [50, 50])
COMP = (
    "BOTTLE\n530.\n1000.,0.,0.,14.7,0.,0.,0.\n10.,0.,0.,20.,0.,0.,0.\n1,2,2,1,2,2,2\n2,0,0,2,0,0,0\n"
    "1,0,0,0,0,0,0\n0,0,0,0,0,0,0\n20.\n.08\n1.4,53.3\n"
)
DECKS = {
    "loop": loop(500) + "\n\n",
    "loop with one closing blank": loop(600) + "\n",
    "loop with no closing blank": loop(700),
    "hytran": HYTRAN,
    "hytran with no PB card": "".join(HYTRAN.splitlines(keepends=True)[:-1]),
    "comp": COMP,
}
SOURCE = (
    "C     NETWORK ANALYSIS\n      DIMENSION Q(50)\n      READ (5,10) Q\n   10 FORMAT (6E10.3,\n"
    "     1 I5)\n      CALL SOLVE\n      END\n      SUBROUTINE SOLVE\n      RETURN\n      END\n"
)
JOBS = {
    "os": "//J JOB\n/*JOBPARM L=5\n// EXEC FORTGCLG\n//FORT.SYSIN DD *\n{source}/*\n//LKED.SYSIN DD *\n"
    "  ENTRY MAIN\n/*\n//GO.SYSIN DD *\n{deck}/*\n//\n",
    "os, source last": "//J JOB\n//GO.SYSIN DD DATA,DLM=ZZ\n{deck}ZZ\n//SYSUT1 DD *\n{source}/*\n",
    "dos": "* $$ JOB JNM=A\n// JOB A\n PHASE A,*\n// EXEC FFORTRAN\n{source}/*\n// EXEC\n{deck}/*\n/&\n* $$ EOJ\n",
    "ibsys": "$JOB\n$EXECUTE       IBJOB\n$IBJOB\n$IBFTC MAIN\n{source}$DATA\n{deck}$EOF\n$IBSYS\n",
    "fms": "*     XEQ\n{source}*     DATA\n{deck}",
    "vms": "$ JOB A\n$! RERUN\n$ FORTRAN SYS$INPUT\n{source}$ link a\n$ RUN A\n$ DECK\n{deck}$ EOD\n$ EXIT\n",
    "vms, one command": "$ RUN A\n{deck}",
    "univac": "@RUN A,1\n@FOR,IS MAIN\n{source}@MAP,I\n IN MAIN\n@XQT\n{deck}@FIN\n",
    "cdc": "SMITH,CM60000,T100.\nACCOUNT(A,B)\nFTN.\nLGO.\nEXIT.\n7/8/9\n{source}7/8/9\n{deck}6/7/8/9\n",
    "cdc, bare": "JOB,T10.\nRUN(S)\nLGO.\n789\n{source}789\n{deck}6789\n",
    "cdc, stored program": "JOB,T10.\nGET,NET.\nNET.\n*EOR\n{deck}*EOF\n",
    "source alone": "{source}{deck}",
}


def listing_of(case):
    return case.run({"dt": 1, "tmax": 1} if case.kind == "comp" else None).listing()


@pytest.mark.parametrize("system", JOBS)
@pytest.mark.parametrize("kind", ["loop with no closing blank", "hytran", "comp"])
def test_a_deck_in_a_job_runs_as_it_does_alone(cli, write, system, kind):
    alone = listing_of(hytran.load(write(DECKS[kind])))
    path = write(JOBS[system].format(source=SOURCE, deck=DECKS[kind]))
    assert listing_of(hytran.load(path)) == alone
    assert hytran.load(path).deck_count == 1
    assert "not read" not in cli("check", path).err


@pytest.mark.parametrize("title", ["$ SAVINGS STUDY", "@RUN 2", "LGO.", "END OF FILE", "      IF (A) = B"])
@pytest.mark.parametrize("deck", [loop(500), COMP])
def test_a_title_may_resemble_job_control(write, title, deck):
    case = hytran.load(write(title + deck[deck.index("\n") :]))
    assert title.strip() in listing_of(case)


@pytest.mark.parametrize(("first", "second"), list(itertools.product(DECKS, repeat=2)))
def test_stacked_decks_run_as_they_do_alone(write, first, second):
    names = [first, second, "loop"]
    alone = [listing_of(hytran.load(write(DECKS[name]))) for name in names]
    path = write("".join(DECKS[name] for name in names))
    assert [listing_of(hytran.load(path, deck=number)) for number in (1, 2, 3)] == alone
    assert (hytran.load(path).deck_count, listing_of(hytran.load(path))) == (3, alone[0])


def steps(*decks):
    return "//J JOB\n" + "".join(f"//S EXEC PGM=LOOP\n//SYSIN DD *\n{deck}/*\n" for deck in decks)


def test_the_last_step_is_the_default_and_a_note_says_so(cli, write):
    path = write(steps(loop(500), loop(900)))
    default, first = cli(path, "--format", "json"), cli(path, "--format", "json", "--deck", 1)
    assert json.loads(default.out)["links"]["flow"] == [[pytest.approx(900)]]
    assert json.loads(first.out)["links"]["flow"] == [[pytest.approx(500)]]
    assert "holds 2 decks, and this is deck 2 (lines 15-22); --deck N" in default.err
    assert "500" in cli("check", path, "--explain", "--deck", 1).out
    assert len({hytran.api.case.identity_of(hytran.load(path, deck=number)) for number in (1, 2)}) == 2


def test_all_decks_in_each_format(cli, write):
    path = write(steps(loop(500), loop(900)))
    assert cli(path, "--deck", "all")[:2] == (0, cli(path, "--deck", 1).out + cli(path, "--deck", 2).out)
    results = json.loads(cli(path, "--deck", "all", "--format", "json").out)
    assert [(each["deck"], round(each["links"]["flow"][0][0])) for each in results] == [(1, 500), (2, 900)]
    rows = csv.DictReader(io.StringIO(cli(path, "--deck", "all", "--format", "csv").out))
    flows = {row["deck"]: float(row["value"]) for row in rows if row["quantity"] == "flow"}
    assert flows == pytest.approx({"1": 500, "2": 900})
    assert cli("check", path, "--deck", "all").out.count(": ok, loop") == 2


def test_a_faulty_deck_is_located_and_the_others_run(cli, write):
    faulty = loop(500).replace("3000.", "30X0.")
    outcome = cli(write(steps(loop(400), faulty, loop(900))), "--deck", "all", "--format", "json")
    assert (outcome.status, [each["deck"] for each in json.loads(outcome.out)]) == (2, [1, 3])
    assert "deck.dat:20: columns" in outcome.err
    stacked = write(DECKS["loop"] + faulty)
    assert cli(stacked).status == 0
    assert "deck.dat:16: columns" in cli(stacked, "--deck", 2).err
    assert cli("check", stacked, "--deck", "all").status == 2


def test_an_unsolved_deck_gives_status_3(cli, write):
    unsolved = hytran_deck([(0, 1, 1000, 6, 100), (0, 1, 900, 4, 0)], [100], control=(2, 1e-9, 0.1, 1000))
    outcome = cli(write(unsolved + loop(500)), "--deck", "all")
    assert (outcome.status, "ONE LINE" in outcome.out, "deck.dat, deck 1: " in outcome.err) == (3, True, True)


def test_settings_reach_the_kinds_that_have_them(cli, write):
    path = write(COMP + loop(500))
    outcome = cli(path, "--deck", "all", "--set", "dt=1", "--set", "tmax=1")
    assert (outcome.status, "no settings dt and tmax" in outcome.err) == (0, True)
    assert cli(path, "--deck", "all", "--set", "dt=1", "--set", "tmax=1", "--set", "nonsense=1")[:2] == (
        2,
        "",
    )


def test_cards_that_are_no_deck_get_a_note(cli, write):
    path = write(f"$ CREATE IN.DAT\n{COMP}$ RUN COMP\nIN.DAT\nOUT.DAT\n1\n0.5\n10.\n5.\n$ EXIT\n")
    outcome = cli("check", path)
    assert (outcome.status, "not read: lines 14-19" in outcome.err) == (0, True)


@pytest.mark.parametrize("choice", ["0", "3", "-1", "x"])
def test_a_deck_that_is_not_there(cli, write, choice):
    assert cli(write(steps(loop(500), loop(900))), "--deck", choice)[:2] == (2, "")


def test_a_plain_deck_is_read_once(write, monkeypatch):
    reads, read = [], hytran.api.loading.read_as_kind
    monkeypatch.setattr(hytran.api.loading, "read_as_kind", lambda *given: reads.append(1) or read(*given))
    assert hytran.load(write(HYTRAN), deck=1).deck_count == len(reads) == 1
