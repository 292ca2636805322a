"""Reading an EPANET file's water quality, and choosing another with the `quality` setting."""

import pytest
from epanet import toolkit as en

from hytran import DeckError
from hytran.formats.epanet.reader import read
from hytran.model.quality import MixingModel, SourceType, TankMixing
from hytran.model.quality_setting import chosen_quality, is_quality_requested
from hytran.model.settings import as_settings
from hytran.support.text import Source
from tests.helpers.extended_oracle import opened
from tests.helpers.support import run_text

DAY_S, FOOT_M = 86400, 0.3048
TOWN = """[JUNCTIONS]
1 10 0
2 20 100
10 0 50
[RESERVOIRS]
R 150
[TANKS]
T 150 10 2 20 30 100
[PIPES]
1 R 1 1000 12 100
2 1 2 1000 8 100
3 2 10 1000 8 100
4 2 T 1000 8 100
[PATTERNS]
dose 1 2
"""
NEXT_LINE = TOWN.count("\n") + 2


def network_of(more):
    return read(Source("town.inp", TOWN + more))[0]


def quality_of(more, settings=None):
    return chosen_quality(network_of(more), as_settings(settings or {}))


@pytest.mark.parametrize(
    "lines",
    [
        "[QUALITY]\n1 0.5\nT 2\n1 0.7",
        "[QUALITY]\n1 2 0.5\nR T 3",
        "[QUALITY]\n2 10 0.5\nT",
        "[SOURCES]\n1 1.5\n2 mass 60 dose\nT Setpoint 2\nR FLOWPACED 3 *",
        "[REACTIONS]\nGlobal Bulk -1\nGLOBAL WALL -2\nBULK 2 3 -4\nWall 1 -5\nTANK T -6\nBULK none 7",
        "[REACTIONS]\nWALL 2 -1\nORDER WALL 0\nGLOBAL WALL -30",
        "[MIXING]\nT 2comp 0.25",
        "[MIXING]\nT 2COMP 0\n1 FIFO",
        "[MIXING]\nT FIFO\nT LIFO",
    ],
)
def test_the_values_are_those_that_epanet_reads(lines, write):
    more = f"{lines}\n[OPTIONS]\nQUALITY Chlorine\n"
    network, quality = network_of(more), quality_of(more)
    reactions, tank = quality.reactions, network.nodes.ids.index("T")
    wall_unit = (FOOT_M if reactions.wall_order else FOOT_M**-2) / DAY_S
    with opened(write(TOWN + more, "town.inp")) as project:

        def at_node(node, code):
            return en.getnodevalue(project, en.getnodeindex(project, network.nodes.ids[node]), code)

        for node in range(len(network.nodes.ids)):
            assert quality.initial.get(node, 0) == pytest.approx(at_node(node, en.INITQUAL))
        assert len(quality.sources) == (4 if "SOURCES" in lines else 0)
        for node, source in quality.sources.items():
            per_minute = 60 if source.type == SourceType.MASS else 1
            theirs = [at_node(node, code) for code in (en.SOURCETYPE, en.SOURCEQUAL, en.SOURCEPAT)]
            assert [source.type, source.strength * per_minute, source.pattern] == pytest.approx(theirs)
        for link in range(len(network.links.ids)):
            bulk, wall = (en.getlinkvalue(project, link + 1, code) for code in (en.KBULK, en.KWALL))
            assert reactions.pipe_bulk.get(link, reactions.bulk) * DAY_S == pytest.approx(bulk)
            assert reactions.pipe_wall.get(link, reactions.wall) / wall_unit == pytest.approx(wall)
        assert reactions.tank_bulk.get(tank, reactions.bulk) * DAY_S == pytest.approx(
            at_node(tank, en.TANK_KBULK)
        )
        mixing = quality.mixing.get(tank, TankMixing())
        assert mixing.model == at_node(tank, en.MIXMODEL)
        if mixing.model == MixingModel.TWO_COMPARTMENT:
            assert mixing.inlet_fraction == pytest.approx(at_node(tank, en.MIXFRACTION))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[QUALITY]\nX 1", 'there is no node "X"'),
        ("[QUALITY]\n1 -1", "cannot be negative"),
        ("[SOURCES]\n1 SETPIONT 1", "SETPOINT"),
        ("[SOURCES]\n1 MASS", "the strength"),
        ("[SOURCES]\n1 MASS 1 doze", "doze"),
        ("[MIXING]\nT FILO", "there is no mixing model"),
        ("[MIXING]\nT 2COMP 1.5", "from 0 to 1"),
        ("[REACTIONS]\nORDER WALL 2", "0 or 1"),
        ("[REACTIONS]\nGLOBAL BLUK -1", "GLOBAL BULK"),
        ("[REACTIONS]\nGLOBAL BULK nan", "nan"),
        ("[OPTIONS]\nQUALITY TRACE X", 'there is no node "X"'),
        ("[OPTIONS]\nTOLERANCE -1", "cannot be negative"),
    ],
)
def test_a_fault_has_its_line_and_does_not_stop_time_zero(lines, message):
    with pytest.raises(DeckError, match=f"town.inp:{NEXT_LINE}: .*{message}"):
        quality_of(lines + "\n")
    assert run_text(f"{TOWN}{lines}\n").ok


@pytest.mark.parametrize(
    "lines", ["[QUALITY]\n1", "[QUALITY]\n5 7 1", "[MIXING]\n1 FIFO", "[REACTIONS]\nBULK 9 -1"]
)
def test_a_line_that_has_no_effect_gets_a_note(lines):
    (note,) = quality_of(lines + "\n").notes
    assert str(NEXT_LINE) in note


def test_the_setting_replaces_the_files_choice():
    more = "[OPTIONS]\nQUALITY Fluoride ug/L\n[QUALITY]\nR 1\n"
    assert (quality_of(more).parameter, quality_of(more).unit) == ("chemical", "ug/L")
    traced = quality_of(more, {"quality": "Trace:10"})
    assert (traced.parameter, traced.trace_node, traced.unit) == ("trace", 2, "%")
    assert "taken as ages" in quality_of(more, {"quality": "age"}).notes[0]
    assert is_quality_requested(network_of(more), ())
    assert not is_quality_requested(network_of(more), as_settings({"quality": "none"}))
    assert not is_quality_requested(network_of("[OPTIONS]\nQUALITY None mg/L\n"), ())


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"quality": "ages"}, "age"),
        ({"quality": "trace"}, "name the node"),
        ({"quality": "trace:X"}, "no node"),
        ({"quality": "age:R"}, "cannot be"),
        ({"quality": 1}, "chemical"),
        ({"quality[R]": "age"}, "one value for the whole run"),
    ],
)
def test_a_bad_setting_is_refused(setting, message):
    with pytest.raises(DeckError, match=message):
        quality_of("", setting)
