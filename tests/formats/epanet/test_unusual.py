"""Unusual files that EPANET opens.

data/epanet/expected.csv holds a head and a flow from EPANET 2.3.5 for each file, or from 2.2 for those named
legacy_*. The outcome is the same answer, the same with a note, status 3, our own answer, or a conversion.
"""

import random
from pathlib import Path

import pytest

import hytran
from tests.helpers.inp_files import FEATURES, RandomFile
from tests.helpers.oracle import epanet_answer
from tests.helpers.support import assert_agrees, final, run_text, table_rows

FOLDER = Path(__file__).parents[2] / "data/epanet"
ROWS = table_rows(FOLDER / "expected.csv")
# Where we keep our own answer, EPANET gives it too once the file is reworded to avoid its oddity.
REWORDED = {
    "epanet_clocktime_truncated.inp": ("8:10", "8:00"),
    "epanet_disabled_pressure_control.inp": ("LINK Q", ";LINK Q"),
    "epanet_gpv_falling_curve.inp": ("GPV C", "PBV 10.8533"),  # the curve's loss at 19.334 l/s
    "epanet_gpv_pressure_control.inp": ("IF NODE A ABOVE 5", "AT TIME 0"),
    "epanet_pattern_40_words.inp": (" 2 2", "\nD 2 2"),
    "epanet_pcv_pressure_control.inp": ("IF NODE A ABOVE 5", "AT TIME 0"),
    "epanet_rqtol_wide_pipes.inp": ("UNITS CFS", "UNITS CFS\nRQTOL 1e-20"),
    "epanet_si_power.inp": ("POWER 3", f"POWER {3 * 0.7457}"),
    "epanet_stalls_power_pump.inp": ("PRV 130", "TCV 0"),
}
FAILURES = {
    "demand_cut_off.inp": "node J",
    "power_pump_small_demand.inp": "node J",
    "tiny_diameter_no_real_answer.inp": "0.0001",
}
BASE = """[OPTIONS]
UNITS LPS
[JUNCTIONS]
J 0 10
K 0 5
[RESERVOIRS]
R 50
S 30
[PIPES]
P R J 1000 150 100
Q J K 500 100 100
W K S 800 100 100
[CURVES]
C 10 30
[PATTERNS]
1 1 2 0.5 1.5
"""


def assert_as_epanet(result, path):
    answer = epanet_answer(path)
    assert result.ok, result.message
    assert final(result, "nodes", "head") == pytest.approx(answer.head, abs=0.002)
    assert final(result, "links", "flow") == pytest.approx(answer.flow, rel=1e-4, abs=0.002)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_each_listed_file(row, cli, write, tmp_path):
    name, outcome = row["file"], row["outcome"]
    result = hytran.run(FOLDER / name)
    if name in FAILURES:
        assert not result.ok
        assert FAILURES[name] in result.message
    elif outcome == "keep ours":
        assert_as_epanet(result, write((FOLDER / name).read_text().replace(*REWORDED[name]), name))
    elif outcome == "convert":
        assert cli("convert", FOLDER / name, "--to", "epanet", "-o", tmp_path / name).status == 0
        answer, heads = epanet_answer(tmp_path / name), final(result, "nodes", "head")
        assert answer.head["J"] == pytest.approx(heads["J"], abs=1e-3)
    else:
        assert result.ok, result.message
        for table, quantity in (("nodes", "head"), ("links", "flow")):
            element, value = row[quantity].split("=")
            assert final(result, table, quantity)[element] == pytest.approx(float(value), abs=1e-3)
        if outcome == "note":
            assert any(note.startswith("line ") for note in result.notes)


@pytest.mark.parametrize(
    "lines",
    [
        "[PIPES]|X R K",
        "[PIPES]|X R K 500",
        "[PIPES]|X R|Y",
        "[PIPES]|X R K|[OPTIONS]|UNITS CFS|DEMAND MULTIPLIER 0.01",
        "[OPTIONS]|HEADLOSS D-W|[PIPES]|X R K 500 100",
        "[PIPES]|X R K 0x20 100° 100",
        "[PUMPS]|X R",
        "[PUMPS]|X S K HEAD C SPEED",
        "[PUMPS]|X S K POWER 3 HEAD C",
        "[VALVES]|X J K 100",
        "[VALVES]|X J K 100 TCV",
        "[VALVES]|X J K 100 GPV C",
        "[STATUS]|W closed|W 1",
        "[OPTIONS]|Turbo",
        "[OPTIONS]|Demand 2",
        "[OPTIONS]|Demand Mode 2",
        "[OPTIONS]|Req x 60|Demand Model PDA",
        "[OPTIONS]|Emit x 0.7|[EMITTERS]|K 1",
        "[TIMES]|Duration -1",
    ],
)
def test_a_guess_is_epanets_and_gets_a_note(write, lines):
    path = write(BASE + lines.replace("|", "\n") + "\n", "town.inp")
    result = hytran.run(path)
    assert_as_epanet(result, path)
    assert result.notes[0].startswith("line ")


@pytest.mark.parametrize(
    "lines",
    [
        "[PIPES]|X K R 500 100 100 CV1",
        "[PUMPS]|X S K HEAD N|[CURVES]|N -1 40|N 5 35|N 20 10",
        "[PUMPS]|X R K HEAD N|[CURVES]|N 0 0|N 5 -5",
        "[STATUS]|Q W closed|W open",
        "[TANKS]|T 40 1 0 5 5 0 *x yess|[PIPES]|X K T 100 100 100",
        "[CONTROLS]|LINK W CLOSEDx AT TIMEx 0 HOURS",
        "[PIPES]|X R K 500 100 100 CV|[STATUS]|W Z closed",
        "[PIPES]|2a R K 500 100 100|10 R J 500 100 100|[STATUS]|1 9 closed",
        "[OPTIONS]|Precision 2|Pattern",
        "[TIMES]|Pattern Start at 1:00 AM",
        "[TIMES]|Pattern Start 1::30",
        "[TIMES]|Pattern Start 1 2",
        "[JUNCTIONS]|Zone\xa01 0 1|[PIPES]|Main\u20031 K Zone\xa01 100 100 100",
    ],
)
def test_other_forms_are_read_as_epanet_reads_them(write, lines):
    path = write(BASE + lines.replace("|", "\n") + "\n", "town.inp")
    assert_as_epanet(hytran.run(path), path)


@pytest.mark.parametrize(
    ("line", "head_m"),
    [
        ("[PUMPS]\nX S K 3", 48.843),
        ("[PUMPS]\nX S K 40 30 10 15 20", 49.764),
        ("[PUMPS]\nX S K 40 30 10 15 20 25", 49.764),
        ("[VALVES]\nX J K 100 TCV 5 -1", 35.196),
    ],
)
def test_what_only_epanet_22_opens(line, head_m):
    """The heads are EPANET 2.2's."""
    assert final(run_text(f"{BASE}{line}\n"), "nodes", "head")["K"] == pytest.approx(head_m, abs=1e-3)


@pytest.mark.parametrize("numbers", ["0", "30 10 5", "30 -10", "40 50 10 15 20", "30 ten"])
def test_a_bad_version_1_pump_is_refused(numbers):
    with pytest.raises(hytran.DeckError, match=r":18: \[PUMPS\] X"):
        run_text(f"{BASE}[PUMPS]\nX S K {numbers}\n")


def test_a_pcv_with_a_negative_setting_is_shut():
    result = run_text(f"{BASE}[VALVES]\nX J K 100 PCV -5 5\n")
    assert final(result, "links", "flow")["X"] == pytest.approx(0, abs=0.03)
    assert "negative setting" in result.notes[0]


def test_no_break_spaces_between_words_still_part_them(write):
    wanted = run_text(BASE).nodes["head"].tolist()
    places = [at for at, character in enumerate(BASE) if character == " "]
    for text in [BASE.replace(" ", "\xa0"), *(f"{BASE[:at]}\xa0{BASE[at + 1 :]}" for at in places)]:
        assert hytran.run(write(text)).nodes["head"].tolist() == wanted


def test_short_lines_in_a_long_section_are_located():
    pipes = "".join(
        f"p{at} R K 90000 20 100 0 Open ; a long section is cut another way\n" for at in range(600)
    )
    text = f"{BASE}[PIPES]\n{pipes}"
    assert run_text(f"{text}X R K 9 9\n").notes[0].startswith("line 618: [PIPES] X: the line is short")
    assert run_text(f"{text}spare\n").notes[0].startswith("line 618: [PIPES] spare")
    with pytest.raises(hytran.DeckError, match=r":619: \[PIPES\] X"):
        run_text(f"{text}spare\nX R Z 9 9 9\n")


def mutated(text, rng):
    """The file with one line cut short, or with a word added, lengthened or shortened."""
    lines = text.split("\n")
    at = rng.choice([at for at, line in enumerate(lines) if line and not line.startswith("[")])
    words = lines[at].split()
    place = rng.randrange(len(words))
    before, word, after = words[:place], words[place], words[place + 1 :]
    changed = [before, [*words, "1"], [*before, word + "s", *after], [*before, word[:4], *after]]
    lines[at] = " ".join(rng.choice(changed))
    return "\n".join(lines)


@pytest.mark.parametrize("feature", FEATURES)
def test_what_epanet_solves_of_a_mutated_file_we_solve_alike(write, feature):
    rng, compared = random.Random(feature), 0
    for seed in range(12):
        path = write(mutated(RandomFile(seed, [feature]).text(), rng), "town.inp")
        try:
            answer = epanet_answer(path)
        except Exception:  # the toolkit raises nothing narrower
            continue
        if answer.converged and min(answer.head.values()) > 0:
            assert_agrees(hytran.run(path), answer.head, answer.flow)
            compared += 1
    assert compared >= 3
