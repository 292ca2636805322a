"""A result as a pandas table, and in a notebook."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import hytran
from tests.helpers.networks import darcy_resistance, pipe, solved
from tests.helpers.support import DECKS


@pytest.fixture(scope="module")
def closure():
    return hytran.run(DECKS / "transient/valve_closure.toml")


def test_a_frame_is_times_by_ids(closure):
    frame = closure.frame("flow")
    assert frame.columns.tolist() == ["upper", "lower", "valve"]
    assert frame.index.tolist() == closure.time.tolist()
    assert frame.attrs["unit"] == "l/s"
    np.testing.assert_equal(frame.to_numpy(), closure.links["flow"])
    assert closure.frame("head").loc[0.0, "reservoir"] == 60
    assert closure.frame("head[gate]").columns.tolist() == ["gate"]


def test_editing_a_frame_leaves_the_result_alone(closure):
    frame = closure.frame("head")
    frame.iloc[0, 0] = -1
    assert closure.nodes["head"][0, 0] == 60


def test_a_quantity_of_both_tables_is_the_nodes_unless_the_links_are_named(closure):
    both = replace(closure, links={**closure.links, "head": closure.links["flow"]})
    assert both.frame("head").columns.tolist() == closure.nodes["id"]
    assert both.frame("head", "links").columns.tolist() == closure.links["id"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["presure"], 'did you mean "pressure"'),
        (["id"], "there is no quantity"),
        (["flow[nowhere]"], "nowhere"),
        (["flow", "nodes"], "a quantity of the links"),
        (["flow", "pipes"], 'must be "nodes" or "links"'),
    ],
)
def test_a_frame_of_what_is_not_there_is_refused(closure, arguments, complaint):
    with pytest.raises(hytran.DeckError, match=complaint):
        closure.frame(*arguments)


def rows_of(result):
    page = ElementTree.fromstring(result._repr_html_())
    return page, {row[1].text: [cell.text for cell in row] for row in page.iter("tr")}


def test_a_notebook_shows_each_range_and_keeps_text_as_text():
    nodes = {"<i>": {"head": 30}, "a&b": {"demand": 0.01}}
    page, rows = rows_of(solved(nodes, pipes=[("<i>", "a&b", pipe())], title="<script>"))
    assert page.find("p/b").text == "<script>"
    *labels, lowest, lowest_at, highest, highest_at = rows["head"]
    assert (labels, lowest_at, highest, highest_at) == (["nodes", "head", "m"], "a&b", "30", "<i>")
    assert float(lowest) == pytest.approx(30 - darcy_resistance() * 0.01**2, abs=1e-4)


def test_a_notebook_shows_when_a_timed_run_had_its_extremes(closure):
    assert rows_of(closure)[1]["head"][4] == "outfall, 0 s"


def test_a_notebook_shows_why_a_run_failed_and_only_its_first_notes():
    result = solved({"a": {"head": 9}, "b": {"demand": 0.01}}, pipes=[("a", "b", pipe(closed=True))])
    items = [item.text for item in rows_of(replace(result, notes=tuple("1234567")))[0].iter("li")]
    assert items == [result.message, *(f"note: {n}" for n in "12345"), "and 2 more in .notes"]
