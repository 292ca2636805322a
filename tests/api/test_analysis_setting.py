"""The `analysis` setting: what runs by default, what each name runs, and what becomes of the other settings."""

import pytest

import hytran
from hytran.support.errors import DeckError
from tests.helpers.support import DECKS, final

HYTRAN, LOOP = DECKS / "hytran71/pumps.dat", DECKS / "loop/us-one-source.dat"
COMP, NETWORK = DECKS / "comp83/sample.dat", DECKS / "network/notes_two_parallel.toml"
AIR = DECKS / "network/paper_ex3_air.toml"


@pytest.mark.parametrize(
    ("deck", "settings", "analysis"),
    [
        (HYTRAN, [], None),
        (LOOP, [], None),
        (COMP, ["method=newton"], None),
        (NETWORK, [], "steady"),
        (AIR, [], "steady"),
        (HYTRAN, ["duration=1"], "rigid-column"),
        (NETWORK, ["duration=1"], "rigid-column"),
        (LOOP, ["analysis=steady"], "steady"),
        (LOOP, ["analysis=extended", "duration=2h"], "extended"),
        (NETWORK, ["Analysis=Water_Hammer", "duration=0.1"], "water-hammer"),
        (NETWORK, ["analysis=extended", "analysis=steady"], "steady"),
    ],
)
def test_which_analysis_runs(deck, settings, analysis):
    result = hytran.run(deck, settings)
    assert (result.analysis, result.ok) == (analysis, True)


def test_an_epanet_file_with_a_duration_is_solved_at_time_0(write):
    result = hytran.run(write((DECKS / "extended/hill_town.inp").read_text(), "town.inp"))
    assert (result.analysis, result.time.tolist()) == ("steady", [0])
    assert "--extended" in result.notes[0]


def test_the_command_line_overrides_the_run_file_and_that_the_network_file(cli, write):
    deck = write('analysis = "rigid-column"\nduration = 1\n' + NETWORK.read_text(), "pipes.toml")
    assert hytran.run(deck).analysis == "rigid-column"
    write('analysis = "steady"\n', "pipes.run.toml")
    assert hytran.run(deck).analysis == "steady"
    assert cli(deck, "--extended").out == cli(deck, "--set", "analysis=extended").out
    assert "Extended period" in cli(deck, "--extended").out


def test_the_flag_and_a_setting_may_not_ask_for_different_analyses(cli):
    outcome = cli(NETWORK, "--extended", "--set", "analysis=water-hammer")
    assert outcome.status == 2
    assert "ask for different analyses" in outcome.err
    assert cli(NETWORK, "--extended", "--set", "Analysis=Extended").status == 0


@pytest.mark.parametrize(
    ("method", "heading"), [("newton", "Newton"), ("pressure-correction", "pressure corr")]
)
@pytest.mark.parametrize(("deck", "own_tolerance"), [(HYTRAN, "ERROR=1e-8"), (LOOP, "tolerance=1e-6")])
def test_a_general_method_finds_the_heads_of_a_decks_own_program(deck, own_tolerance, method, heading):
    general = hytran.run(deck, {"analysis": "steady", "method": method})
    assert f"Steady state by {heading}" in general.listing()
    # HYTRAN's pi is 3.1416, and the loop program's loss is not quite in proportion to the length.
    own = final(hytran.run(deck, [own_tolerance]), "nodes", "head")
    assert final(general, "nodes", "head") == pytest.approx(own, abs=2e-3)


@pytest.mark.parametrize(
    ("deck", "settings", "complaint"),
    [
        (
            HYTRAN,
            ["method=newton"],
            "method: no such setting for the deck's own program; add analysis=steady",
        ),
        (LOOP, ["method=newton"], "add analysis=steady"),
        (LOOP, ["analysis=steady", "method=newtn"], 'did you mean "newton"'),
        (LOOP, ["analysis=stedy"], 'did you mean "steady"'),
        (LOOP, ["analysis[1]=steady"], "write analysis=NAME"),
        (LOOP, ["quality=age"], "add analysis=extended"),
        (LOOP, ["duration=1", "cavitation=false"], "add analysis=water-hammer"),
        (LOOP, ["analysis=gas"], "only a gas network"),
        (AIR, ["analysis=extended"], "only a liquid deck"),
        (COMP, ["analysis=gas"], "runs only its own program"),
    ],
)
def test_a_choice_that_cannot_run_is_refused(deck, settings, complaint):
    with pytest.raises(DeckError) as raised:
        hytran.run(deck, settings)
    assert complaint in str(raised.value)


@pytest.mark.parametrize(
    ("deck", "setting"), [(NETWORK, "duration=5"), (HYTRAN, "DELTAT=0.1"), (LOOP, "echo=false")]
)
def test_a_setting_that_the_chosen_analysis_does_not_use_has_a_note(deck, setting):
    notes = hytran.run(deck, ["analysis=steady", setting]).notes
    assert notes == (f"setting {setting.partition('=')[0]}: not used by the steady analysis",)
